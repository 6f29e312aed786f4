"""Phrase pairs from matrices of link probabilities (Liu et al.).

A pair's count is the probability that some link lies inside it and none leads out. On a matrix
of certain links that is the standard method, with counts of 1.
"""

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled, map_chunks
from s2tt._lab.bitext.symmetrisation import CERTAIN
from s2tt.training import Bitext
from s2tt_plugins.decoders.phrase.features import JUMP, MONOTONE, SWAP

_LEAST_COUNT = 0.1
_LIKELY = CERTAIN // 2
INSTANCE = np.dtype(
    [
        ("source", "<i4"),
        ("target", "<i4"),
        ("count", "<f4"),
        ("source_length", "u1"),
        ("target_length", "u1"),
        ("before", "u1"),
        ("after", "u1"),
    ]
)
"""`source` and `target` are places in the corpus. `before` and `after` are orientations."""


def extract(bitext: Bitext, links: Array, longest: int, threads: int) -> Array:
    layout = (bitext.cell_starts, bitext.source.starts, bitext.target.starts)

    def share(first: int, stop: int) -> Array:
        # The first pass only counts.
        size = _extract(links, *layout, first, stop, longest, np.empty(0, INSTANCE))
        _extract(links, *layout, first, stop, longest, found := np.empty(size, INSTANCE))
        return found

    return np.concatenate(map_chunks(share, len(bitext), threads))


@compiled
def _absence_sums(matrix: Array) -> Array:
    """Sums of log(1 - p) over every rectangle from the top left corner."""
    sums = np.zeros((matrix.shape[0] + 1, matrix.shape[1] + 1))
    for i in range(matrix.shape[0]):
        row = 0.0
        for j in range(matrix.shape[1]):
            if matrix[i, j]:
                row += np.log(1 - matrix[i, j] / CERTAIN + 1e-12)
            sums[i + 1, j + 1] = sums[i, j + 1] + row
    return sums


@compiled
def _orientation(matrix: Array, straight: int, crossed: int, column: int) -> int:
    """From the link of the neighbouring target word: at the `straight` or `crossed` corner."""
    height, width = matrix.shape
    if not 0 <= column < width:
        return JUMP if 0 <= straight < height else MONOTONE
    is_straight = 0 <= straight < height and matrix[straight, column] > _LIKELY
    is_crossed = 0 <= crossed < height and matrix[crossed, column] > _LIKELY
    return JUMP if is_straight == is_crossed else MONOTONE if is_straight else SWAP


@compiled
def _extract(
    links: Array,
    cell_starts: Array,
    source_starts: Array,
    target_starts: Array,
    first: int,
    stop: int,
    longest: int,
    found: Array,
) -> int:
    size = 0
    for n in range(first, stop):
        height, width = (
            source_starts[n + 1] - source_starts[n],
            target_starts[n + 1] - target_starts[n],
        )
        matrix = links[cell_starts[n] : cell_starts[n + 1]].reshape((height, width))
        sums = _absence_sums(matrix)
        for top in range(height):
            # The columns that no pair from these rows can leave out.
            leftmost, rightmost = width - 1, 0
            for bottom in range(top + 1, min(height, top + longest) + 1):
                for j in range(width):
                    if matrix[bottom - 1, j] > CERTAIN * (1 - _LEAST_COUNT):
                        leftmost, rightmost = min(leftmost, j), max(rightmost, j)
                rows = sums[bottom, width] - sums[top, width]
                if rows > -_LEAST_COUNT:
                    continue
                for left in range(max(0, rightmost - longest + 1), leftmost + 1):
                    for right in range(max(left, rightmost) + 1, min(width, left + longest) + 1):
                        inside = (
                            sums[bottom, right]
                            - sums[top, right]
                            - sums[bottom, left]
                            + sums[top, left]
                        )
                        outside = rows + sums[height, right] - sums[height, left] - 2 * inside
                        count = (1 - np.exp(inside)) * np.exp(outside) if outside > -3 else 0.0
                        if count >= _LEAST_COUNT and size < len(found):
                            pair = found[size]
                            pair.source, pair.target = (
                                source_starts[n] + top,
                                target_starts[n] + left,
                            )
                            pair.source_length, pair.target_length = bottom - top, right - left
                            pair.before = _orientation(matrix, top - 1, bottom, left - 1)
                            pair.after = _orientation(matrix, bottom, top - 1, right)
                            pair["count"] = count
                        size += count >= _LEAST_COUNT
    return size
