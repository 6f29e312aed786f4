"""The two inputs of Moses: confusion networks, and lattices in PLF."""

import math
import re
from collections.abc import Iterator
from itertools import groupby

from s2tt._base.text.files import without_blank_end
from s2tt._io.lattices import syntax
from s2tt._io.lattices.syntax import Dialect, Lines, Records, at_line
from s2tt._values.lattice import Lattice
from s2tt._values.lattice_operations import Link
from s2tt._values.network import ConfusionNetwork

_NOTHING = "*EPS*"
_ARC = re.compile(
    r"""\(\s*(?:'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)")\s*,((?:\{[^}]*\}|[^(){}])*)\)"""
)
_SHAPE = re.compile(r"\((?:\((?:A,?)+\),?)*\)")


def read_cn(lines: Lines, _: Dialect) -> Records:
    """A blank line closes a network. A second in a row is an empty one, unless nothing follows."""
    slots, first = [], 1
    for line, text in lines[: len(without_blank_end([text for _, text in lines]))]:
        if fields := text.split():
            with at_line(line):
                slots.append(syntax.slot_of(fields[::2], [syntax.number(f) for f in fields[1::2]]))
        else:
            yield first, ConfusionNetwork(tuple(slots))
            slots, first = [], line + 1
    if slots:
        yield first, ConfusionNetwork(tuple(slots))


def write_cn(network: ConfusionNetwork, _: str) -> Iterator[str]:
    for slot in network.slots:
        yield " ".join(f"{arc.word or _NOTHING} {arc.posterior:.6g}" for arc in slot.arcs)
    yield "" if network.slots else f"{_NOTHING} 1\n"


def read_plf(lines: Lines, dialect: Dialect) -> Records:
    parsed = []
    for line, text in lines:
        with at_line(line):
            parsed.append((line, *_parse_plf(text)))
    # The file does not say whether its scores are logarithms. Moses' are not, cdec's are.
    scores = [link[3] for _, links, _ in parsed for link in links]
    are_logs = min(scores, default=0) < 0 or not any(scores)
    are_logs = are_logs if dialect.log_scores is None else dialect.log_scores
    for line, links, final in parsed:
        with at_line(line):
            scored = links if are_logs else [(*k[:3], syntax.log_of(k[3])) for k in links]
        yield line, syntax.ordered(scored, [line] * len(links), 0, final, {})


def _parse_plf(text: str) -> tuple[list[Link], int]:
    arcs, shape = _ARC.findall(text), "".join(_ARC.sub("A", text).split()) or "()"
    if not _SHAPE.fullmatch(shape) or shape.count("A") != len(arcs):
        is_cut = text.lstrip().startswith("(") and shape.count("(") > shape.count(")")
        raise ValueError("the lattice is cut off" if is_cut else "not a lattice in PLF")
    sizes = [node.count("A") for node in re.findall(r"[A,]+", shape) if "A" in node]
    origins = (node for node, size in enumerate(sizes) for _ in range(size))
    links: list[Link] = []
    for origin, (single, double, rest) in zip(origins, arcs, strict=True):
        fields = [field.strip(" {}") for field in rest.strip(" ,").split(",")]
        if len(fields) < 2:
            raise ValueError("an arc needs a word, a score and a distance")
        distance, word = syntax.whole_number(fields[-1]), re.sub(r"\\(.)", r"\1", single or double)
        if not 0 < distance <= len(sizes) - origin:
            problem = "leads past the last node" if distance else "is a cycle"
            raise ValueError(f"the arc of {word!r:.30} {problem}")
        score = syntax.number(fields[0].rpartition(":")[2].strip())
        links.append((origin, origin + distance, syntax.word_of(word), score))
    return links, len(sizes)


def write_plf(lattice: Lattice, _: str) -> Iterator[str]:
    """With probabilities, as Moses wants them, normalised at each node."""
    to_go = [-math.inf] * lattice.final_node + [0.0]
    for edge in reversed(lattice.edges):
        low, high = sorted((to_go[edge.origin], edge.score + to_go[edge.destination]))
        to_go[edge.origin] = high + math.log1p(math.exp(low - high))
    nodes = []
    for origin, edges in groupby(lattice.edges, lambda edge: edge.origin):
        arcs = ""
        for edge in edges:
            word = re.sub(r"['\\]", r"\\\g<0>", edge.word or _NOTHING)
            probability = math.exp(edge.score + to_go[edge.destination] - to_go[origin])
            arcs += f"('{word}',{probability:.6g},{edge.destination - origin}),"
        nodes.append(f"({arcs}),")
    yield f"({''.join(nodes)})"
