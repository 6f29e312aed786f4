"""What the readers share."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from s2tt._values.lattice import Lattice
from s2tt._values.lattice_operations import CycleError, Link, in_order
from s2tt._values.network import EPSILON, Arc, ConfusionNetwork, Slot

Record = Lattice | ConfusionNetwork
Records = Iterator[tuple[int, Record]]
"""Each with the number of its first line."""

Lines = Sequence[tuple[int, str]]

_NO_WORD = re.compile(
    r"\*(EPS|DELETE)\*|!(NULL|SENT_START|SENT_END|ENTER|EXIT|SIL)|<[/\w]+>|\[\w+\]|\+\+\w+\+\+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Dialect:
    """What a file does not say about itself. None for `log_scores` means to guess."""

    log_scores: bool | None = None
    acoustic_scale: float = 0.1
    symbols: Mapping[str, str] = field(default_factory=dict)


class LineError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


@contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError) as error:
        raise LineError(line, str(error)) from error


def word_of(label: str) -> str:
    """Marks for nothing, sentence ends, silence, noise and unknown words are all ε."""
    return EPSILON if _NO_WORD.fullmatch(label) else label


def number(text: str) -> float:
    try:
        if abs(value := float(text)) < 1e30:
            return value
    except ValueError:
        pass
    raise ValueError(f"{text!r:.30} is not a number")


def whole_number(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10):
        raise ValueError(f"{text!r:.30} is not a whole number")
    return int(text)


def log_of(probability: float) -> float:
    if probability < 0:
        raise ValueError(f"the probability {probability:g} is negative")
    return math.log(max(probability, 1e-40))


def slot_of(words: Sequence[str], weights: Sequence[float], total: float = 1.0) -> Slot:
    """Weights are scaled down if they add up to more than `total`."""
    if not words or len(words) != len(weights):
        raise ValueError("cut off: expected a probability after each word")
    if min(weights) < 0:
        raise ValueError(f"the probability {min(weights):g} is negative")
    scale = max(total, sum(weights)) or 1.0
    return Slot(tuple(Arc(word_of(w), p / scale) for w, p in zip(words, weights, strict=True)))


def paragraphs(lines: Lines) -> Iterator[Lines]:
    """Runs of lines between blank ones."""
    run: list[tuple[int, str]] = []
    for line in (*lines, (0, "")):
        if line[1].strip():
            run.append(line)
        elif run:
            yield run
            run = []


def ordered(
    links: Sequence[Link],
    lines: Sequence[int],
    start: object,
    end: object,
    times: Mapping[int, float],
) -> Lattice:
    """`lines` has the line of each link."""
    try:
        return in_order(links, start, end, times)
    except ValueError as error:
        raise LineError(
            lines[error.link if isinstance(error, CycleError) else -1], str(error)
        ) from error
