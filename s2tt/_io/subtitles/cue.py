"""A subtitle file as it is read."""

from dataclasses import dataclass
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.direction import without_direction_marks
from s2tt._base.text.words import printable
from s2tt._io.subtitles.markup import Event, Script, Tag

LONGEST_CUE = 2000
WORD_JOINER = "\u2060"


@dataclass(frozen=True)
class Cue:
    """Times are in seconds, and the `lines` are without markup.

    `voices` has one for each line, or none. The place of each of the `tags` counts the characters
    before it, without spaces.
    """

    start: float
    end: float
    lines: tuple[str, ...]
    voices: tuple[str, ...] = ()
    event: Event | None = None
    tags: tuple[Tag, ...] = ()
    is_sign: bool = False


@dataclass(frozen=True)
class Subtitles:
    cues: list[Cue]
    script: Script | None = None


def clean(line: str) -> str:
    return " ".join(without_direction_marks(printable(line)).replace(WORD_JOINER, "").split())


def fault_at(path: Path, index: int, cause: str) -> InputError:
    """`index` counts lines from 0."""
    return InputError(f"{path}: line {index + 1}: {cause}")


def check_cue(cue: Cue, path: Path, index: int) -> Cue:
    if cue.end < cue.start:
        raise fault_at(path, index, "the cue ends before it starts")
    if sum(map(len, cue.lines)) > LONGEST_CUE:
        raise fault_at(path, index, f"the cue is over the limit of {LONGEST_CUE} characters")
    return cue


def seconds_of(hours: str, minutes: str, seconds: str, fraction: str) -> float:
    whole = 3600 * int(hours) + 60 * int(minutes) + int(seconds)
    return (1000 * whole + int(fraction.ljust(3, "0"))) / 1000
