"""Lattices from networks and from unordered graphs, and their pruning."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from s2tt._values.lattice import Edge, Lattice
from s2tt._values.network import ConfusionNetwork

Link = tuple[Any, Any, str, float]
"""An edge between nodes of any name."""

_TIE = 1e-9


class CycleError(ValueError):
    def __init__(self, link: int) -> None:
        super().__init__("this link closes a cycle")
        self.link = link


def lattice_of(network: ConfusionNetwork) -> Lattice:
    """The network as a lattice. Scores are relative to each slot's best arc, which gets 0."""
    edges = (
        Edge(n, n + 1, arc.word, math.log(arc.posterior / top) if top else 0.0)
        for n, slot in enumerate(network.slots)
        for top in [slot.arcs[0].posterior]
        for arc in slot.arcs
        if arc.posterior or not top
    )
    times = [slot.start for slot in network.slots] + [slot.end for slot in network.slots[-1:]]
    return Lattice(tuple(edges), tuple(times))


def in_order(
    links: Sequence[Link], start: Hashable, end: Hashable, times: Mapping[Any, float] | None = None
) -> Lattice:
    """The links on paths from `start` to `end`, renumbered. Raises ValueError if there is none."""
    leaving = defaultdict(list)
    for number, link in enumerate(links):
        leaving[link[0]].append(number)
    finished: list[Hashable] = []
    is_open, useful, stack = {start: True}, {end}, [(start, iter(leaving[start]))]
    while stack:
        node, onward = stack[-1]
        if (step := next(onward, None)) is None:
            is_open[stack.pop()[0]] = False
            if node == end or any(links[n][1] in useful for n in leaving[node]):
                useful.add(node)
                finished.append(node)
        elif is_open.get(following := links[step][1]):
            raise CycleError(step)
        elif following not in is_open:
            is_open[following] = True
            stack.append((following, iter(leaving[following])))
    if not finished:
        raise ValueError("no path leads from the start to the end")
    place = {node: n for n, node in enumerate(reversed(finished))}
    edges = (Edge(place[a], place[b], w, s) for a, b, w, s in links if a in place and b in place)
    return Lattice(tuple(edges), tuple(times.get(node, 0.0) for node in place) if times else ())


def pruned(lattice: Lattice, beam: float, most_nodes: float = math.inf) -> Lattice:
    """Beam pruning: keep the edges on paths within `beam` of the best.

    The beam narrows until at most `most_nodes` are left.
    """
    final = lattice.final_node
    so_far, to_go = [0.0] + [-math.inf] * final, [-math.inf] * final + [0.0]
    for edge in lattice.edges:
        so_far[edge.destination] = max(so_far[edge.destination], so_far[edge.origin] + edge.score)
    for edge in reversed(lattice.edges):
        to_go[edge.origin] = max(to_go[edge.origin], edge.score + to_go[edge.destination])
    if to_go[0] == -math.inf:
        return Lattice()
    losses = sorted(to_go[0] - ahead - behind for ahead, behind in zip(so_far, to_go, strict=True))
    if len(losses) > most_nodes:
        beam = max(0.0, min(beam, losses[int(most_nodes)] - 1e-3))
    floor = to_go[0] - beam - _TIE * (1 + abs(to_go[0]))
    kept = [e for e in lattice.edges if so_far[e.origin] + e.score + to_go[e.destination] >= floor]
    times = dict(enumerate(lattice.times))
    return in_order([(e.origin, e.destination, e.word, e.score) for e in kept], 0, final, times)


def best_path(lattice: Lattice) -> Lattice:
    path = next((path for _, path in lattice.best_paths(1)), ())
    return Lattice(tuple(Edge(n, n + 1, edge.word, 0.0) for n, edge in enumerate(path)))


def lower_cased(lattice: Lattice) -> Lattice:
    """Lower-case a lattice that is all in capitals, as older recognisers write them."""
    if any(edge.word != edge.word.upper() for edge in lattice.edges):
        return lattice
    return replace(lattice, edges=tuple(replace(e, word=e.word.lower()) for e in lattice.edges))
