"""Word scores from the translator's probabilities and the recogniser's posteriors."""

import math
from collections.abc import Iterator
from statistics import fmean

from s2tt import ScoredWord, Translation, hookimpl
from s2tt.interfaces import Decoding, Estimator, Plugin, Request
from s2tt.toolkit import is_punctuation, split_words, word_key

# A logistic model of `signals`, fitted by benchmarks/fit_posterior.py.
_BIAS = 1.21
_WEIGHTS = (0.26, 1.71, 0.66, 0.97)
_FLOOR = 0.02
_REACH = 2.0
_UNKNOWN = 0.7


def signals(request: Request, decoding: Decoding) -> list[tuple[float, float, float, float]]:
    """Four signals for each word, in the log domain.

    They are the decoder's odds on it, the share of rival translations that hold it, the
    recogniser's confidence about as far into the segment, and the decoder's mean probability.
    """
    words = decoding.words
    probabilities = decoding.probabilities or (_UNKNOWN,) * len(words)
    rivals = [(set(map(word_key, split_words(r.text))), r.weight) for r in decoding.rivals]
    total = sum(weight for _, weight in rivals)
    path = zip(request.network.slots, request.network.best.words, strict=True)
    heard = [slot.posterior_of(word) for slot, word in path if word]
    fluency = fmean(map(_log, probabilities)) if words else 0.0
    linked = _linked_posteriors(request, decoding)
    rows = []
    for index, (word, probability) in enumerate(zip(words, probabilities, strict=True)):
        odds = math.log((probability + _FLOOR) / (1 + _FLOOR - probability))
        agreement = sum(w for keys, w in rivals if word_key(word) in keys) / total if total else 1.0
        confidence = linked.get(index) or _near(heard, (index + 0.5) / len(words))
        rows.append((odds, _log(agreement), _log(confidence), fluency))
    return rows


def _linked_posteriors(request: Request, decoding: Decoding) -> dict[int, float]:
    """If the decoder gives word alignments, the posterior of each word's source word."""
    slots = request.network.slots
    found = (
        (j, max((s.posterior_of(decoding.source[i]) for s in slots), default=0))
        for i, j in decoding.links
    )
    return dict(sorted((pair for pair in found if pair[1]), key=lambda pair: -pair[1]))


def _log(probability: float) -> float:
    return math.log(max(_FLOOR, probability))


def _near(values: list[float], place: float) -> float:
    """A mean that favours the values around `place`, which runs from 0 to 1."""
    centre = place * len(values) - 0.5
    weights = [math.exp(-abs(index - centre) / _REACH) for index in range(len(values))]
    return fmean(values, weights) if values else 1.0


class PosteriorEstimator:
    def estimate(self, request: Request, decoding: Decoding) -> Translation:
        words: list[ScoredWord] = []
        for word, row in zip(decoding.words, signals(request, decoding), strict=True):
            odds = math.exp(
                _BIAS + sum(w * signal for w, signal in zip(_WEIGHTS, row, strict=True))
            )
            words.append(ScoredWord(word, odds / (1 + odds)))
        scores = [word.score for word in words if not is_punctuation(word.word)]
        return Translation(decoding.text, fmean(scores) if scores else 0.0, tuple(words))


@hookimpl
def s2tt_estimators() -> Iterator[Plugin[Estimator]]:
    yield Plugin(
        name="posterior",
        summary="Joins recognition doubt, translation probability and agreement",
        load=lambda *_: PosteriorEstimator(),
    )
