"""HTK's Standard Lattice Format."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from s2tt._io.lattices import syntax
from s2tt._io.lattices.syntax import Dialect, LineError, Lines, Records, at_line
from s2tt._values.lattice import Lattice
from s2tt._values.lattice_operations import Link

_FIELD = re.compile(r"""\s*([^\s=]+)=("(?:\\.|[^"\\])*"(?!\S)|(?:\\.|\S)*)""")
_SHORT_NAMES = {
    "NODES": "N", "LINKS": "L", "WORD": "W", "START": "S", "END": "E", "SUBLAT": "S",
    "time": "t", "acoustic": "a", "language": "l",
}  # fmt: skip
_Row = tuple[int, dict[str, str]]


def read_slf(lines: Lines, _: Dialect) -> Records:
    """A header after a body begins another lattice."""
    header: list[_Row] = []
    body: list[_Row] = []
    for line, text in lines:
        if text.strip() and not text.lstrip().startswith("#"):
            with at_line(line):
                fields = _fields(text)
            is_body = "I" in fields or "J" in fields
            if body and not is_body:
                yield _lattice(header, body)
                header, body = [], []
            (body if is_body else header).append((line, fields))
    if header or body:
        yield _lattice(header, body)


def _fields(text: str) -> dict[str, str]:
    fields, position, text = {}, 0, text.rstrip()
    while position < len(text):
        if not (match := _FIELD.match(text, position)):
            raise ValueError(f"expected name=value, not {text[position:].strip()!r:.30}")
        fields[_SHORT_NAMES.get(match[1], match[1])] = _unescaped(match[2])
        position = match.end()
    return fields


def _unescaped(value: str) -> str:
    if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
        value = value[1:-1]
    if "\\" not in value:
        return value
    data = re.sub(
        rb"\\([0-3][0-7]{2})|\\(.)", lambda m: m[2] or bytes([int(m[1], 8)]), value.encode()
    )
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _lattice(header_rows: list[_Row], body: list[_Row]) -> tuple[int, Lattice]:
    first, last = (header_rows + body)[0][0], (header_rows + body)[-1][0]
    header: dict[str, float] = {}
    for line, fields in header_rows:
        with at_line(line):
            if "S" in fields:
                raise ValueError("sub-lattices are not supported")
            names = (
                "N",
                "L",
                "start",
                "end",
                "base",
                "lmscale",
                "acscale",
                "prscale",
                "wdpenalty",
                "tscale",
            )
            header |= {name: syntax.number(fields[name]) for name in names if name in fields}
    if not {"N", "L"} <= header.keys():
        raise LineError(first, "the header lacks N= and L=, the numbers of nodes and links")
    words, times = {}, {}
    for line, fields in (row for row in body if "I" in row[1]):
        with at_line(line):
            node = syntax.whole_number(fields["I"])
            words[node] = syntax.word_of(fields.get("W", ""))
            times[node] = syntax.number(fields.get("t", "0")) * header.get("tscale", 1)
    rows = [row for row in body if "I" not in row[1]]
    if (len(words), len(rows)) != (header["N"], header["L"]):
        expected = f"{header['N']:.0f} nodes and {header['L']:.0f} links"
        raise LineError(last, f"cut off: expected {expected}, found {len(words)} and {len(rows)}")
    if not rows:
        return first, Lattice()

    links: list[Link] = []
    for line, fields in rows:
        with at_line(line):
            origin, end = (syntax.whole_number(fields.get(name, "")) for name in "SE")
            if origin not in words or end not in words:
                raise ValueError("the link names a node that does not exist")
            word = syntax.word_of(fields["W"]) if "W" in fields else words[end]
            links.append((origin, end, word, _score(fields, header, bool(word))))
    if all("p" in fields and "l" not in fields for _, fields in rows):
        links = _by_posteriors(links, rows)
    origins, ends = ({link[side] for link in links} for side in (0, 1))
    start = header.get("start", min(origins - ends or origins))
    finals = {header["end"]} if "end" in header else ends - origins
    # Two more links bring in a word on the first node, and join several last nodes.
    links += [(-1, start, words.get(int(start), ""), 0.0), *((n, -2, "", 0.0) for n in finals)]
    times |= {-1: times.get(int(start), 0.0), -2: max(times.values())}
    numbers = [line for line, _ in rows] + [last] * (1 + len(finals))
    return first, syntax.ordered(links, numbers, -1, -2, times)


def _score(fields: dict[str, str], header: dict[str, float], is_word: bool) -> float:
    """A link's total score, divided by the LM scale so that it is fit for posteriors."""
    base, total = header.get("base", math.e), header.get("wdpenalty", 0.0) * is_word
    for name, scale in (("a", "acscale"), ("l", "lmscale"), ("r", "prscale")):
        if name in fields:
            value = syntax.number(fields[name])
            total += header.get(scale, 1.0) * (value if base else syntax.log_of(value))
    return total * syntax.log_of(base or math.e) / (header.get("lmscale") or 1.0)


def _by_posteriors(links: list[Link], rows: list[_Row]) -> list[Link]:
    """Score links by their posteriors, because PocketSphinx writes no language model scores."""
    logs, leaving = [], defaultdict[int, float](float)
    for link, (line, fields) in zip(links, rows, strict=True):
        with at_line(line):
            logs.append(syntax.log_of(posterior := syntax.number(fields["p"])))
        leaving[link[0]] += posterior
    return [
        (*k[:3], log - syntax.log_of(leaving[k[0]])) for k, log in zip(links, logs, strict=True)
    ]


def write_slf(lattice: Lattice, name: str) -> Iterator[str]:
    yield from (
        "VERSION=1.0",
        f"UTTERANCE={name}",
        f"N={lattice.final_node + 1} L={len(lattice.edges)}",
    )
    for node in range(lattice.final_node + 1):
        yield f"I={node}" + (f" t={lattice.times[node]:.2f}" if lattice.times else "")
    for n, edge in enumerate(lattice.edges):
        word = re.sub(r"""^['"]|\\""", r"\\\g<0>", edge.word) or "!NULL"
        yield f"J={n} S={edge.origin} E={edge.destination} W={word} l={edge.score:.6f}"
