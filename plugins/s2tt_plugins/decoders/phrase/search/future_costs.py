"""Future costs and distances between lattice nodes, and coverage as a list of gaps."""

from typing import NamedTuple

import numpy as np

from s2tt._lab.bitext.compiled import Array, compiled
from s2tt_plugins.decoders.phrase.search.graph import Edges
from s2tt_plugins.decoders.phrase.search.translation_options import TranslationOptions

MOST_GAPS = 4
"""Gaps are the stretches still to translate, as pairs of nodes in rising order, then -1."""

FAR = 10**6


class FutureCosts(NamedTuple):
    """For each two nodes: the fewest and most words between them, and the future cost.

    `spans` holds where each span's options begin; those from node n begin at `node_spans[n]`.
    """

    nearest: Array
    farthest: Array
    future: Array
    spans: Array
    node_spans: Array


def estimate_future_costs(edges: Edges, options: TranslationOptions) -> FutureCosts:
    spans = np.flatnonzero(np.diff(options.origins << 32 | options.destinations, prepend=-1))
    node_spans = np.searchsorted(options.origins[spans], np.arange(len(edges.firsts)))
    spans = np.append(spans, len(options.origins))
    return FutureCosts(*_between(edges, options, spans, node_spans), spans, node_spans)


@compiled
def _between(
    edges: Edges, options: TranslationOptions, spans: Array, node_spans: Array
) -> tuple[Array, Array, Array]:
    size = len(edges.firsts) - 1
    nearest, farthest = np.full((size, size), FAR, np.int32), np.full((size, size), -FAR, np.int32)
    future = np.full((size, size), -np.inf)
    for node in range(size - 1, -1, -1):
        nearest[node, node] = farthest[node, node] = future[node, node] = 0
        for via in edges.destinations[edges.firsts[node] : edges.firsts[node + 1]]:
            for goal in range(via, size):
                nearest[node, goal] = min(nearest[node, goal], nearest[via, goal] + 1)
                farthest[node, goal] = max(farthest[node, goal], farthest[via, goal] + 1)
        for best in spans[node_spans[node] : node_spans[node + 1]]:
            via, estimate = options.destinations[best], options.estimates[best]
            for goal in range(via, size):
                future[node, goal] = max(future[node, goal], estimate + future[via, goal])
    return nearest, farthest, future


@compiled
def cover(gaps: Array, origin: int, destination: int, left: Array) -> None:
    """Write into `left` the gaps that remain once a span inside one of them is translated."""
    size = 0
    for n in range(0, 2 * MOST_GAPS, 2):
        start, end = gaps[n], gaps[n + 1]
        is_split = start <= origin and destination <= end
        for first, last in (
            (start, origin if is_split else end),
            (destination if is_split else end, end),
        ):
            if first != last:
                left[size], left[size + 1] = first, last
                size += 2
    left[size:] = -1
