"""One input through the pipeline, here or on a worker."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from s2tt._apps.batch.ledger import Origin
from s2tt._base.errors import S2ttError
from s2tt._io.audio.recording import Recording
from s2tt._modes.recording import translate_stream
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.gap import Gap
from s2tt._values.samples import Samples
from s2tt._values.segment import Segment


@dataclass(frozen=True)
class Task:
    """`outputs` has a path for each target language, or None for standard output."""

    name: str
    outputs: dict[str, Path | None]
    size: int = 0
    origin: Origin | None = None


@dataclass(frozen=True)
class Result:
    """The `segments` and gaps of all targets. They may be lazy, and end by raising a `fault`."""

    segments: Iterable[Segment | Gap] = field(default_factory=list)
    duration_s: float | None = None
    fault: S2ttError | None = None
    audio_track: int | None = None

    def __iter__(self) -> Iterator[Segment | Gap]:
        yield from self.segments
        if self.fault:
            raise self.fault

    def gathered(self) -> "Result":
        done: list[Segment | Gap] = []
        try:
            done += self
        except S2ttError as fault:
            return replace(self, segments=done, fault=fault)
        return replace(self, segments=done)


Results = Generator[tuple[Task, Result], None, None]


class Runner(Protocol):
    def results(self, tasks: Iterable[Task]) -> Results:
        """Each result is read to its end before the next is asked for."""


def translate_recording(pipeline: Pipeline, recording: Recording, targets: Sequence[str]) -> Result:
    """Segments are lazy, but a missing model raises at once, because it affects every input."""
    for target in targets:
        pipeline.prepare(pipeline.config.source_language, target)
    segments = translate_stream(
        pipeline, _read_and_close(recording), recording.name, targets, recording.gaps
    )
    return Result(segments, recording.duration_s, audio_track=recording.track)


def _read_and_close(recording: Recording) -> Iterator[Samples]:
    """Close the recording in the thread that reads it, as no other may."""
    with recording:
        yield from recording
