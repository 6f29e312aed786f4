"""The input lattice, prepared for the search: one symbol on each edge, and no ε."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from s2tt import Lattice
from s2tt._lab.bitext.compiled import Array
from s2tt_plugins.decoders.phrase.table import word_hash

NOTHING = ""
"""The symbol of the one edge that stands for a path of ε alone."""


class Edges(NamedTuple):
    """Sorted by origin: node n's edges begin at `firsts[n]`."""

    firsts: Array
    destinations: Array
    symbols: Array
    scores: Array
    epsilons: Array


@dataclass(frozen=True)
class Graph:
    edges: Edges
    labels: list[str]

    @property
    def final_node(self) -> int:
        return len(self.edges.firsts) - 2


_Step = tuple[float, int]
"""A recognition score and a number of ε arcs."""


def graph_of(
    lattice: Lattice, split: Callable[[str], list[str]], merit: Callable[[float, int], float]
) -> Graph:
    """`split` gives a word's symbols. Of two ways between the same symbols, `merit` keeps one."""
    steps: list[tuple[tuple[int, ...], tuple[int, ...], str, float, bool]] = []
    # Only an ε that is taken in place of a word counts. One that marks a silence is free.
    worded = {(edge.origin, edge.destination) for edge in lattice.edges if edge.word}
    for number, edge in enumerate(lattice.edges):
        symbols = split(edge.word) or [NOTHING]
        inner = [(edge.origin, number + 1, n) for n in range(len(symbols) - 1)]
        skips = (edge.origin, edge.destination) in worded
        nodes = [(edge.origin,), *inner, (edge.destination,)]
        for n, symbol in enumerate(symbols):
            steps.append((nodes[n], nodes[n + 1], symbol, 0.0 if n else edge.score, skips))
    place = {node: n for n, node in enumerate(sorted({(0,), *(n for s in steps for n in s[:2])}))}
    final = len(place) - 1

    # ε removal: each node gets the outgoing edges of its ε closure.
    leaving: dict[int, dict[tuple[int, str], _Step]] = defaultdict(dict)
    to_the_end: dict[int, _Step] = {final: (0.0, 0)}

    def keep(table: dict[Any, _Step], key: object, step: _Step) -> None:
        if key not in table or merit(*step) > merit(*table[key]):
            table[key] = step

    for start, end, symbol, score, skips in sorted(steps, key=lambda step: step[0], reverse=True):
        origin, destination = place[start], place[end]
        ending = to_the_end.get(destination)
        if symbol:
            if leaving[destination]:
                keep(leaving[origin], (destination, symbol), (score, 0))
            if ending:
                keep(leaving[origin], (final, symbol), (score + ending[0], ending[1]))
            continue
        for key, (more, epsilons) in leaving[destination].items():
            keep(leaving[origin], key, (score + more, epsilons + skips))
        if ending:
            keep(to_the_end, origin, (score + ending[0], ending[1] + skips))
    if 0 in to_the_end and final:
        leaving[0][final, NOTHING] = to_the_end[0]
    return _pack(leaving, final)


def _pack(leaving: dict[int, dict[tuple[int, str], _Step]], final: int) -> Graph:
    """Without the nodes that can no longer be reached."""
    reached = {0, final}
    for node in range(final):
        if node in reached:
            reached.update(destination for destination, _ in leaving[node])
    number = {node: n for n, node in enumerate(sorted(reached))}
    rows = [
        (number[to], label, *step) for node in number for (to, label), step in leaving[node].items()
    ]
    edges = Edges(
        np.cumsum([0, *(len(leaving[node]) for node in number)]),
        np.array([row[0] for row in rows], np.int64),
        np.array([word_hash(row[1].lower()) for row in rows], np.int64),
        np.array([row[2] for row in rows], np.float64),
        np.array([row[3] for row in rows], np.float64),
    )
    return Graph(edges, [row[1] for row in rows])
