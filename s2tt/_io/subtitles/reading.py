"""Subtitle files of any format, which is told from their content."""

from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_text
from s2tt._io.subtitles.ass_reading import is_script, parse_script
from s2tt._io.subtitles.cue import Cue, Subtitles
from s2tt._io.subtitles.cue_reading import is_vtt, parse_cues
from s2tt._io.subtitles.rolling import unrolled

_SCRIPT_SUFFIXES = frozenset({".ass", ".ssa"})
SUBTITLE_SUFFIXES = _SCRIPT_SUFFIXES | {".srt", ".vtt"}
_LARGEST_FILE = 50_000_000


def is_subtitles(name: str) -> bool:
    return _suffix(name) in SUBTITLE_SUFFIXES


def read_subtitles(path: Path) -> Subtitles:
    """The cues that have text, with each line of rolling captions once."""
    lines = read_text(path, _LARGEST_FILE).split("\n")
    if not any(map(str.strip, lines)):
        raise InputError(f"{path}: it is empty")
    has_cues = is_vtt(lines) or any("-->" in line for line in lines)
    if is_script(lines) or (_suffix(path.name) in _SCRIPT_SUFFIXES and not has_cues):
        cues, script = parse_script(lines, path)
        return Subtitles(unrolled(cues), script)
    return Subtitles(unrolled(parse_cues(lines, path)))


def read_cues(path: Path) -> list[Cue]:
    return read_subtitles(path).cues


def _suffix(name: str) -> str:
    return Path(name.lower().removesuffix(".gz")).suffix
