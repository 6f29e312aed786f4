"""Parsing SubRip and WebVTT."""

import html
import re
from collections.abc import Iterator
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._io.subtitles.cue import Cue, check_cue, clean, fault_at, seconds_of

_TIME = r"(?:(\d{1,4}):)?(\d{1,2}):(\d{1,2})(?:[.,](\d{1,3}))?"
_TIMING = re.compile(rf"{_TIME}\s*--?>\s*{_TIME}(?:\s.*)?")
_LIKE_TIMING = re.compile(r"-?\d+:\S*\s*-->.*|-?\d+:\S*:\S*\s*-{0,2}")
_SRT_MARKUP = re.compile(
    r"</?(?:[ibusc]|font)\b[^<>]{0,500}>|<\d+:[\d:.]+>|\{\\[^{}]*\}", re.IGNORECASE
)
_SRT_ESCAPES = {r"\N": "\n", r"\h": " ", "&nbsp;": " ", "&gt;&gt;": ">>"}
_VTT_MARKUP = re.compile(r"<rt>[^<]*</rt>|</?[a-z\d][^<>]*>", re.IGNORECASE)
_VTT_BLOCK = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)\b")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?(?:\s([^<>]*))?>|</v>")


def is_vtt(lines: list[str]) -> bool:
    return next(filter(None, map(str.strip, lines)), "").startswith("WEBVTT")


def parse_cues(lines: list[str], path: Path) -> list[Cue]:
    """Those that have text, in the order of the file."""
    vtt, lines = is_vtt(lines), [line.strip() for line in lines]
    timings = list(_timings(lines, vtt, path))
    if not timings and not vtt:
        raise InputError(f"{path}: it has no line such as 00:00:01,000 --> 00:00:02,500")
    cues, stops = [], [index for index, _, _ in timings[1:]] + [len(lines)]
    for (index, start, end), stop in zip(timings, stops, strict=False):
        text = "\n".join(_body(lines[index + 1 : stop], vtt, stop < len(lines)))
        voiced = list(_vtt_lines(text) if vtt else _srt_lines(text))
        voices = tuple(voice for voice, _ in voiced)
        cue = Cue(start, end, tuple(line for _, line in voiced), voices if any(voices) else ())
        if check_cue(cue, path, index).lines:
            cues.append(cue)
    return cues


def _timings(lines: list[str], vtt: bool, path: Path) -> Iterator[tuple[int, float, float]]:
    """A line without `-->` is text, unless it stands where a cue's times belong."""
    block = 0
    for index, line in enumerate(lines):
        block = block if line else index + 1
        if "-->" not in line and not _is_place_of_timing(lines, index, block, vtt):
            continue
        if match := _TIMING.fullmatch(line):
            yield index, seconds_of(*match.groups("0")[:4]), seconds_of(*match.groups("0")[4:])
        elif _LIKE_TIMING.fullmatch(line):
            raise fault_at(path, index, "the times are damaged or cut off")


def _is_place_of_timing(lines: list[str], index: int, block: int, vtt: bool) -> bool:
    """`block` is the index of the first line after the last blank one."""
    if index < block or (vtt and _VTT_BLOCK.match(lines[block])):
        return False
    if index == block:
        is_identifier = "-->" in "".join(lines[index + 1 : index + 2])
        follows_timing = "-->" in "".join(lines[max(0, index - 2) : index])
        return not is_identifier and not follows_timing
    if not vtt:
        return lines[index - 1].isdigit() and "-->" not in "".join(lines[max(0, index - 2) : index])
    return index == block + 1 and not any("->" in line for line in lines[max(0, block - 2) : index])


def _body(lines: list[str], vtt: bool, has_next: bool) -> list[str]:
    """Without the next cue's number or name. A blank line inside a cue does not end it."""
    if has_next and lines and (lines[-1].isdigit() or (vtt and lines[-2:-1] == [""])):
        lines = lines[:-1]
    blocks = (n for n in range(1, len(lines)) if not lines[n - 1] and _VTT_BLOCK.match(lines[n]))
    return lines[: next(blocks, None)] if vtt else lines


def _srt_lines(text: str) -> Iterator[tuple[str, str]]:
    text = _SRT_MARKUP.sub("", text)
    for escape, meaning in _SRT_ESCAPES.items():
        text = text.replace(escape, meaning)
    return (("", line) for line in map(clean, text.split("\n")) if line)


def _vtt_lines(text: str) -> Iterator[tuple[str, str]]:
    """Each line with its voice. A change of voice begins a line."""
    parts = ["", *_VOICE.split(text)]
    for voice, span in zip(parts[::2], parts[1::2], strict=True):
        lines = html.unescape(_VTT_MARKUP.sub("", span)).split("\n")
        yield from ((clean(html.unescape(voice or "")), line) for line in map(clean, lines) if line)
