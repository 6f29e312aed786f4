"""What a live stream reports."""

from dataclasses import dataclass

from s2tt._values.gap import Gap
from s2tt._values.segment import Segment

LAG, LOST = "lag", "lost"


@dataclass(frozen=True, slots=True)
class Update:
    """A partial replaces the last one of its language and id. A final is never revised.

    `stable` counts the leading words of the translation that will not change.
    """

    segment: Segment
    is_final: bool
    stable: int


@dataclass(frozen=True, slots=True)
class Dropped(Gap):
    """Seconds of the stream that have no translation.

    Beside the kinds of any gap there is `lag`, audio that was skipped to keep up, and `lost`,
    audio that never reached the server.
    """

    kind: str = LAG
    reason: str = "the machine fell behind"

    @classmethod
    def from_gap(cls, gap: Gap) -> "Dropped":
        return cls(gap.start, gap.end, gap.kind, gap.reason, gap.target_language)

    def __str__(self) -> str:
        if self.kind != LAG:
            return Gap.__str__(self)
        return f"fell behind, and skipped the audio from {self.start:.1f} s to {self.end:.1f} s"


def lost_audio(start: float, end: float) -> Dropped:
    return Dropped(start, end, LOST, "the audio was lost on its way to the server")
