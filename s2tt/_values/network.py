"""The confusion network: what may have been said, slot by slot."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from s2tt._base.text.words import join_words, word_key

EPSILON = ""
"""The empty word: its arc says that nothing may have been said in a slot."""


@dataclass(frozen=True, slots=True)
class Arc:
    word: str
    posterior: float


@dataclass(frozen=True, slots=True)
class Slot:
    """Rival words for one stretch of time, in seconds, likeliest first.

    Posteriors add up to at most 1; the rest belongs to words the recogniser did not list.
    """

    arcs: tuple[Arc, ...]
    start: float = 0.0
    end: float = 0.0

    def __post_init__(self) -> None:
        if not self.arcs:
            raise ValueError("a slot needs at least one arc")
        if not all(0 <= arc.posterior <= 1 + 1e-6 for arc in self.arcs):
            raise ValueError(f"posteriors must lie between 0 and 1: {self.arcs}")
        if self.end < self.start:
            raise ValueError(f"a slot ends at {self.end} before it starts at {self.start}")
        ranked = tuple(sorted(self.arcs, key=lambda arc: -arc.posterior))
        object.__setattr__(self, "arcs", ranked)

    def posterior_of(self, word: str) -> float:
        """The probability of `word`, whatever its case and punctuation."""
        key = word_key(word)
        return min(1.0, sum((a.posterior for a in self.arcs if word_key(a.word) == key), 0.0))


@dataclass(frozen=True, slots=True)
class Hypothesis:
    """A path through a network: one word, or EPSILON, for each slot."""

    words: tuple[str, ...]
    posterior: float

    @property
    def text(self) -> str:
        return join_words(self.words)


@dataclass(frozen=True, slots=True)
class ConfusionNetwork:
    """A row of slots.

    Slots alone do not record which choices belong together ("ice cream" or "I scream"), so a
    network may also keep the recogniser's n-best `paths`, its own best one first.
    """

    slots: tuple[Slot, ...] = ()
    paths: tuple[Hypothesis, ...] = ()

    def __post_init__(self) -> None:
        if any(len(path.words) != len(self.slots) for path in self.paths):
            raise ValueError("a path needs one word, or EPSILON, for each slot")

    @classmethod
    def from_words(cls, words: Iterable[str]) -> Self:
        """A network of one path, with posteriors of 1 and no times."""
        return cls(tuple(Slot((Arc(word, 1.0),)) for word in words))

    def __len__(self) -> int:
        return len(self.slots)

    @property
    def best(self) -> Hypothesis:
        """The recogniser's best path."""
        return self.paths[0] if self.paths else self._likeliest_paths(1)[0]

    def hypotheses(self, limit: int) -> list[Hypothesis]:
        """At most `limit` paths that differ in their text: `best`, then the likeliest others."""
        first, *others = _merged(self.paths or self._likeliest_paths(2 * limit))
        return [first, *sorted(others, key=lambda path: -path.posterior)][:limit]

    def one_best(self) -> Self:
        """The best path alone, as if the recogniser had been sure of it."""
        chosen = zip(self.slots, self.best.words, strict=True)
        return type(self)(tuple(replace(slot, arcs=(Arc(word, 1.0),)) for slot, word in chosen))

    def between(self, first: int, stop: int) -> Self:
        """The slots from `first` up to `stop`, with the paths through them."""
        paths = (Hypothesis(path.words[first:stop], path.posterior) for path in self.paths)
        return type(self)(self.slots[first:stop], tuple(_merged(list(paths))))

    def with_offset(self, seconds: float) -> Self:
        moved = (replace(s, start=s.start + seconds, end=s.end + seconds) for s in self.slots)
        return replace(self, slots=tuple(moved))

    def _likeliest_paths(self, limit: int) -> list[Hypothesis]:
        # Scores are relative to the best path, so that long networks do not underflow.
        beam: list[tuple[float, tuple[str, ...]]] = [(1.0, ())]
        for slot in self.slots:
            top = slot.arcs[0].posterior
            extended = (
                (score * (arc.posterior / top if top else 1.0), (*words, arc.word))
                for score, words in beam
                for arc in slot.arcs[:limit]
            )
            beam = heapq.nlargest(limit, extended, key=lambda entry: entry[0])
        total = sum(score for score, _ in beam)
        return [Hypothesis(words, score / total) for score, words in beam]


def _merged(paths: Sequence[Hypothesis]) -> list[Hypothesis]:
    """Paths of equal text as one, in order of first appearance."""
    by_text: dict[str, Hypothesis] = {}
    for path in paths:
        known = by_text.get(path.text)
        total = path.posterior + (known.posterior if known else 0.0)
        by_text[path.text] = replace(known or path, posterior=min(total, 1.0))
    return list(by_text.values())
