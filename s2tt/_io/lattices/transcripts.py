"""Files that hold one path only: plain text, and NIST's timed words (CTM)."""

from collections.abc import Iterator

from s2tt._base.text.words import split_words
from s2tt._io.lattices import syntax
from s2tt._io.lattices.syntax import Dialect, Lines, Records, at_line
from s2tt._values.network import Arc, ConfusionNetwork, Slot


def read_text(lines: Lines, _: Dialect) -> Records:
    return ((line, ConfusionNetwork.from_words(split_words(text))) for line, text in lines)


def write_text(network: ConfusionNetwork, _: str) -> Iterator[str]:
    yield network.best.text


def read_ctm(lines: Lines, _: Dialect) -> Records:
    """One record for each channel of each recording. Of listed alternatives, the first is taken."""
    records: dict[tuple[str, ...], tuple[int, list[Slot]]] = {}
    is_other_alternative = False
    for line, text in lines:
        if not (fields := text.split()) or fields[0].startswith(";;"):
            continue
        with at_line(line):
            if len(fields) < 5:
                raise ValueError("cut off: expected recording, channel, start, duration and word")
            slots = records.setdefault(tuple(fields[:2]), (line, []))[1]
            if fields[4].startswith("<ALT"):
                is_other_alternative = fields[4] == "<ALT>"
            elif not is_other_alternative:
                start, duration = map(syntax.number, fields[2:4])
                confidence = syntax.number(fields[5]) if fields[5:6] not in ([], ["NA"]) else 1.0
                # CTM fixes no scale for confidences, so one outside 0 to 1 is taken as 1.
                arc = Arc(
                    syntax.word_of(fields[4].strip("()")), confidence if 0 <= confidence <= 1 else 1
                )
                slots.append(Slot((arc,), start, start + duration))
    for line, slots in records.values():
        yield line, ConfusionNetwork(tuple(sorted(slots, key=lambda slot: slot.start)))


def write_ctm(network: ConfusionNetwork, name: str) -> Iterator[str]:
    words = list(zip(network.slots, network.best.words, strict=True))
    for slot, word in (pair for pair in words if pair[1]):
        times = f"{slot.start:.2f} {slot.end - slot.start:.2f}"
        yield f"{name} A {times} {word} {slot.posterior_of(word):.3f}"
