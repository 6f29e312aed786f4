"""Minimum error rate training (Och): exact line searches over n-best lists."""

from typing import NamedTuple

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled, map_chunks
from s2tt_plugins.decoders.phrase.tuning.bleu import bleu

_STARTS = 4
_SWEEPS = 3
# Steps are bounded, because n-best lists are unreliable far from the weights that made them.
_LONGEST_STEP = 0.3
_LEAST_GAIN = 0.01


class Pool(NamedTuple):
    """The candidates of sentence n are the rows from `starts[n]`."""

    features: Array
    counts: Array
    starts: Array


def optimise(pool: Pool, weights: Array, is_free: Array, seed: int, threads: int) -> Array:
    """The mean of several randomised runs, which generalises better than the best of them."""

    def climb(number: int) -> Array:
        generator, point = np.random.default_rng([seed, number]), weights.copy()
        axes = np.eye(len(weights))[is_free]
        scores = np.einsum("ij,j", pool.features, point)
        for _ in range(_SWEEPS):
            slanted = generator.normal(size=(len(axes) // 2, len(weights))) * is_free
            slanted /= np.linalg.norm(slanted, axis=1, keepdims=True)
            for direction in generator.permutation(np.vstack([axes, slanted])):
                slopes = np.einsum("ij,j", pool.features, direction)
                step = best_step(scores, slopes, pool.counts, pool.starts)
                point, scores = point + step * direction, scores + step * slopes
        return point

    shares = map_chunks(lambda first, stop: list(map(climb, range(first, stop))), _STARTS, threads)
    return np.mean([point for share in shares for point in share], axis=0)


@compiled
def best_step(scores: Array, slopes: Array, counts: Array, starts: Array) -> float:
    """Och's line search: sweep each sentence's upper envelope for the step of highest BLEU."""
    totals, changes = np.zeros(counts.shape[1], np.int64), [(0.0, 0, 0)][:0]
    for n in range(len(starts) - 1):
        first, stop, here = starts[n], starts[n + 1], -_LONGEST_STEP
        winner = first + np.argmax(scores[first:stop] + here * slopes[first:stop])
        totals += counts[winner]
        while True:
            successor, crossing = -1, _LONGEST_STEP
            for rival in range(first, stop):
                gain = slopes[rival] - slopes[winner]
                if gain > 1e-9 and scores[winner] - scores[rival] < crossing * gain:
                    successor, crossing = rival, (scores[winner] - scores[rival]) / gain
            if successor < 0:
                break
            here = max(here, crossing)
            changes.append((here, winner, successor))
            winner = successor
    changes.sort()
    changes.append((_LONGEST_STEP, 0, 0))
    best, step, at_rest, here = -1.0, 0.0, 0.0, -_LONGEST_STEP
    for crossing, loser, winner in changes:
        if crossing > here:
            value = bleu(totals)
            at_rest = value if here <= 0 < crossing else at_rest
            if value > best:
                best, step = value, (here + crossing) / 2
        totals += counts[winner] - counts[loser]
        here = crossing
    return step if best > at_rest + _LEAST_GAIN else 0.0
