"""Tokenised text as arrays."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Corpus:
    """Sentence n is `tokens[starts[n]:starts[n + 1]]`, and a token is an index into `words`."""

    words: list[str]
    tokens: NDArray[np.int32]
    starts: NDArray[np.int64]

    @classmethod
    def from_sentences(cls, sentences: Iterable[Iterable[str]]) -> Self:
        ids: dict[str, int] = defaultdict(count().__next__)
        tokens, starts = array("i"), array("q", [0])
        for sentence in sentences:
            tokens.extend(map(ids.__getitem__, sentence))
            starts.append(len(tokens))
        return cls(list(ids), np.array(tokens, np.int32), np.array(starts, np.int64))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[list[str]]:
        for start, stop in pairwise(self.starts.tolist()):
            yield [self.words[token] for token in self.tokens[start:stop].tolist()]

    @property
    def lengths(self) -> NDArray[np.int64]:
        return np.diff(self.starts)

    def mapped(self, change: Callable[[str], str]) -> Self:
        """With each word changed. Words that become equal are merged."""
        renamed = self.from_sentences([map(change, self.words)])
        return type(self)(renamed.words, renamed.tokens[self.tokens], self.starts)

    def emptied(self, is_unwanted: NDArray[np.bool_]) -> Self:
        """With these sentences made empty, so that the others keep their numbers."""
        starts = np.concatenate([[0], np.cumsum(self.lengths * ~is_unwanted)])
        return type(self)(self.words, self.tokens[np.repeat(~is_unwanted, self.lengths)], starts)


@dataclass(frozen=True)
class Bitext:
    source: Corpus
    target: Corpus

    def __post_init__(self) -> None:
        if len(self.source) != len(self.target):
            raise ValueError("both sides of a bitext need the same number of sentences")

    def __len__(self) -> int:
        return len(self.source)

    @cached_property
    def cell_starts(self) -> NDArray[np.int64]:
        """Where each pair's matrix of links begins. It has a row for each source word."""
        return np.concatenate([[0], np.cumsum(self.source.lengths * self.target.lengths)])
