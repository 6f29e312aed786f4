"""What a subtitle file has beside its words, carried from the input to each output."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from s2tt._values.segment import Segment

Dialect = Literal["ass", "ssa"]
_Field = Annotated[str, Field(pattern=r"^[^,\r\n]*$")]
_Line = Annotated[str, Field(pattern=r"^[^\r\n]*$")]
_Index = Annotated[int, Field(ge=0)]


@dataclass(frozen=True)
class Event:
    """The fields of an ASS or SSA event. `number` is its place in the script."""

    number: int = 0
    layer: int = 0
    style: _Field = "Default"
    name: _Field = ""
    margins: tuple[int, int, int] = (0, 0, 0)
    effect: _Field = ""
    marked: bool = False


@dataclass(frozen=True)
class KeptEvent:
    """An event that is not translated, such as a comment or a drawing."""

    event: Event
    kind: _Field
    start: float
    end: float
    text: _Line


@dataclass(frozen=True)
class Script:
    """An ASS or SSA file without its dialogue. Sections before and after the events are text."""

    dialect: Dialect
    header: str
    kept: tuple[KeptEvent, ...] = ()
    trailer: str = ""


@dataclass(frozen=True)
class Tag:
    """Override blocks before the word at `place`. One that `closes` touches the word before."""

    place: _Index
    text: _Line
    closes: bool = False


@dataclass(frozen=True)
class TurnStart:
    """A new line begins at this word of the translation, and at this word of the source."""

    place: _Index
    source_place: _Index
    voice: _Line = ""


@dataclass(frozen=True)
class Markup:
    """A sign is set on `sign_lines` lines, however long they are."""

    turns: tuple[TurnStart, ...] = ()
    event: Event | None = None
    tags: tuple[Tag, ...] = ()
    sign_lines: _Index = 0


@dataclass(frozen=True, slots=True)
class CueSegment(Segment):
    """A cue of a subtitle file."""

    markup: Markup

    def to_dict(self) -> dict[str, Any]:
        return Segment.to_dict(self) | {"markup": asdict(self.markup, dict_factory=_without_empty)}


def _without_empty(fields: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, value in fields if value or name.endswith(("place", "style"))}
