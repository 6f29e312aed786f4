"""Features from recognition posteriors, decoder probabilities and the checks of meaning."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Indel

from s2tt import Slot
from s2tt._base.text.word_lists import is_function_word
from s2tt._pipeline.checks.findings import KINDS, findings
from s2tt._pipeline.checks.pair import Pair
from s2tt._values.origins import likeness
from s2tt.confidence import Measures, Sentence
from s2tt.toolkit import split_words, word_key
from s2tt_plugins.features.context import with_context

_FLOOR, _COGNATE = 0.01, 0.7
_LEAST_PROBABILITY = 1e-5


class Recognition:
    def measure(self, sentence: Sentence) -> Measures:
        slots, origins = sentence.slots, sentence.origins
        heard = zip(slots, sentence.source_words, strict=True)
        posteriors = np.log([max(_FLOOR, slot.posterior_of(word)) for slot, word in heard])
        entropies = np.array([_entropy(slot) for slot in slots])
        around = with_context("posterior", posteriors)
        rivals, unlike = np.array(list(map(_best_rival, slots, sentence.source_words))).T
        language = sentence.request.source_language
        is_content = np.array([not is_function_word(w, language) for w in sentence.source_words])
        padded = np.pad(posteriors * is_content, 1)
        # Attention is often a word off, so a word that is spelt alike counts as well.
        alike = likeness(sentence.words, sentence.source_words)
        cognate = np.where(alike.max(axis=1) > _COGNATE, alike.argmax(axis=1), origins)
        return {
            "rival": rivals[origins].tolist(),
            "unlike_rival": unlike[origins].tolist(),
            "content_posterior": padded[1:-1][origins].tolist(),
            "neighbours": np.minimum(padded[:-2], padded[2:])[origins].tolist(),
            "cognate_posterior": posteriors[cognate].tolist(),
            "posterior": posteriors[origins].tolist(),
            "posterior_around": around["posterior_around"][origins].tolist(),
            "entropy": entropies[origins].tolist(),
            "mean_posterior": float(posteriors.mean()),
            "least_posterior": float(posteriors.min()),
            "mean_entropy": float(entropies.mean()),
        }


def _best_rival(slot: Slot, word: str) -> tuple[float, float]:
    """Its posterior; and the rivals' posteriors, each weighed by how unlike the word it is."""
    rivals = [arc for arc in slot.arcs if word_key(arc.word) != word_key(word)]
    unlike = (
        a.posterior * Indel.normalized_distance(word_key(a.word), word_key(word)) for a in rivals
    )
    return max((arc.posterior for arc in rivals), default=0.0), sum(unlike)


def _entropy(slot: Slot) -> float:
    """The mass that the arcs do not cover counts as one more word."""
    shares = [arc.posterior for arc in slot.arcs]
    return -sum(share * math.log(share) for share in (*shares, 1 - sum(shares)) if share > 0)


class Probabilities:
    def measure(self, sentence: Sentence) -> Measures:
        given = np.array(sentence.decoding.probabilities or [1.0] * len(sentence.words))
        logs = np.log(np.maximum(given, _LEAST_PROBABILITY))
        # Surprisal is compressed, so that a few very unlikely words do not dominate the sums.
        surprise = np.log1p(-np.minimum(logs, 0))
        padded = np.pad(surprise, 1)
        return with_context("surprise", surprise) | {
            "log_probability": logs.tolist(),
            "odds": np.log((given + _FLOOR) / (1 + _FLOOR - np.minimum(given, 1))).tolist(),
            "previous": padded[:-2].tolist(),
            "next": padded[2:].tolist(),
            "mean_surprise": float(surprise.mean()),
            "spread": float(surprise.std()),
            "worst": float(surprise.max()),
        }


class Agreement:
    def measure(self, sentence: Sentence) -> Measures:
        keys, rivals = [word_key(word) for word in sentence.words], sentence.decoding.rivals
        total = sum(rival.weight for rival in rivals)
        words, pairs = np.zeros(len(keys)), np.zeros(len(keys) + 1)
        for rival in rivals if total else ():
            theirs = [word_key(word) for word in split_words(rival.text)]
            held, joined = set(theirs), set(pairwise(["", *theirs, ""]))
            words += [rival.weight / total * (key not in held) for key in keys]
            pairs += [rival.weight / total * (p not in joined) for p in pairwise(["", *keys, ""])]
        return {
            "word": np.log(np.maximum(1 - words, _FLOOR)).tolist(),
            "unanimous": (words == 0).tolist(),
            "pairs": (1 - (pairs[:-1] + pairs[1:]) / 2).tolist(),
            "mean": float(1 - words.mean()),
        }


class Meaning:
    def measure(self, sentence: Sentence) -> Measures:
        request, count = sentence.request, len(sentence.words)
        languages = request.source_language, request.target_language
        found = findings(Pair(sentence.source_words, sentence.words, sentence.origins, *languages))
        marks = {kind: [0.0] * count for kind in KINDS}
        for finding in (finding for finding in found if finding.kind in marks):
            marks[finding.kind][finding.first : finding.stop] = [1] * (finding.stop - finding.first)
        fertility = Counter(sentence.origins)
        jumps = np.abs(np.diff([-1, *sentence.origins]) - 1)
        return {
            **marks,
            "findings": math.log1p(len(found)),
            "coverage": len(fertility) / len(sentence.source_words),
            "fertility": [math.log(fertility[origin]) for origin in sentence.origins],
            "jump": np.log1p(jumps).tolist(),
        }
