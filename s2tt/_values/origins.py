"""Word alignment of a translation: the source word for each target word."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Indel, Levenshtein
from rapidfuzz.process import cdist

from s2tt._base.text.words import word_key
from s2tt._values.decoding import Decoding

_ALIKE = 0.7
_FEWEST_LETTERS = 4


@lru_cache(maxsize=16384)
def skeleton(word: str) -> str:
    """Without case, accents and the marks around it, so that cognates look alike."""
    letters = unicodedata.normalize("NFD", word_key(word))
    return "".join(char for char in letters if not unicodedata.combining(char))


def likeness(words: Sequence[str], others: Sequence[str]) -> NDArray[np.float32]:
    """How alike each pair is spelt, from 0 to 1."""
    keys = ([skeleton(word) for word in side] for side in (words, others))
    return np.asarray(cdist(*keys, scorer=Indel.normalized_similarity), np.float32)


def origins_of(source: Sequence[str], decoding: Decoding) -> list[int]:
    """Align by the decoder's links, or else by spelling. Unaligned words are interpolated."""
    words = decoding.words
    if not source or not words:
        return [0] * len(words)
    known = _by_links(source, decoding) or _by_spelling(source, words)
    anchors = {-1: -1, **dict(sorted(known.items())), len(words): len(source)}
    places = np.interp(range(len(words)), list(anchors), list(anchors.values()))
    return [min(max(round(place), 0), len(source) - 1) for place in places.tolist()]


def _by_links(source: Sequence[str], decoding: Decoding) -> dict[int, int]:
    """Map the decoder's links onto the best path.

    The decoder may have chosen another path, and may have split its words.
    """
    chosen, best = ([word_key(word) for word in side] for side in (decoding.source, source))
    place = {}
    for _, first, stop, other, other_stop in Levenshtein.opcodes(chosen, best).as_list():
        for index in range(first, stop):
            place[index] = other + (index - first) * (other_stop - other) // (stop - first)
    return {j: min(place[i], len(source) - 1) for i, j in decoding.links if i in place}


def _by_spelling(source: Sequence[str], words: Sequence[str]) -> dict[int, int]:
    alike = likeness(words, source)
    here, there = ((np.arange(len(side)) + 0.5) / len(side) for side in (words, source))
    best = (alike - 0.5 * np.abs(here[:, None] - there)).argmax(axis=1).tolist()
    return {
        j: i
        for j, i in enumerate(best)
        if alike[j, i] >= (_ALIKE if len(words[j]) >= _FEWEST_LETTERS else 1)
    }
