"""The JSON result file. docs/files.md describes it."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_text
from s2tt._base.text.structured import parse_json, validated
from s2tt._io.subtitles.markup import CueSegment, Script
from s2tt._io.subtitles.writer import Heading, Writer
from s2tt._values.gap import Gap
from s2tt._values.segment import Segment
from s2tt.interfaces import ModelUse

FORMAT_VERSION = 1
_MODEL_KEYS = ("name", "revision", "purpose")


@dataclass(frozen=True)
class StoredResult:
    """If it `keeps_times`, the segments are the cues of a subtitle file."""

    segments: list[Segment]
    keeps_times: bool = False
    gaps: tuple[Gap, ...] = ()
    audio_track: int | None = None
    script: Script | None = None
    models: tuple[ModelUse, ...] = ()


class JsonWriter(Writer):
    def _opening(self, heading: Heading) -> str:
        fields = {
            "version": FORMAT_VERSION,
            "source_language": heading.source_language,
            "target_language": heading.target_language,
        } | ({"keeps_times": True} if heading.keeps_times else {})
        fields |= {"audio_track": heading.audio_track} if heading.audio_track else {}
        fields |= {"script": asdict(heading.script)} if heading.script else {}
        return f'{json.dumps(fields)[:-1]},\n "segments": ['

    def _entry(self, segment: Segment) -> str:
        comma = "," if self.segment_count else ""
        return f"{comma}\n  {json.dumps(segment.to_dict(), ensure_ascii=False)}"

    def _closing(self) -> str:
        models = [{key: getattr(use, key) for key in _MODEL_KEYS} for use in self.models]
        lists = {"gaps": [gap.to_dict() for gap in self.gaps], "models": models}
        return "\n]" + "".join(_list(*item) for item in lists.items() if item[1]) + "}\n"


def _list(name: str, entries: list[dict[str, Any]]) -> str:
    lines = ",\n  ".join(json.dumps(entry, ensure_ascii=False) for entry in entries)
    return f',\n "{name}": [\n  {lines}\n]'


def read_segments(path: Path) -> list[Segment]:
    return read_result(path).segments


def read_result(path: Path) -> StoredResult:
    content = parse_json(read_text(path), path)
    if not isinstance(content, dict) or not isinstance(content.get("segments"), list):
        raise InputError(f"{path}: not a result file of s2tt")
    if (version := content.get("version")) != FORMAT_VERSION:
        raise InputError(f"{path}: this s2tt reads results of version 1, not {version!r:.20}")
    languages = {key: content.get(key) for key in ("source_language", "target_language")}
    segments = [_segment(entry, languages, path) for entry in content["segments"]]
    return validated(StoredResult, content | {"segments": segments}, str(path))


def _segment(entry: Any, languages: dict[str, Any], path: Path) -> Segment:
    if not isinstance(entry, dict):
        raise InputError(f"{path}: a segment should be an object, not {entry!r:.40}")
    kind = CueSegment if "markup" in entry else Segment
    return validated(kind, languages | entry, f"{path}: segment {entry.get('id')!r:.20}")
