"""Many recordings, each to its own output. One that fails does not stop the others."""

import logging
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TextIO

from s2tt._atomic import writing_whole
from s2tt._audio.recording import Recording
from s2tt._audio.samples import Samples
from s2tt._config.schema import Config
from s2tt._errors import ConfigurationError, InputError, S2ttError, describe
from s2tt._pipeline.offline import translate_stream
from s2tt._pipeline.stages import Stages
from s2tt._progress import RecordingProgress
from s2tt._segment import Segment
from s2tt._subtitles.formats import WRITERS, extension_of
from s2tt._subtitles.writer import Heading

log = logging.getLogger(__name__)

STANDARD_INPUT = "-"
_SHORT_CLIP_S = 60
_Outcome = tuple[list[Segment], S2ttError | None]


@dataclass(frozen=True)
class _Job:
    name: str
    recording: Recording
    segments: Iterator[Segment] | None


class Batch:
    def __init__(self, config: Config, output_dir: Path | None) -> None:
        self._config, self._output_dir = config, output_dir
        self._written_from: dict[str, str] = {}

    def run(self, inputs: Sequence[str]) -> list[S2ttError]:
        """The faults of the inputs that failed, each already logged."""
        self._check_destination(len(inputs))
        workers = self._config.context().threads
        pool = ThreadPoolExecutor(workers)
        started: deque[_Job | InputError] = deque()
        faults: list[S2ttError] = []
        try:
            for number, name in enumerate(inputs, start=1):
                started.append(self._start(name, pool))
                while started and (len(started) > 2 * workers or number == len(inputs)):
                    if fault := self._finish(started.popleft()):
                        log.error("%s", fault)
                        faults.append(fault)
        finally:
            pool.shutdown(cancel_futures=True)
        return faults

    def _start(self, name: str, pool: ThreadPoolExecutor) -> _Job | InputError:
        """A short clip cannot keep every core busy, so it starts ahead of its turn."""
        try:
            recording = Recording(sys.stdin.buffer if name == STANDARD_INPUT else name)
        except InputError as error:
            return error
        # A model that is missing for one input is missing for all, and ends the run here.
        stages = self._stages
        if Path(name).is_file() and 0 < (recording.duration_s or 0) <= _SHORT_CLIP_S:
            segments = translate_stream(stages, _to_the_end(recording), recording.name)
            return _Job(name, recording, _replayed(pool.submit(_gathered, segments)))
        return _Job(name, recording, None)

    def _finish(self, job: _Job | InputError) -> S2ttError | None:
        if isinstance(job, InputError):
            return job
        try:
            self._write(job)
        except S2ttError as error:
            return error
        return None

    @cached_property
    def _stages(self) -> Stages:
        """Loaded late, so that a mistyped file name costs no download."""
        stages = Stages(self._config)
        stages.prepare(self._config.source_language, self._config.target_language)
        return stages

    def _check_destination(self, input_count: int) -> None:
        if self._output_dir:
            try:
                self._output_dir.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                cause = "it is a file" if self._output_dir.is_file() else describe(error).lower()
                raise ConfigurationError(
                    f"cannot write into {self._output_dir}: {cause}"
                ) from error
        elif input_count > 1 and self._config.format != "text":
            log.warning("the results follow one another: give --output-dir for a file each")

    def _write(self, job: _Job) -> None:
        config, name, recording = self._config, job.name, job.recording
        title = Path(recording.name).name
        source = config.stated_language
        with self._output(name) as file, RecordingProgress(title, recording.duration_s) as progress:
            heading = Heading(title, source, config.target_language)
            writer = WRITERS[config.format](file, config.output, heading)
            blocks = progress.follow(_to_the_end(recording))
            try:
                for segment in job.segments or translate_stream(
                    self._stages, blocks, recording.name
                ):
                    with progress.paused(file):
                        writer.add(segment)
            except (S2ttError, KeyboardInterrupt):
                # What is already on standard output should at least be a well-formed document.
                if writer.segment_count:
                    with progress.paused(file):
                        writer.finish()
                raise
            with progress.paused(file):
                writer.finish()
        if not writer.segment_count:
            log.warning("%s: no speech found", recording.name)

    @contextmanager
    def _output(self, name: str) -> Iterator[TextIO]:
        if not self._output_dir:
            yield sys.stdout
            return
        stem = "stdin" if name == STANDARD_INPUT else Path(name).stem
        ending = f"{self._config.target_language}.{extension_of(self._config.format)}"
        path = self._output_dir / f"{stem}.{ending}"
        # Compared without case, as some file systems do.
        if (other := self._written_from.get(path.name.lower(), name)) != name and path.exists():
            raise InputError(f"{name}: its output {path} would replace that of {other}")
        try:
            with writing_whole(path) as file:
                yield file
        except OSError as error:
            raise InputError(f"{name}: cannot write {path}: {describe(error).lower()}") from error
        self._written_from[path.name.lower()] = name


def _gathered(segments: Iterator[Segment]) -> _Outcome:
    done: list[Segment] = []
    try:
        done += segments
    except S2ttError as fault:
        return done, fault
    return done, None


def _replayed(outcome: Future[_Outcome]) -> Iterator[Segment]:
    segments, fault = outcome.result()
    yield from segments
    if fault:
        raise fault


def _to_the_end(recording: Recording) -> Iterator[Samples]:
    """Only the thread that reads a recording may close it."""
    with recording:
        yield from recording
