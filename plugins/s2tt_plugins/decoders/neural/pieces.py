"""From subword pieces to the words of the text."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from s2tt.toolkit import is_punctuation, split_words
from s2tt_plugins.decoders.neural.subwords import letter_count


def pieces_of_words(text: str, pieces: Sequence[str]) -> list[list[int]]:
    """The indices of each word's pieces, found by counting letters, without the marks beside it."""
    words = split_words(text)
    word_ends = list(accumulate(map(len, words)))
    sizes = [letter_count(piece) for piece in pieces]
    owned: list[list[int]] = [[] for _ in words]
    if not words:
        return owned
    scale = word_ends[-1] / max(1, sum(sizes))
    starts = accumulate(sizes, initial=0)
    for index, (piece, start) in enumerate(zip(pieces, starts, strict=False)):
        is_mark = sizes[index] and is_punctuation(piece.replace("▁", ""))
        first, last = (
            min(bisect_right(word_ends, letter * scale), len(owned) - 1)
            for letter in (start, start + max(0, sizes[index] - 1))
        )
        for word in range(first, last + 1):
            if not is_mark or is_punctuation(words[word]):
                owned[word].append(index)
    return owned


def attended(
    attention: NDArray[np.float64],
    text: str,
    pieces: Sequence[str],
    source: str,
    source_pieces: Sequence[str],
) -> tuple[tuple[int, int], ...]:
    """Links from source words to words. `attention` has a row for each of `pieces`."""
    rows = _membership(text, pieces) * [letter_count(piece) + 0.1 for piece in pieces]
    by_word = rows @ attention @ _membership(source, source_pieces).T
    return tuple((int(row.argmax()), j) for j, row in enumerate(by_word) if row.any())


def _membership(text: str, pieces: Sequence[str]) -> NDArray[np.float64]:
    owned = pieces_of_words(text, pieces)
    matrix = np.zeros((len(owned), len(pieces)))
    for word, indices in enumerate(owned):
        matrix[word, indices] = 1
    return matrix
