"""From an n-best list to a confusion network."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from rapidfuzz.distance import Indel

from s2tt._base.text.words import word_key
from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Hypothesis, Slot

_Column = list[str]  # One slot's word in each hypothesis aligned so far.
_GAP_COST = 1.0
_MOST_JOINED_PATHS = 10


def softmax(scores: Sequence[float], temperature: float = 1.0) -> list[float]:
    """Turn log scores into probabilities. A higher `temperature` makes them more even."""
    top = max(scores)
    weights = [math.exp((score - top) / temperature) for score in scores]
    total = sum(weights)
    return [weight / total for weight in weights]


def network_from_nbest(
    hypotheses: Sequence[Sequence[str]],
    posteriors: Sequence[float],
    times: Sequence[tuple[float, float]],
) -> ConfusionNetwork:
    """Align word lists, the recogniser's best first, into slots.

    `times` holds the start and end of each word of the first hypothesis. Spellings that differ
    only in case or punctuation share an arc; the paths keep their own.
    """
    if len(times) != len(hypotheses[0]) or len(posteriors) != len(hypotheses):
        raise ValueError("expected a time for each best word and a posterior for each hypothesis")
    columns = [[word] for word in hypotheses[0]]
    for count, words in enumerate(hypotheses[1:], start=1):
        columns = _add_hypothesis(columns, words, count)

    total = sum(posteriors)
    weights = [posterior / total for posterior in posteriors]
    slots = []
    remaining = iter(times)
    end = times[0][0] if times else 0.0
    for column in columns:
        start, end = next(remaining) if column[0] else (end, end)
        slots.append(Slot(_arcs(column, weights), start, end))
    paths = tuple(
        Hypothesis(tuple(column[rank] for column in columns), weight)
        for rank, weight in enumerate(weights)
    )
    return ConfusionNetwork(tuple(slots), paths).between(0, len(slots))


def _arcs(column: _Column, weights: Sequence[float]) -> tuple[Arc, ...]:
    arcs: dict[str, Arc] = {}
    for word, weight in zip(column, weights, strict=True):
        known = arcs.get(word_key(word), Arc(word, 0.0))
        arcs[word_key(word)] = Arc(known.word, min(1.0, known.posterior + weight))
    return tuple(arcs.values())


def _add_hypothesis(columns: list[_Column], words: Sequence[str], count: int) -> list[_Column]:
    """Edit-distance alignment of `words` with columns that hold `count` hypotheses."""
    keys = [word_key(word) for word in words]
    held = [{word_key(word) for word in column if word} for column in columns]
    skips = [0.01 if EPSILON in column else _GAP_COST for column in columns]
    matches = [
        [0.0 if key in rivals else min(_distance(key, r) for r in rivals) for key in keys]
        for rivals in held
    ]
    cost = [[j * _GAP_COST for j in range(len(keys) + 1)]]
    for skip, match in zip(skips, matches, strict=True):
        above, row = cost[-1], [cost[-1][0] + skip]
        for j, substitution in enumerate(match):
            row.append(min(above[j] + substitution, above[j + 1] + skip, row[j] + _GAP_COST))
        cost.append(row)

    aligned = []
    i, j = len(columns), len(keys)
    while i or j:
        if i and j and cost[i][j] == cost[i - 1][j - 1] + matches[i - 1][j - 1]:
            i, j = i - 1, j - 1
            aligned.append([*columns[i], words[j]])
        elif i and (not j or cost[i][j] == cost[i - 1][j] + skips[i - 1]):
            i -= 1
            aligned.append([*columns[i], EPSILON])
        else:
            j -= 1
            aligned.append([*[EPSILON] * count, words[j]])
    return aligned[::-1]


@lru_cache(maxsize=16384)
def _distance(first: str, second: str) -> float:
    """The substitution cost. It is lower for similar spellings, which probably sound alike."""
    return 0.5 + 0.75 * Indel.normalized_distance(first, second)


def join_networks(networks: Sequence[ConfusionNetwork]) -> ConfusionNetwork:
    """Consecutive networks as one. Paths are paired by rank, so that each keeps its posterior."""
    networks = [network for network in networks if network.slots]
    if len(networks) < 2:
        return networks[0] if networks else ConfusionNetwork()
    ranked = [network.hypotheses(_MOST_JOINED_PATHS) for network in networks]
    weights = [[path.posterior + 1e-9 for path in paths] for paths in ranked]
    ends = [[end / sum(own) for end in accumulate(own)] for own in weights]
    paths = []
    for low, high in pairwise(sorted({0.0, *(end for own in ends for end in own)})):
        ranks = (min(bisect_right(own, low), len(own) - 1) for own in ends)
        words = (word for own, n in zip(ranked, ranks, strict=True) for word in own[n].words)
        paths.append(Hypothesis(tuple(words), high - low))
    slots = tuple(slot for network in networks for slot in network.slots)
    return ConfusionNetwork(slots, tuple(paths)).between(0, len(slots))
