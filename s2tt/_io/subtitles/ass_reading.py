"""Parsing ASS and SSA.

Events are parsed here, because pysubs2 ignores their Format line and names no line in an error.
"""

import re
from pathlib import Path

from pysubs2.formats.substation import EVENT_FIELDS

from s2tt._base.errors import InputError
from s2tt._io.subtitles.ass_header import SECTION, dialect_of, styles_of
from s2tt._io.subtitles.ass_text import has_karaoke, parse_text, placement
from s2tt._io.subtitles.cue import Cue, check_cue, fault_at, seconds_of
from s2tt._io.subtitles.markup import Event, KeptEvent, Script

_KINDS = ("dialogue", "comment", "picture", "sound", "movie", "command")
_TIME = re.compile(r"(-?)(\d{1,4}):(\d{1,2}):(\d{1,2})(?:[.:](\d{1,3}))?")
_NUMBER = re.compile(r"-?\d{1,9}")
_SIGN_STYLE = re.compile(
    r"sign|title(?<!subtitle)|typeset|screen(?<!offscreen)|\bts\b", re.IGNORECASE
)
_GENERATED = "fx"
"""The effect of the events that a karaoke template makes, one for each syllable."""


def is_script(lines: list[str]) -> bool:
    first = next((line for line in map(str.strip, lines) if line and line[0] != ";"), "")
    return bool(SECTION.fullmatch(first)) and any(map(_is_events_heading, lines))


def parse_script(lines: list[str], path: Path) -> tuple[list[Cue], Script]:
    """The cues in order of time, and all else that the file holds."""
    first = next((n for n, line in enumerate(lines) if _is_events_heading(line)), None)
    if first is None:
        raise InputError(f"{path}: it has no [Events] section, so it is not ASS or is cut off")
    header = "\n".join(lines[:first]).strip()
    dialect = dialect_of(header)
    names, in_events = EVENT_FIELDS[dialect], True
    cues, kept, trailer = list[Cue](), list[KeptEvent](), list[str]()
    for index, line in enumerate(map(str.strip, lines[first:]), start=first):
        in_events = _is_events_heading(line) if SECTION.fullmatch(line) else in_events
        kind, _, rest = (part.strip() for part in line.partition(":"))
        if not in_events:
            trailer.append(line)
        elif kind.lower() == "format":
            names = [name.strip().lower() for name in rest.split(",")]
            if not {"start", "end"} <= set(names) or names[-1] != "text":
                raise fault_at(path, index, "the Format needs Start, End and, last, Text")
        elif kind.lower() in _KINDS:
            event = _event(kind.title(), rest, names, len(cues) + len(kept), path, index)
            if cue := _cue(event):
                cues.append(check_cue(cue, path, index))
            else:
                kept.append(event)
        elif line and line[0] not in ";!" and not _is_events_heading(line):
            raise fault_at(path, index, f"expected an event such as Dialogue, not {line[:30]!r}")
    script = Script(dialect, header, tuple(kept), "\n".join(trailer).strip())
    styles_of(script, str(path))
    return sorted(cues, key=lambda cue: cue.start), script


def _is_events_heading(line: str) -> bool:
    return line.strip().lower() == "[events]"


def _event(
    kind: str, line: str, names: list[str], number: int, path: Path, index: int
) -> KeptEvent:
    values = line.split(",", len(names) - 1)
    if len(values) < len(names):
        cause = f"the event is cut off: it has {len(values)} of {len(names)} fields"
        raise fault_at(path, index, cause)
    fields = dict(zip(names, map(str.strip, values), strict=True))

    def time(name: str) -> float:
        if not (match := _TIME.fullmatch(fields[name])):
            raise fault_at(
                path, index, f"expected a time like 0:01:02.50, not {fields[name]!r:.30}"
            )
        return 0.0 if match[1] else seconds_of(*match.groups("0")[1:])

    def integer(name: str) -> int:
        match = _NUMBER.match(fields.get(name, ""))
        return int(match.group()) if match else 0

    event = Event(
        number,
        integer("layer"),
        fields.get("style", "Default"),
        fields.get("name", fields.get("actor", "")),
        (integer("marginl"), integer("marginr"), integer("marginv")),
        fields.get("effect", ""),
        fields.get("marked", "").endswith("1"),
    )
    return KeptEvent(event, kind, time("start"), time("end"), fields["text"])


def _cue(parsed: KeptEvent) -> Cue | None:
    """None if the event has nothing to translate."""
    event = parsed.event
    if parsed.kind != "Dialogue" or event.effect == _GENERATED:
        return None
    lines, tags = parse_text(parsed.text)
    is_placed = any("(" in tag for tag in placement(parsed.text))
    is_scrolled = event.effect.lower().startswith(("banner", "scroll", "karaoke"))
    is_sign = is_placed or is_scrolled or has_karaoke(parsed.text)
    is_sign |= any(_SIGN_STYLE.search(name) for name in (event.style, event.name))
    return Cue(parsed.start, parsed.end, lines, (), event, tags, is_sign) if lines else None
