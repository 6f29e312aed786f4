"""Monotone sentence alignment by forward-backward: the posterior of every link."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled

SHAPES = np.array([(1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1), (1, 0), (0, 1)])
"""How many source and target sentences a link may hold. The last two leave one out."""

LINKS = 6
LONGEST = 3
IMPOSSIBLE = -1e4
_MIN_POSTERIOR = 0.02


class Link(NamedTuple):
    source: int
    source_count: int
    target: int
    target_count: int
    score: float


class Paths(NamedTuple):
    """`uses` holds the expected count of each shape, and `weight` the log of all paths' sum."""

    links: list[Link]
    uses: Array
    weight: float


def paths_through(
    scores: Array, gaps: tuple[Array, Array], is_open: bool, at: tuple[int, int]
) -> Paths:
    """`scores[shape, i, j]` is the log weight of the link that begins there; `gaps`, of none.

    If it `is_open`, target sentences before and after the source cost nothing.
    """
    scores, down, across = (np.asarray(a, np.float64) for a in (scores, *gaps))
    posteriors, weight = _posteriors(scores, down, across, is_open, SHAPES)
    linked = posteriors.sum(axis=(1, 2))
    left_out = np.maximum(0, np.array(scores.shape[1:]) - linked @ SHAPES[:LINKS])
    links = [
        Link(
            at[0] + i,
            int(SHAPES[k, 0]),
            at[1] + j,
            int(SHAPES[k, 1]),
            min(1.0, posteriors[k, i, j]),
        )
        for k, i, j in np.argwhere(posteriors > _MIN_POSTERIOR).tolist()
    ]
    return Paths(links, np.append(linked, left_out), weight)


def select_disjoint(links: Iterable[Link]) -> list[Link]:
    """The best links that share no sentence, in the order of the source."""
    sources, targets, kept = set[int](), set[int](), []
    for link in sorted(links, key=lambda link: -link.score):
        own = range(link.source, link.source + link.source_count)
        others = range(link.target, link.target + link.target_count)
        if sources.isdisjoint(own) and targets.isdisjoint(others):
            sources.update(own)
            targets.update(others)
            kept.append(link)
    return sorted(kept)


def window_sums(values: Array, size: int, axis: int = 0, fill: float = IMPOSSIBLE) -> Array:
    """The sum of `size` values from each place on, or `fill` where too few are left."""
    values = np.moveaxis(values, axis, 0)
    sums, whole = np.full(values.shape, fill, values.dtype), max(0, len(values) - size + 1)
    sums[:whole] = sum(values[k : k + whole] for k in range(size))
    return np.moveaxis(sums, 0, axis)


@compiled
def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high if high - low > 15 else high + float(np.log1p(np.exp(low - high)))


@compiled
def _posteriors(
    scores: Array, down: Array, across: Array, is_open: bool, shapes: Array
) -> tuple[Array, float]:
    _, m, n = scores.shape
    before, after = np.full((m + 1, n + 1), -1e30), np.full((m + 1, n + 1), -1e30)
    before[0, 0] = after[m, n] = 0
    for i in range(m + 1):
        is_free = is_open and (i == 0 or i == m)
        for j in range(n + 1):
            total = before[i - 1, j] + down[i - 1] if i else before[i, j]
            if j:
                total = _log_add(total, before[i, j - 1] + (0 if is_free else across[j - 1]))
            for k in range(LINKS):
                a, b = i - shapes[k, 0], j - shapes[k, 1]
                if a >= 0 and b >= 0:
                    total = _log_add(total, before[a, b] + scores[k, a, b])
            before[i, j] = total
    posteriors = np.zeros(scores.shape)
    for i in range(m, -1, -1):
        is_free = is_open and (i == 0 or i == m)
        for j in range(n, -1, -1):
            total = after[i + 1, j] + down[i] if i < m else after[i, j]
            if j < n:
                total = _log_add(total, after[i, j + 1] + (0 if is_free else across[j]))
            for k in range(LINKS):
                a, b = i + shapes[k, 0], j + shapes[k, 1]
                if a <= m and b <= n:
                    onward = scores[k, i, j] + after[a, b]
                    total, share = _log_add(total, onward), before[i, j] + onward - before[m, n]
                    if share > -12:
                        posteriors[k, i, j] = np.exp(share)
            after[i, j] = total
    return posteriors, before[m, n]
