"""From evidence to links: monotone within documents, then out of order for the rest."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numpy as np
from scipy import special

from s2tt._base.progress import steps
from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.miners.sentences.evidence import Evidence
from s2tt_plugins.miners.sentences.pairing import Window
from s2tt_plugins.miners.sentences.paths import LINKS, Link, Paths, paths_through

SHAPE_PRIORS = (0.45, 0.02, 0.02, 0.002, 0.002, 0.002, 0.252, 0.252)
"""How often each shape of link is expected, before any has been counted."""

_PRIOR_WEIGHT = 10
_PAIRING_PENALTY = 3.0
_OUT_OF_ORDER_PENALTY = 4.0


def align_monotone(
    windows: Sequence[Window], evidence: Sequence[Evidence], shares: Sequence[float], threads: int
) -> tuple[list[Link], list[float]]:
    """The links, and the shares of their shapes.

    Each link's posterior is multiplied by the posterior that its two documents are a pair.
    """
    priors = np.log(shares)

    def through(scores: Array, is_open: bool, at: tuple[int, int]) -> Paths:
        gaps = np.full(scores.shape[1], priors[LINKS]), np.full(scores.shape[2], priors[LINKS + 1])
        return paths_through(scores + priors[:LINKS, None, None], gaps, is_open, at)

    @lru_cache(maxsize=10_000)
    def unrelated(sources: int, targets: int, is_open: bool) -> float:
        return through(np.zeros((LINKS, sources, targets)), is_open, (0, 0)).weight

    def align(window: Window) -> tuple[list[Link], Array]:
        scores = sum(kind.of_window(window) for kind in evidence)
        paths = through(scores, window.is_open, (window.source.start, window.target.start))
        by_chance = unrelated(len(window.source), len(window.target), window.is_open)
        pairing_posterior = float(special.expit(paths.weight - by_chance - _PAIRING_PENALTY))
        uses = paths.uses.copy()
        # An open window's margins are not real deletions, so use the source's deletion count.
        uses[-1] = uses[-2] if window.is_open else uses[-1]
        return [
            link._replace(score=link.score * pairing_posterior) for link in paths.links
        ], pairing_posterior * uses

    links, uses = [], _PRIOR_WEIGHT * np.array(SHAPE_PRIORS)
    pool = ThreadPoolExecutor(threads)
    try:
        for found, own in steps(pool.map(align, windows), "Aligning", len(windows)):
            links += [link for link in found if link.score > 0.02]
            uses += own
    finally:
        pool.shutdown(cancel_futures=True)
    return links, (uses / uses.sum()).tolist()


def match_out_of_order(
    sources: Array,
    candidates: Array,
    evidence: Sequence[Evidence],
    sizes: tuple[Array, Array],
    least: float,
) -> list[Link]:
    """Each source sentence's best candidate, if it beats the others, chance, and `least` a unit.

    The prior odds are one in the number of sentences searched, as no neighbour supports the pair.
    """
    rows, ranks = np.nonzero(candidates >= 0)
    if not len(rows):
        return []
    own, others = sources[rows], candidates[rows, ranks]
    odds = sum(kind.of_pairs(own, others) for kind in evidence)
    penalty = np.log(len(sizes[1])) + _OUT_OF_ORDER_PENALTY
    odds = np.minimum(odds - np.maximum(penalty, least * (sizes[0][own] + sizes[1][others])), 200)
    weights = np.exp(odds.astype(float))
    rivals = np.bincount(rows, weights)[rows] + np.bincount(others, weights)[others] - weights
    scores = weights / (1 + rivals)
    kept = np.flatnonzero(scores > 0.1)
    return [Link(int(own[n]), 1, int(others[n]), 1, float(scores[n])) for n in kept]
