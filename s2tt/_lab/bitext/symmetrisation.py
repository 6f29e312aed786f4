"""One set of links from the two directions of an alignment."""

from typing import get_args

import numpy as np
from numpy.typing import NDArray

from s2tt._config.schema import Symmetrisation
from s2tt._lab.bitext.compiled import Array, compiled
from s2tt.training import Alignment, Bitext

_INTERSECTION, _GROW, _UNION, _POSTERIOR = range(4)
CERTAIN = 255
_MIN_LINK_POSTERIOR = 0.2 * CERTAIN


def symmetrise(bitext: Bitext, alignment: Alignment, method: str) -> NDArray[np.uint8]:
    """Each cell is CERTAIN or 0. `posterior` keeps the links whose mean probability is a half."""
    links = np.zeros_like(alignment.forward)
    shapes = (bitext.cell_starts, bitext.source.lengths, bitext.target.lengths)
    _symmetrise(
        *shapes,
        alignment.forward,
        alignment.backward,
        get_args(Symmetrisation).index(method),
        links,
    )
    return links


def mean_posteriors(alignment: Alignment) -> NDArray[np.uint8]:
    forward, backward = alignment.forward, alignment.backward
    # The mean, rounded up, without overflowing uint8.
    return np.asarray((forward | backward) - ((forward ^ backward) >> 1))


@compiled
def _symmetrise(
    starts: Array,
    heights: Array,
    widths: Array,
    forward: Array,
    backward: Array,
    method: int,
    links: Array,
) -> None:
    for n in range(len(heights)):
        first, stop, shape = starts[n], starts[n + 1], (heights[n], widths[n])
        if first == stop:
            continue
        ahead, back = forward[first:stop].reshape(shape), backward[first:stop].reshape(shape)
        votes, chosen = np.zeros(shape, np.uint8), links[first:stop].reshape(shape)
        for j in range(shape[1]):
            i = ahead[:, j].argmax()
            votes[i, j] += ahead[i, j] >= _MIN_LINK_POSTERIOR
        for i in range(shape[0]):
            j = back[i].argmax()
            votes[i, j] += back[i, j] >= _MIN_LINK_POSTERIOR
        for i in range(shape[0]):
            for j in range(shape[1]):
                if method == _POSTERIOR:
                    chosen[i, j] = CERTAIN * (int(ahead[i, j]) + int(back[i, j]) >= CERTAIN)
                else:
                    chosen[i, j] = CERTAIN * (votes[i, j] >= (1 if method == _UNION else 2))
        if method == _GROW:
            _grow(chosen, votes)


@compiled
def _grow(chosen: Array, votes: Array) -> None:
    """grow-diag-final-and: add neighbours that link an unaligned word, then links between two."""
    height, width = chosen.shape
    rows, columns = np.zeros(height, np.bool_), np.zeros(width, np.bool_)
    for i in range(height):
        for j in range(width):
            if chosen[i, j]:
                rows[i] = columns[j] = True
    has_grown = True
    while has_grown:
        has_grown = False
        for i in range(height):
            for j in range(width):
                is_open = votes[i, j] and not (rows[i] and columns[j])
                if is_open and chosen[max(0, i - 1) : i + 2, max(0, j - 1) : j + 2].any():
                    chosen[i, j] = CERTAIN
                    rows[i] = columns[j] = has_grown = True
    for i in range(height):
        for j in range(width):
            if votes[i, j] and not rows[i] and not columns[j]:
                chosen[i, j] = CERTAIN
                rows[i] = columns[j] = True
