"""The lattices that PocketSphinx writes: HTK's syntax, with a word and its start on each node."""

import math
import random
import re
from collections import Counter, defaultdict
from itertools import groupby

from s2tt import EPSILON, Edge, Lattice

_MIN_LINK_POSTERIOR = 1e-4
_NODE = re.compile(r"^I=(\d+)\s+t=(\S+)\s+W=(\S+)", re.MULTILINE)
_LINK = re.compile(r"^J=\d+\s+S=(\d+)\s+E=(\d+).*\sp=(\S+)", re.MULTILINE)


def word_of(label: str) -> str:
    """Without a pronunciation's number. Silences and noises are no words."""
    return EPSILON if label.startswith(("<", "[", "!", "++")) else re.sub(r"\(\d+\)$", "", label)


def parse_lattice(text: str) -> Lattice:
    """Links carry posteriors. Divided by their node's, they multiply to the path's."""
    nodes = {int(i): (float(time), word_of(word)) for i, time, word in _NODE.findall(text)}
    links = [(int(a), int(b), float(p)) for a, b, p in _LINK.findall(text)]
    links = [link for link in links if link[2] >= _MIN_LINK_POSTERIOR]
    if not links:
        return Lattice()
    leaving: dict[int, float] = defaultdict(float)
    for origin, _, posterior in links:
        leaving[origin] += posterior
    order = sorted({node for a, b, _ in links for node in (a, b)}, key=lambda n: nodes[n][0])
    place = {node: index for index, node in enumerate(order)}
    edges = [
        Edge(place[a], place[b], nodes[a][1], math.log(p / leaving[a]))
        for a, b, p in links
        if place[a] < place[b]
    ]
    # If speech runs to the very end, the last node holds a word too.
    return Lattice((*edges, Edge(len(order) - 1, len(order), nodes[order[-1]][1], 0.0)))


def drawn_paths(lattice: Lattice, count: int) -> Counter[tuple[str, ...]]:
    """Sample word strings by their probability, with a fixed seed.

    The best single paths would be too short: a word's probability is spread over its many possible
    times, and that of a silence is not.
    """
    leaving = {node: list(edges) for node, edges in groupby(lattice.edges, lambda e: e.origin)}
    chooser, final, drawn = random.Random(0), lattice.final_node, Counter[tuple[str, ...]]()
    for _ in range(count):
        node, words = 0, []
        while node in leaving:
            (edge,) = chooser.choices(leaving[node], [math.exp(e.score) for e in leaving[node]])
            node = edge.destination
            words.append(edge.word)
        if node == final:
            drawn[tuple(filter(None, words))] += 1
    return drawn
