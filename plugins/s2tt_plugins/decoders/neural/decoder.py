"""Translates the n-best paths of a network, and picks one translation by MBR."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from s2tt import ConfusionNetwork, Hypothesis
from s2tt.interfaces import Context, Decoding, ModelUse, Request, Rival
from s2tt.toolkit import (
    as_written,
    base_language,
    ends_sentence,
    join_words,
    softmax,
    split_pair,
    split_words,
    word_key,
)
from s2tt_plugins.decoders.neural import NeuralOptions
from s2tt_plugins.decoders.neural.catalogue import listed
from s2tt_plugins.decoders.neural.mbr import select
from s2tt_plugins.decoders.neural.model import Candidate, PairModel
from s2tt_plugins.decoders.neural.model_cache import ModelCache
from s2tt_plugins.decoders.neural.rivals import distinct_paths

# Flattens a beam's scores, which differ more than the quality of its translations does.
_TEMPERATURE = 2.0
_MT_SCORE_WEIGHT = 0.3
# Ease of translation may at most double a path's odds, or nonsense that is easy to copy would win.
_MOST_MT_SCORE = math.log(2)
_REPHRASINGS = 8


class NeuralDecoder:
    def __init__(self, options: NeuralOptions, context: Context) -> None:
        self._options = options
        self._models = ModelCache(options, context)

    def prepare(self, source_language: str, target_language: str) -> None:
        self._models.model(source_language, target_language)

    def pairs(self) -> list[tuple[str, str]]:
        return sorted({*listed(), *map(split_pair, self._options.models)})

    def candidates(self, source_language: str, target_language: str) -> list[ModelUse]:
        return self._models.candidates((source_language, target_language))

    def loaded_model(self, *languages: str) -> ModelUse:
        source, target = languages
        return self._models.loaded((source, target))

    def decode(self, request: Request) -> Decoding:
        paths = self._paths_worth_translating(request)
        if not paths:
            return Decoding("")
        model = self._models.model(request.source_language, request.target_language)
        sources = [_with_capital(path.text) if len(paths) == 1 else path.text for path in paths]
        opening = join_words(request.prefix)
        # A final's n-best search ignores the prefix, so a word committed too early can score low.
        beam_size = 1 if request.draft else self._options.beam_size
        beams = model.translate(sources, beam_size, opening if request.draft else "")
        posteriors = _path_posteriors(paths, [beam[0] for beam in beams])

        weights: dict[str, float] = defaultdict(float)
        candidates: dict[str, Candidate] = {}
        for posterior, beam in zip(posteriors, beams, strict=True):
            shares = softmax([candidate.log_probability for candidate in beam], _TEMPERATURE)
            for candidate, share in zip(beam, shares, strict=True):
                weights[candidate.text] += posterior * share
                candidates.setdefault(candidate.text, candidate)
        if not request.draft:
            candidates = {t: c for t, c in candidates.items() if _begins_with(t, request.prefix)}
        if not candidates:
            likeliest = sources[posteriors.index(max(posteriors))]
            candidates = {c.text: c for c in model.translate([likeliest], beam_size, opening)[0]}
        chosen = candidates[select(candidates, weights)]
        if request.check and (cost := request.check(_decoding(model, chosen))):
            # Another path would pass by leaving out what this one says, so only its own compete.
            own = [c for c in candidates.values() if c.source == chosen.source]
            costs = {c.text: request.check(_decoding(model, c)) for c in own}
            if (least := min(costs.values())) < cost:
                chosen = candidates[select([t for t in costs if costs[t] == least], weights)]
        probabilities = np.dot(posteriors, model.word_probabilities(sources, chosen))
        rivals = tuple(Rival(text, weight) for text, weight in weights.items())
        return replace(
            _decoding(model, chosen), probabilities=tuple(probabilities.tolist()), rivals=rivals
        )

    def judge(self, request: Request, text: str) -> Decoding:
        paths = self._paths_worth_translating(request)
        if not paths or not text.strip():
            return Decoding(text)
        model = self._models.model(request.source_language, request.target_language)
        sources = [as_written(path.text, request.source_language) for path in paths]
        if text == text.lower():
            # Lower-case the source too, or the model would expect a capital on every name.
            sources = [source.lower() for source in sources]
        pieces = model.target_subwords.encode(
            as_written(text, base_language(request.target_language))
        )
        rows = model.word_probabilities(sources, Candidate(text, tuple(pieces), 0.0))
        probabilities = np.average(rows, 0, [path.posterior + 1e-9 for path in paths])
        return Decoding(text, tuple(probabilities.tolist()))

    def rephrase(self, request: Request, words: Sequence[str], first: int, stop: int) -> list[str]:
        """Translate the source again, with `words[:first]` forced and different next pieces."""
        model = self._models.model(request.source_language, request.target_language)
        return model.continuations(
            request.network.best.text, join_words(words[:first]), _REPHRASINGS
        )

    def _paths_worth_translating(self, request: Request) -> list[Hypothesis]:
        network = request.network
        is_sure = request.draft or _max_alternative_mass(network) < self._options.min_doubt
        if is_sure:
            return [path for path in network.hypotheses(1) if path.text]
        return distinct_paths(network, request.source_language, self._options.max_hypotheses)


def _with_capital(text: str) -> str:
    """A sentence all in lower case can make a translator write an unrelated one."""
    is_sentence = text.islower() and ends_sentence(text.split()[-1]) and not text.endswith("..")
    return text[0].upper() + text[1:] if is_sentence else text


def _decoding(model: PairModel, candidate: Candidate) -> Decoding:
    source = tuple(split_words(candidate.source))
    return Decoding(candidate.text, source=source, links=model.links(candidate))


def _begins_with(text: str, words: tuple[str, ...]) -> bool:
    return tuple(split_words(text)[: len(words)]) == words


def _path_posteriors(paths: list[Hypothesis], translations: list[Candidate]) -> list[float]:
    """Rescore ASR posteriors with MT scores: a misrecognised sentence translates less well."""
    length = len(translations[0].pieces) + 1
    first, *_ = scores = [t.log_probability * length / (len(t.pieces) + 1) for t in translations]
    mt_scores = np.clip(
        _MT_SCORE_WEIGHT * (np.array(scores) - first), -_MOST_MT_SCORE, _MOST_MT_SCORE
    )
    asr_scores = (math.log(path.posterior + 1e-9) for path in paths)
    return softmax([a + b for a, b in zip(asr_scores, mt_scores, strict=True)])


def _max_alternative_mass(network: ConfusionNetwork) -> float:
    """The most posterior mass that any slot gives to words off the best path."""
    doubts = (
        sum(arc.posterior for arc in slot.arcs if word_key(arc.word) != word_key(word))
        for slot, word in zip(network.slots, network.best.words, strict=True)
    )
    return max(doubts, default=0.0)
