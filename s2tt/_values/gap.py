"""Time that has no translation, and why."""

from dataclasses import dataclass
from typing import Any

from s2tt._base.text.languages import language_name

DAMAGED, UNRECOGNIZED, UNSERVED = "damaged", "unrecognized", "unserved_language"


@dataclass(frozen=True, slots=True)
class Gap:
    """Seconds of a recording that could not be translated. `reason` says why, for the reader.

    `kind` is `damaged`, `unrecognized` or `unserved_language`. With a `target_language`, the gap
    is in that translation only.
    """

    start: float
    end: float
    kind: str
    reason: str
    target_language: str | None = None

    def __str__(self) -> str:
        return f"nothing from {self.start:.1f} s to {self.end:.1f} s: {self.reason}"

    def concerns(self, target_language: str) -> bool:
        return self.target_language in (None, target_language)

    def to_dict(self) -> dict[str, Any]:
        """The gap as it stands in a result file."""
        times = {"start": round(self.start, 3), "end": round(self.end, 3)}
        return times | {"kind": self.kind, "reason": self.reason}


def unserved_gap(start: float, end: float, source_language: str, target_language: str) -> Gap:
    source, target = map(language_name, (source_language, target_language))
    reason = f"it is in {source}, which cannot be translated into {target} here"
    return Gap(start, end, UNSERVED, reason, target_language)
