"""A back-off model as one hash table, in which an n-gram's slot is also the decoder's state."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from s2tt._base.array_folders import open_folder, reading, save_folder
from s2tt._lab.bitext.compiled import Array, compiled
from s2tt.training import WordScore

UNKNOWN, BEGIN, END = 0, 1, 2
SPECIAL_WORDS = ("<unk>", "<s>", "</s>")
EMPTY = -1
"""The state with an empty history."""

_FORMAT = "s2tt n-gram model"
_FREE = -1
_SLOT = np.dtype(
    [("key", "<i8"), ("score", "<f4"), ("backoff", "<f4"), ("shorter", "<i4"), ("state", "<i4")]
)


class Level(NamedTuple):
    """The n-grams of one length: each one's context as an index into the level below."""

    contexts: Array
    words: Array
    scores: Array
    backoffs: Array


@dataclass(frozen=True)
class NgramModel:
    """Scores are natural logarithms. A backward model was trained on reversed sentences."""

    words: list[str]
    slots: Array
    orders: Array
    is_backward: bool = False

    @classmethod
    def from_levels(
        cls, words: list[str], levels: Sequence[Level], is_backward: bool
    ) -> "NgramModel":
        slots = np.zeros(int(1.5 * sum(len(level.words) for level in levels)) + 1, _SLOT)
        slots["key"] = _FREE
        orders, places = np.zeros(len(slots), np.uint8), np.array([EMPTY], np.int32)
        for order, level in enumerate(levels, start=1):
            is_context = np.zeros(len(level.words), bool)
            if order < len(levels):
                is_context[levels[order].contexts] = True
                is_context |= level.backoffs != 0
            scores, backoffs = level.scores.astype(np.float32), level.backoffs.astype(np.float32)
            ids = level.words.astype(np.int32)
            places = _insert(slots, places[level.contexts], ids, scores, backoffs, is_context)
            orders[places] = order
        return cls(words, slots, orders, is_backward)

    @classmethod
    def open(cls, folder: Path) -> "NgramModel":
        stored = open_folder(folder, _FORMAT)
        with reading(folder):
            return cls(stored["words"], stored["slots"], stored["orders"], stored["backward"])

    def save(self, folder: Path) -> None:
        arrays = {"slots": self.slots, "orders": self.orders}
        save_folder(folder, _FORMAT, arrays, words=self.words, backward=self.is_backward)

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.words)}

    @property
    def start(self) -> int:
        return advance(self.slots, EMPTY, BEGIN)[1]

    def step(self, state: int, word: str) -> tuple[float, int]:
        """The word's score, and the state after it."""
        return advance(self.slots, state, self.ids.get(word, UNKNOWN))[:2]

    def score(self, words: Sequence[str]) -> list[WordScore]:
        direction = -1 if self.is_backward else 1
        state, scores = self.start, []
        for word in (*(self.ids.get(word, UNKNOWN) for word in words[::direction]), END):
            score, state, slot = advance(self.slots, state, word)
            scores.append(WordScore(score, int(self.orders[slot]) if word != UNKNOWN else 0))
        return [*scores[:-1][::direction], scores[-1]]


@compiled
def _probe(slots: Array, context: int, word: int) -> tuple[int, int]:
    """The slot that holds an n-gram or else would, and its key."""
    key = (context + 1) * 2**32 + word
    mixed = (key ^ (key >> 29)) * 0x2545F4914F6CDD1D
    slot = ((mixed >> 32) & 0x7FFFFFFF) * len(slots) >> 31
    while slots[slot].key != key and slots[slot].key != _FREE:
        slot = slot + 1 if slot + 1 < len(slots) else 0
    return slot, key


@compiled
def advance(slots: Array, state: int, word: int) -> tuple[float, int, int]:
    """The word's score, the state after it, and the slot of the longest n-gram found."""
    score = 0.0
    while True:
        slot, key = _probe(slots, state, word)
        if slots[slot].key == key:
            return score + slots[slot].score, slots[slot].state, slot
        if state == EMPTY:
            return score - 100.0, EMPTY, slot
        score += slots[state].backoff
        state = slots[state].shorter


@compiled
def _insert(
    slots: Array, contexts: Array, words: Array, scores: Array, backoffs: Array, is_context: Array
) -> Array:
    places = np.empty(len(words), np.int32)
    for n, context in enumerate(contexts):
        # A state drops the history that no longer n-gram uses, so more hypotheses recombine.
        shorter = EMPTY if context == EMPTY else advance(slots, slots[context].shorter, words[n])[1]
        places[n], key = _probe(slots, context, words[n])
        slot = slots[places[n]]
        slot.key, slot.score, slot.backoff, slot.shorter = key, scores[n], backoffs[n], shorter
        slot.state = places[n] if is_context[n] else shorter
    return places
