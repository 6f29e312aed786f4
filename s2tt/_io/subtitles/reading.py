"""The cues of SubRip and WebVTT files."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_text
from s2tt._base.text.words import printable

SUBTITLE_SUFFIXES = frozenset({".srt", ".vtt"})
LONGEST_CUE = 2000
_LARGEST_FILE = 50_000_000
_TIME = r"(?:(\d{1,4}):)?(\d{1,2}):(\d{1,2})(?:[.,](\d{1,3}))?"
_TIMING = re.compile(rf"\s*{_TIME}\s*--?>\s*{_TIME}(?:\s.*)?")
_MEANT_AS_TIMING = re.compile(r"\s*-?\d+:\S*\s*(-->.*|-{0,2})$")
_SRT_MARKUP = re.compile(r"</?(?:[ibus]|font)\b[^<>]*>|\{\\[^{}]*\}", re.IGNORECASE)
_VTT_MARKUP = re.compile(r"<rt>[^<]*</rt>|</?[a-z\d][^<>]*>", re.IGNORECASE)
_VTT_BLOCK = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)\b")


@dataclass(frozen=True)
class Cue:
    """Times are in seconds, and the `lines` are without markup."""

    start: float
    end: float
    lines: tuple[str, ...]


def is_subtitles(name: str) -> bool:
    return Path(name.lower().removesuffix(".gz")).suffix in SUBTITLE_SUFFIXES


def read_cues(path: Path) -> list[Cue]:
    """Those that have text, in the order of the file."""
    lines = read_text(path, _LARGEST_FILE).split("\n")
    is_vtt = next(filter(None, map(str.strip, lines)), "").startswith("WEBVTT")
    timings = list(_timings(lines, path))
    if not timings and not is_vtt:
        cause = "it has no line such as 00:00:01,000 --> 00:00:02,500"
        raise InputError(f"{path}: {cause if any(map(str.strip, lines)) else 'it is empty'}")
    cues, stops = [], [number for number, _, _ in timings[1:]] + [len(lines)]
    for (number, start, end), stop in zip(timings, stops, strict=False):
        body = _body([line.strip() for line in lines[number + 1 : stop]], is_vtt, stop < len(lines))
        if (
            sum(map(len, body)) > 10 * LONGEST_CUE
            or len("".join(_plain(body, is_vtt))) > LONGEST_CUE
        ):
            raise InputError(
                f"{path}: line {number + 1}: the cue is over the limit of {LONGEST_CUE} characters"
            )
        if text := _plain(body, is_vtt):
            cues.append(Cue(start, end, text))
    return cues


def _timings(lines: list[str], path: Path) -> Iterator[tuple[int, float, float]]:
    for number, line in enumerate(lines):
        if match := _TIMING.fullmatch(line):
            start, end = _seconds(*match.groups("0")[:4]), _seconds(*match.groups("0")[4:])
            if end < start:
                raise InputError(f"{path}: line {number + 1}: the cue ends before it starts")
            yield number, start, end
        elif _MEANT_AS_TIMING.match(line) and ("-->" in line or line.count(":") > 1):
            raise InputError(f"{path}: line {number + 1}: the times are damaged or cut off")


def _seconds(hours: str, minutes: str, seconds: str, fraction: str) -> float:
    whole = 3600 * int(hours) + 60 * int(minutes) + int(seconds)
    return (1000 * whole + int(fraction.ljust(3, "0"))) / 1000


def _body(lines: list[str], is_vtt: bool, has_next: bool) -> list[str]:
    """Without the next cue's number or name. A blank line inside a cue does not end it."""
    if has_next and lines and (lines[-1].isdigit() or (is_vtt and lines[-2:-1] == [""])):
        lines = lines[:-1]
    blocks = (n for n in range(1, len(lines)) if not lines[n - 1] and _VTT_BLOCK.match(lines[n]))
    return lines[: next(blocks, None)] if is_vtt else lines


def _plain(lines: list[str], is_vtt: bool) -> tuple[str, ...]:
    text = "\n".join(lines).replace("\u2060", "")
    text = html.unescape(_VTT_MARKUP.sub("", text)) if is_vtt else _SRT_MARKUP.sub("", text)
    return tuple(filter(None, (" ".join(printable(line).split()) for line in text.split("\n"))))
