"""Collects the stretches of a recording that are lost."""

from dataclasses import replace

from s2tt._values.gap import DAMAGED, Gap

UNDECODABLE = "the audio is damaged or missing"
UNREADABLE_LINK = "a stream that is chained here cannot be read, and its length is unknown"
_TRUNCATED = "the file is truncated, or damaged at its end"
_CUT_OFF = "the file is truncated here, and more may be missing"

_NEAR_S = 1.0
# Times are shown to a tenth of a second.
_SHORTEST_S = 0.1


class DamageLog:
    """A gap enters `gaps` once no later one can be merged with it."""

    def __init__(self) -> None:
        self.gaps: list[Gap] = []
        self._open: Gap | None = None

    def add(self, start: float, seconds: float, reason: str) -> None:
        self.settle(start)
        gap = Gap(start, start + max(seconds, _SHORTEST_S), DAMAGED, reason)
        if self._open:
            gap = replace(gap, start=self._open.start, end=max(gap.end, self._open.end))
        self._open = gap

    def add_end(self, start: float, seconds: float) -> None:
        """`seconds` is next to nothing if the file does not state its length."""
        self.add(start, seconds, _TRUNCATED if seconds > _SHORTEST_S else _CUT_OFF)

    def settle(self, now: float) -> None:
        if self._open and now > self._open.end + _NEAR_S:
            self.gaps.append(self._open)
            self._open = None
