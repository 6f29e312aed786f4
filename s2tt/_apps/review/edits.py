"""The file beside a result that holds a person's changes. docs/review.md describes it."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from s2tt._base.atomic import atomic_write, reporting_writes
from s2tt._base.text.files import read_text
from s2tt._base.text.structured import parse_json, validated
from s2tt._values.segment import Transcript, Translation


@dataclass(frozen=True, kw_only=True)
class Edit:
    """`was` holds the machine's text, which shows that an edit belongs to its segment.

    `offered` is the machine's latest text: any other word was typed.
    """

    was: str
    offered: str
    source: Transcript
    translation: Translation
    is_confirmed: bool = False
    typing_s: float = 0.0
    thinking_s: float = 0.0


@dataclass(frozen=True)
class _Stored:
    version: Literal[1]
    edits: dict[int, Edit]


def edits_path(result: Path) -> Path:
    return result.with_name(f"{result.name.removesuffix('.gz').removesuffix('.json')}.review.json")


def read_edits(path: Path) -> dict[int, Edit]:
    """By the segment's place in the result."""
    if not path.exists():
        return {}
    return validated(_Stored, parse_json(read_text(path), path), str(path)).edits


def write_edits(path: Path, edits: dict[int, Edit]) -> None:
    with reporting_writes(path), atomic_write(path) as file:
        file.write(json.dumps(asdict(_Stored(1, edits)), ensure_ascii=False))
