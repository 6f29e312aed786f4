"""Documents as they are stored: text, JSON Lines or subtitles, in a folder or a single file."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines
from s2tt._base.text.structured import parse_json
from s2tt._base.text.words import ends_sentence
from s2tt._io.subtitles.reading import is_subtitles, read_cues

log = logging.getLogger(__name__)

_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_/.]?)(\d\d)\2(\d\d)(?!\d)")
_TEXT_FIELDS = ("text", "content", "body")


@dataclass(frozen=True)
class RawDocument:
    name: str
    lines: list[str]
    date: date | None
    is_prose: bool = False
    """Whether its line breaks are known not to be sentence boundaries."""


def files_in(place: Path) -> list[Path]:
    if not place.is_dir():
        return [place]
    found = (path for path in sorted(place.rglob("*")) if path.is_file())
    return [p for p in found if not any(part[0] == "." for part in p.relative_to(place).parts)]


def read_documents(path: Path, place: Path) -> Iterator[RawDocument]:
    """A document's name leaves out its endings, which may be its language."""
    inside = path.relative_to(place) if place.is_dir() else Path()
    name, dated = re.sub(r"(\.[A-Za-z]{2,5})+$", "", inside.as_posix()), _date(inside.as_posix())
    if is_subtitles(path.name):
        yield _from_cues(name, [" ".join(cue.lines) for cue in read_cues(path)], dated)
    elif {".jsonl", ".ndjson", ".json"} & {suffix.lower() for suffix in path.suffixes}:
        yield from _from_json_lines(path, dated)
    else:
        yield RawDocument(name, read_lines(path), dated)


def _from_cues(name: str, cues: list[str], dated: date | None) -> RawDocument:
    """Punctuated cues are joined, as sentences span them. Otherwise each cue is a sentence."""
    is_prose = sum(map(ends_sentence, cues)) > len(cues) / 10
    return RawDocument(name, [" ".join(cues)] if is_prose else cues, dated, is_prose)


def _from_json_lines(path: Path, dated: date | None) -> Iterator[RawDocument]:
    for number, line in enumerate(read_lines(path), start=1):
        if not line.strip():
            continue
        place = f"{path}: line {number}"
        fields = parse_json(line, place)
        known = [key for key in _TEXT_FIELDS if isinstance(fields, dict) and key in fields]
        if not known or not isinstance(text := fields[known[0]] or "", str):
            raise InputError(f'{place}: expected an object with a "text"')
        own = _date(str(fields["date"])) if fields.get("date") else dated
        if fields.get("date") and not own:
            raise InputError(
                f"{place}: expected a date like 2024-03-31, not {fields['date']!r:.40}"
            )
        yield RawDocument(
            str(fields.get("id", "")), text.encode(errors="replace").decode().splitlines(), own
        )


def _date(text: str) -> date | None:
    if match := _DATE.search(text):
        with suppress(ValueError):
            return date(int(match[1]), int(match[3]), int(match[4]))
    return None
