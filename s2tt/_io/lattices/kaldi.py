"""Kaldi's lattices as text, compact or not."""

from collections.abc import Iterator

from s2tt._io.lattices import syntax
from s2tt._io.lattices.syntax import Dialect, LineError, Lines, Records, at_line
from s2tt._values.lattice import Lattice
from s2tt._values.lattice_operations import Link

_END = -1


def read_kaldi(lines: Lines, dialect: Dialect) -> Records:
    for (first, key), *body in syntax.paragraphs(lines):
        if "," in key and key.split()[0].isdecimal():
            raise LineError(first, "expected the lattice's key before its arcs")
        links = []
        for line, text in body:
            with at_line(line):
                links.append(_link(text.split(), dialect))
        if not links:
            yield first, Lattice()
            continue
        if all(link[1] != _END for link in links):
            raise LineError(body[-1][0], "cut off: the lattice has no final state")
        yield first, syntax.ordered(links, [line for line, _ in body], links[0][0], _END, {})


def _link(fields: list[str], dialect: Dialect) -> Link:
    has_weight = len(fields) in (2, 5) or (len(fields) == 4 and "," in fields[3])
    costs = fields.pop().split(",") if has_weight else ["0", "0"]
    if len(fields) not in (1, 3, 4) or len(costs) not in (2, 3):
        raise ValueError("expected `from to word graph,acoustic,ids` or a final state")
    score = -syntax.number(costs[0]) - dialect.acoustic_scale * syntax.number(costs[1])
    if len(fields) == 1:
        return syntax.whole_number(fields[0]), _END, "", score
    label = fields[-1]
    if dialect.symbols and label != "0" and label.isdecimal() and label not in dialect.symbols:
        raise ValueError(f"the word {label} is not in the list of symbols")
    word = "" if label == "0" else syntax.word_of(dialect.symbols.get(label, label))
    return syntax.whole_number(fields[0]), syntax.whole_number(fields[1]), word, score


def write_kaldi(lattice: Lattice, name: str) -> Iterator[str]:
    yield name
    for edge in lattice.edges:
        yield f"{edge.origin} {edge.destination} {edge.word or '<eps>'} {0 - edge.score:.6f},0,"
    yield f"{lattice.final_node} 0,0,\n"
