"""One input through the pipeline, here or on a worker."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from s2tt._apps.batch.ledger import Origin
from s2tt._base.errors import S2ttError
from s2tt._io.audio.recording import Recording
from s2tt._io.subtitles.cue import Subtitles
from s2tt._io.subtitles.markup import Script
from s2tt._modes.recording import translate_stream
from s2tt._modes.subtitles import translate_cues
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.gap import Gap
from s2tt._values.samples import Samples
from s2tt._values.segment import Segment
from s2tt.interfaces import ModelUse


@dataclass(frozen=True)
class Task:
    """`outputs` has a path for each target language, or None for standard output.

    `copy` is where the video goes with its subtitle tracks.
    """

    name: str
    outputs: dict[str, Path | None]
    size: int = 0
    origin: Origin | None = None
    copy: Path | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (*self.outputs.values(), self.copy) if path]


@dataclass(frozen=True)
class Result:
    """The `segments` and gaps of all targets. They may be lazy, and end by raising a `fault`.

    `models` has those of each pair, once its first segment has been read.
    """

    segments: Iterable[Segment | Gap] = field(default_factory=list)
    duration_s: float | None = None
    fault: S2ttError | None = None
    audio_track: int | None = None
    script: Script | None = None
    models: dict[tuple[str, str], list[ModelUse]] = field(default_factory=dict)

    def models_for(self, target: str) -> list[ModelUse]:
        own = (use for pair, uses in self.models.items() if pair[1] == target for use in uses)
        return list(dict.fromkeys(own))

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
    result = Result(segments, recording.duration_s, audio_track=recording.track)
    return _with_models(result, pipeline.models)


def translate_subtitles(
    pipeline: Pipeline, subtitles: Subtitles, name: str, targets: Sequence[str]
) -> Result:
    segments = translate_cues(pipeline.text, subtitles.cues, name, targets)
    duration_s = max((cue.end for cue in subtitles.cues), default=0)
    return _with_models(Result(segments, duration_s, script=subtitles.script), pipeline.text.models)


def _with_models(result: Result, models_of: Callable[[str, str], list[ModelUse]]) -> Result:
    def events() -> Iterator[Segment | Gap]:
        for event in result.segments:
            if isinstance(event, Segment):
                pair = event.source_language, event.target_language
                if pair not in result.models:
                    result.models[pair] = models_of(*pair)
            yield event

    return replace(result, segments=events())


def _read_and_close(recording: Recording) -> Iterator[Samples]:
    """Close the recording in the thread that reads it, as no other may."""
    with recording:
        yield from recording
