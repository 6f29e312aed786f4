"""The lines that `s2tt review` exports and `s2tt train estimator` reads."""

import json
from dataclasses import dataclass
from typing import Literal

from s2tt._values.segment import Segment


@dataclass(frozen=True, kw_only=True)
class PostEdit:
    """The machine's `segment`, and the `source` and `translation` that a person settled on."""

    version: Literal[1]
    segment: Segment
    source: str
    translation: str
    typing_s: float = 0.0
    thinking_s: float = 0.0

    def to_line(self) -> str:
        languages = {k: getattr(self.segment, k) for k in ("source_language", "target_language")}
        fields = vars(self) | {"segment": self.segment.to_dict() | languages}
        return json.dumps(fields, ensure_ascii=False) + "\n"
