"""Live events as JSON, in both directions. docs/protocol.md describes them."""

import json
from typing import Any

from pydantic import TypeAdapter

from s2tt._values.events import LAG, LOST, Dropped, Update, lost_audio
from s2tt._values.segment import Segment

AUDIO_DROPPED = "audio_dropped"
_SEGMENT = TypeAdapter(Segment)


def message(kind: str, /, **fields: Any) -> str:
    return json.dumps({"type": kind, **fields}, ensure_ascii=False, separators=(",", ":"))


def encode(event: Update | Dropped) -> str:
    if isinstance(event, Dropped) and event.kind not in (LAG, LOST):
        return message("gap", language=event.target_language, **event.to_dict())
    if isinstance(event, Dropped):
        span = {"start": round(event.start, 3), "end": round(event.end, 3)}
        return message("error", code=AUDIO_DROPPED, message=str(event), kind=event.kind, **span)
    segment = event.segment.to_dict()
    segment["translation"]["stable"] = event.stable
    return message(
        "final" if event.is_final else "partial",
        language=event.segment.target_language,
        source_language=event.segment.source_language,
        segment=segment,
    )


def decode(content: dict[str, Any]) -> Update | Dropped | None:
    """None for any other message."""
    if content.get("code") == AUDIO_DROPPED:
        span = content["start"], content["end"]
        return lost_audio(*span) if content.get("kind") == LOST else Dropped(*span)
    if content.get("type") == "gap":
        return Dropped(*(content[key] for key in ("start", "end", "kind", "reason", "language")))
    if content.get("type") not in ("partial", "final"):
        return None
    languages = {
        "source_language": content["source_language"],
        "target_language": content["language"],
    }
    segment = _SEGMENT.validate_python(content["segment"] | languages)
    return Update(segment, content["type"] == "final", content["segment"]["translation"]["stable"])
