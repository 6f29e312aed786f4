"""SRILM's word meshes."""

from collections.abc import Iterator
from dataclasses import replace

from s2tt._io.lattices import syntax
from s2tt._io.lattices.syntax import Dialect, LineError, Lines, Records, at_line
from s2tt._values.network import ConfusionNetwork, Slot

_SKIPPED = ("name", "reference", "hyps", "time")


def read_mesh(lines: Lines, _: Dialect) -> Records:
    """A `name` or a second `numaligns` begins another mesh."""
    rows: list[tuple[int, list[str]]] = []
    has_size = False
    for line, text in lines:
        if fields := text.split():
            if has_size and fields[0] in ("name", "numaligns"):
                yield _mesh(rows)
                rows, has_size = [], False
            rows.append((line, fields))
            has_size |= fields[0] == "numaligns"
    if rows:
        yield _mesh(rows)


def _mesh(rows: list[tuple[int, list[str]]]) -> tuple[int, ConfusionNetwork]:
    slots: dict[int, Slot] = {}
    size, total = -1, 1.0
    for line, fields in rows:
        with at_line(line):
            match fields:
                case ["numaligns", count]:
                    size = syntax.whole_number(count)
                case ["posterior", mass]:
                    total = syntax.number(mass)
                case ["align", place, *arcs]:
                    weights = [syntax.number(field) for field in arcs[1::2]]
                    slots[syntax.whole_number(place)] = syntax.slot_of(arcs[::2], weights, total)
                case ["info", place, word, start, duration, *_]:
                    slot = slots.get(n := syntax.whole_number(place))
                    if slot and slot.arcs[0].word == word:
                        begin = syntax.number(start)
                        slots[n] = replace(slot, start=begin, end=begin + syntax.number(duration))
                case [keyword, *_] if keyword not in _SKIPPED:
                    raise ValueError(f"not a line of a word mesh: {' '.join(fields)!r:.40}")
    if size != len(slots) or max(slots, default=-1) >= size:
        wanted = f"{size} slots" if size >= 0 else "`numaligns`"
        raise LineError(rows[-1][0], f"cut off: expected {wanted}, found {len(slots)} slots")
    return rows[0][0], ConfusionNetwork(tuple(slots[n] for n in range(size)))


def write_mesh(network: ConfusionNetwork, name: str) -> Iterator[str]:
    yield from (f"name {name}", f"numaligns {len(network)}", "posterior 1")
    for n, slot in enumerate(network.slots):
        yield f"align {n} " + " ".join(
            f"{a.word or '*DELETE*'} {a.posterior:.6g}" for a in slot.arcs
        )
