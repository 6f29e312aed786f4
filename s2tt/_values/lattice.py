"""The word lattice: every path a recogniser kept, as a directed acyclic graph."""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass

from s2tt._values.nbest import network_from_nbest, softmax
from s2tt._values.network import ConfusionNetwork


@dataclass(frozen=True, slots=True)
class Edge:
    """A word, or EPSILON, between two nodes. `score` is a natural logarithm."""

    origin: int
    destination: int
    word: str
    score: float


@dataclass(frozen=True, slots=True)
class Lattice:
    """Nodes are numbered in topological order: paths run from node 0 to the highest.

    `times`, where known, gives each node's time in seconds.
    """

    edges: tuple[Edge, ...] = ()
    times: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not all(0 <= edge.origin < edge.destination for edge in self.edges):
            raise ValueError("every edge must lead to a node with a higher number")
        if self.times and len(self.times) <= self.final_node:
            raise ValueError("expected a time for each node")
        object.__setattr__(self, "edges", tuple(sorted(self.edges, key=lambda e: e.origin)))

    @property
    def final_node(self) -> int:
        return max((edge.destination for edge in self.edges), default=0)

    def best_paths(self, limit: int) -> list[tuple[float, tuple[Edge, ...]]]:
        """The score and word edges of the best paths that differ in their words, best first."""
        final = self.final_node
        leaving = defaultdict(list)
        to_go = [-math.inf] * final + [0.0]
        for edge in reversed(self.edges):
            leaving[edge.origin].append(edge)
            to_go[edge.origin] = max(to_go[edge.origin], edge.score + to_go[edge.destination])

        # A* with an exact heuristic. Among ties the path that is furthest along goes first.
        found: list[tuple[float, tuple[Edge, ...]]] = []
        seen = set()
        queue: list[tuple[float, int, int, float, tuple[Edge, ...]]] = [(0.0, 0, 0, 0.0, ())]
        pushed = 0
        while queue and len(found) < limit:
            _, negated_node, _, score, path = heapq.heappop(queue)
            node = -negated_node
            state = (node, tuple(edge.word for edge in path))
            if state in seen:
                continue
            seen.add(state)
            if node == final:
                found.append((score, path))
            for edge in leaving[node]:
                bound = score + edge.score + to_go[edge.destination]
                if bound > -math.inf:
                    pushed += 1
                    longer = (*path, edge) if edge.word else path
                    rank = round(-bound, 9)
                    heapq.heappush(
                        queue, (rank, -edge.destination, pushed, score + edge.score, longer)
                    )
        return found

    def to_network(self, limit: int = 50, temperature: float = 1.0) -> ConfusionNetwork:
        """The `limit` best paths as a network, weighted by a softmax of their scores."""
        paths = self.best_paths(limit)
        if not paths:
            return ConfusionNetwork()
        times = self.times or [0.0] * (self.final_node + 1)
        return network_from_nbest(
            [[edge.word for edge in path] for _, path in paths],
            softmax([score for score, _ in paths], temperature),
            [(times[edge.origin], times[edge.destination]) for edge in paths[0][1]],
        )
