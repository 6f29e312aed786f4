"""What the pipeline delivers: a stretch of speech, and its translation with scores."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import accumulate
from typing import Any

from s2tt._base.text.words import join_words, word_key
from s2tt._values.network import Arc, ConfusionNetwork, Hypothesis, Slot

_MIN_ALTERNATIVE_POSTERIOR = 0.01
USUAL_THRESHOLD = 0.3
"""For the scores of an estimator, or of a stored result, that names no threshold."""


@dataclass(frozen=True, slots=True)
class SourceWord:
    """A recognised word. An alternative that is EPSILON says there may have been no word."""

    word: str
    start: float
    end: float
    confidence: float
    alternatives: tuple[Arc, ...] = ()


@dataclass(frozen=True, slots=True)
class Transcript:
    text: str
    words: tuple[SourceWord, ...]


@dataclass(frozen=True, slots=True)
class ScoredWord:
    """A translated word and the probability that it is right.

    `origin` is the index of the source word that it most likely stands for.
    """

    word: str
    score: float
    origin: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Doubt:
    """The words from `first` up to `stop` may be wrong. `reason` says why, for the reader.

    If they may have been misheard, `alternative` is the translation of the other reading. For an
    `omission`, something is missing after them.
    """

    first: int
    stop: int
    score: float
    kind: str
    reason: str
    alternative: str = ""


@dataclass(frozen=True, slots=True)
class Translation:
    """`threshold` is the score under which words became `doubts`. An estimator may propose one."""

    text: str
    score: float
    words: tuple[ScoredWord, ...]
    doubts: tuple[Doubt, ...] = ()
    threshold: float | None = None


@dataclass(frozen=True, slots=True)
class Segment:
    """About one sentence. Times are seconds from the start of the recording."""

    id: int
    start: float
    end: float
    source: Transcript
    translation: Translation
    source_language: str
    target_language: str

    def to_dict(self) -> dict[str, Any]:
        """The segment as it stands in a result file."""
        return {
            "id": self.id,
            "start": round(self.start, 3),
            "end": round(self.end, 3),
            "source_language": self.source_language,
            "source": {
                "text": self.source.text,
                "words": [_source_word_to_dict(word) for word in self.source.words],
            },
            "translation": translation_to_dict(self.translation),
        }


def transcript_of(network: ConfusionNetwork) -> Transcript:
    """The network's best path, with each word's times, confidence and alternatives."""
    best = network.best
    words = []
    for slot, word in zip(network.slots, best.words, strict=True):
        if word:
            rivals = tuple(
                arc
                for arc in slot.arcs
                if word_key(arc.word) != word_key(word)
                and arc.posterior >= _MIN_ALTERNATIVE_POSTERIOR
            )
            words.append(SourceWord(word, slot.start, slot.end, slot.posterior_of(word), rivals))
    return Transcript(best.text, tuple(words))


def network_of(transcript: Transcript) -> ConfusionNetwork:
    """Rebuild a network from a transcript's words and their alternatives."""
    words = transcript.words
    slots = (
        Slot((Arc(w.word, w.confidence), *w.alternatives), w.start, max(w.start, w.end))
        for w in words
    )
    best = tuple(word.word for word in words)
    rivals = sorted(
        (
            Hypothesis(
                (*best[:n], arc.word, *best[n + 1 :]),
                arc.posterior / max(w.confidence, arc.posterior),
            )
            for n, w in enumerate(words)
            for arc in w.alternatives
            if arc.posterior
        ),
        key=lambda path: -path.posterior,
    )
    total = 1 + sum(path.posterior for path in rivals)
    paths = (Hypothesis(p.words, p.posterior / total) for p in (Hypothesis(best, 1.0), *rivals))
    return ConfusionNetwork(tuple(slots), tuple(paths))


def joined(parts: Sequence[Translation], source_lengths: Sequence[int]) -> Translation:
    """Consecutive translations as one. `source_lengths` counts the source words of each."""
    words: list[ScoredWord] = []
    doubts: list[Doubt] = []
    for part, source_offset in zip(parts, accumulate(source_lengths, initial=0), strict=False):
        before = len(words)
        doubts += [replace(d, first=d.first + before, stop=d.stop + before) for d in part.doubts]
        words += [
            w if w.origin is None else replace(w, origin=w.origin + source_offset)
            for w in part.words
        ]
    score = sum(part.score for part in parts) / max(1, len(parts))
    threshold = next((part.threshold for part in parts if part.threshold is not None), None)
    text = join_words(part.text for part in parts)
    return Translation(text, score, tuple(words), tuple(doubts), threshold)


def translation_to_dict(translation: Translation) -> dict[str, Any]:
    return {
        "text": translation.text,
        "score": round(translation.score, 3),
        "words": [_scored_word_to_dict(word) for word in translation.words],
        "doubts": [_doubt_to_dict(doubt) for doubt in translation.doubts],
    } | ({} if translation.threshold is None else {"threshold": translation.threshold})


def threshold_of(translation: Translation, setting: float | None) -> float:
    """The user's `setting` beats the translation's own."""
    return next(t for t in (setting, translation.threshold, USUAL_THRESHOLD) if t is not None)


def doubtful_words(translation: Translation, setting: float | None) -> list[bool]:
    """Those in a doubtful phrase. Where no threshold has been applied yet, any low word too."""
    inside = {index for d in translation.doubts for index in range(d.first, d.stop)}
    least = threshold_of(translation, setting) if translation.threshold is None else 0.0
    return [n in inside or word.score < least for n, word in enumerate(translation.words)]


def risk_of(translation: Translation) -> float:
    """The number of wrong words to expect. A failed check counts as one more."""
    checks = sum(doubt.kind in ("omission", "number", "negation") for doubt in translation.doubts)
    return sum(1 - word.score for word in translation.words) + checks


def _doubt_to_dict(doubt: Doubt) -> dict[str, Any]:
    fields = asdict(doubt) | {"score": round(doubt.score, 3)}
    return {key: value for key, value in fields.items() if key != "alternative" or value}


def _scored_word_to_dict(word: ScoredWord) -> dict[str, Any]:
    origin = {} if word.origin is None else {"origin": word.origin}
    return {"word": word.word, "score": round(word.score, 3), **origin}


def _source_word_to_dict(word: SourceWord) -> dict[str, Any]:
    return {
        "word": word.word,
        "start": round(word.start, 3),
        "end": round(word.end, 3),
        "confidence": round(word.confidence, 3),
        "alternatives": [
            {"word": arc.word, "posterior": round(arc.posterior, 3)} for arc in word.alternatives
        ],
    }
