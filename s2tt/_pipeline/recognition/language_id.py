"""Spoken language identification (LID) of an utterance, which may hold several languages."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from s2tt._pipeline.vad.endpointer import Utterance
from s2tt.interfaces import LanguageDetector, SpanLanguageDetector

_PAUSE_S = 0.18
_MIN_SPAN_S = 1.5
# The probability that names a language, by the seconds of speech behind it. One word never does.
_CLEAR = ((2.0, 0.6), (1.2, 0.9), (0.8, 0.98))


@dataclass(frozen=True)
class Evidence:
    """The probability of each language, and the seconds of speech that it rests on."""

    probabilities: dict[str, float]
    speech_s: float

    @property
    def leader(self) -> str:
        return max(self.probabilities, key=self.probabilities.__getitem__)

    @property
    def is_clear(self) -> bool:
        best = self.of(self.leader)
        return any(self.speech_s >= seconds and best >= least for seconds, least in _CLEAR)

    def of(self, language: str | None) -> float:
        return self.probabilities.get(language or "", 0.0)


def pool(parts: Iterable[Evidence]) -> Evidence:
    weights, seconds = dict[str, float](), 0.0
    for part in parts:
        seconds += part.speech_s
        for language, probability in part.probabilities.items():
            weights[language] = weights.get(language, 0.0) + probability * (part.speech_s + 1e-9)
    return Evidence({code: weight / (seconds + 1e-9) for code, weight in weights.items()}, seconds)


def identify(detector: LanguageDetector, utterance: Utterance) -> Evidence:
    return Evidence(detector.detect_language(utterance.samples), utterance.speech_s)


def split_by_language(
    detector: LanguageDetector, utterance: Utterance
) -> list[tuple[Utterance, Evidence]]:
    """The utterance, cut at pauses only where both sides are clearly in different languages."""
    spans = _spans(utterance)
    if len(spans) == 1:
        return [(utterance, identify(detector, utterance))]
    if isinstance(detector, SpanLanguageDetector):
        times = [(span.start - utterance.start, span.end - utterance.start) for span in spans]
        found = detector.detect_languages(utterance.samples, times)
        evidence = [Evidence(p, span.speech_s) for p, span in zip(found, spans, strict=True)]
    else:
        evidence = [identify(detector, span) for span in spans]
    clear = [n for n, own in enumerate(evidence) if own.is_clear]
    cuts = [
        spans[_first_of_new(evidence, before, after)].start
        for before, after in pairwise(clear)
        if evidence[before].leader != evidence[after].leader
    ]
    if cuts:
        # A span is judged inside its utterance. Each part must also be clear by itself.
        parts = [(part, identify(detector, part)) for part in utterance.split_at(cuts)]
        if len({own.leader for _, own in parts if own.is_clear}) > 1:
            judged = list(zip(spans, evidence, strict=True))
            return [(part, _surer(own, part, judged)) for part, own in parts]
    return [(utterance, pool(evidence))]


def _surer(own: Evidence, part: Utterance, judged: list[tuple[Utterance, Evidence]]) -> Evidence:
    """Where a part and its spans name one language, the surer judgement counts."""
    inside = pool(e for span, e in judged if part.start < (span.start + span.end) / 2 < part.end)
    return inside if inside.of(own.leader) > own.of(own.leader) else own


def _spans(utterance: Utterance) -> list[Utterance]:
    cuts = [utterance.start]
    for pause in utterance.pauses(_PAUSE_S):
        sides = utterance.between(cuts[-1], pause), utterance.between(pause, utterance.end)
        if min(side.speech_s for side in sides) >= _MIN_SPAN_S:
            cuts.append(pause)
    return utterance.split_at(cuts[1:])


def _first_of_new(evidence: list[Evidence], before: int, after: int) -> int:
    """Each unclear span between two clear ones goes with the language that it resembles more."""
    old, new = evidence[before].leader, evidence[after].leader
    return next(
        n for n in range(before + 1, after + 1) if evidence[n].of(new) > evidence[n].of(old)
    )
