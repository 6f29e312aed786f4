"""What a live stream reports."""

from dataclasses import dataclass

from s2tt._values.segment import Segment


@dataclass(frozen=True, slots=True)
class Update:
    """A partial replaces the last one of its language and id. A final is never revised.

    `stable` counts the leading words of the translation that will not change.
    """

    segment: Segment
    is_final: bool
    stable: int


@dataclass(frozen=True, slots=True)
class Dropped:
    """Audio that was skipped, in seconds of the stream, because the machine fell behind."""

    start: float
    end: float

    def __str__(self) -> str:
        return f"fell behind, and skipped the audio from {self.start:.1f} s to {self.end:.1f} s"
