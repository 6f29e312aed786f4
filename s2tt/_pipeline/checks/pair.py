"""A translation beside its source, and what a check finds in it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

from s2tt._base.text.words import join_words, spaced

Span = tuple[int, int]


@dataclass(frozen=True)
class Finding:
    """About the words from `first` up to `stop`.

    `lost` holds the characters of the source that did not come through. A `repair` is a span of
    the translation's characters, and what belongs there.
    """

    kind: str
    reason: str
    first: int
    stop: int
    lost: Span | None = None
    repair: tuple[Span, str] | None = None


@dataclass(frozen=True)
class Pair:
    """`origins` holds a source word's index for each of `words`."""

    source: Sequence[str]
    words: Sequence[str]
    origins: Sequence[int]
    source_language: str
    target_language: str

    def near(self, kind: str, reason: str, source_index: int) -> Finding:
        """A finding for missing content, on the target word aligned nearest to `source_index`."""
        index = min(range(len(self.words)), key=lambda j: abs(self.origins[j] - source_index))
        return Finding(kind, reason, index, index + 1)

    def missing(self, kind: str, noun: str, span: Span) -> Finding:
        reason = f"the {noun} {quoted(self.source_text[slice(*span)])} is missing"
        return replace(self.near(kind, reason, _words_at(self.source, span)[0]), lost=span)

    def at(self, kind: str, reason: str, span: Span) -> Finding:
        """A finding for these characters of the translation."""
        return Finding(kind, reason, *_words_at(self.words, span))

    @cached_property
    def source_text(self) -> str:
        return join_words(self.source)

    @cached_property
    def text(self) -> str:
        return join_words(self.words)


def _words_at(words: Sequence[str], span: Span) -> tuple[int, int]:
    ends = list(accumulate(map(len, spaced(join_words(words), words))))
    first, last = (
        min(bisect_right(ends, place), len(ends) - 1) for place in (span[0], span[1] - 1)
    )
    return first, last + 1


def quoted(word: str) -> str:
    return f"“{word.strip('.,;:!?…«»“”()¿¡' + chr(34)) or word}”"
