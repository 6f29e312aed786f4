"""Translates an uploaded file. It runs in a worker, with the models for files."""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import cast

from s2tt._apps.server.worker import worker_config
from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.text.languages import AUTO, UNDETERMINED
from s2tt._io.subtitles.formats import render
from s2tt._io.subtitles.writer import Heading
from s2tt._modes.recording import translate_stream
from s2tt._modes.tracks import open_recording
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.gap import Gap
from s2tt._values.samples import SAMPLE_RATE, Samples
from s2tt._values.segment import Segment

_LONGEST_S = 6 * 3600


@dataclass(frozen=True, kw_only=True)
class Job:
    """A `target` of `auto` gives a transcript. Others are served only from the `sources`."""

    path: str
    name: str
    source: str
    target: str
    sources: Sequence[str]
    prompt: str
    terms: Sequence[str]
    formats: Sequence[str]


@dataclass(frozen=True)
class Outcome:
    seconds: float
    segments: list[Segment]
    gaps: list[Gap]
    files: dict[str, str]


@cache
def _pipeline() -> Pipeline:
    return Pipeline(worker_config())


def run_job(job: Job) -> Iterator[float | Segment | Outcome]:
    """The file's length as far as it is known, each segment, and then the whole."""
    pipeline = _pipeline().for_talk((job.source, job.target), job.terms, prompt=job.prompt)
    pipeline.prepare(job.source, job.source if job.target == AUTO else job.target)
    pipeline.sources = job.sources
    segments, gaps, samples = list[Segment](), list[Gap](), 0
    with Path(job.path).open("rb") as file:
        # Where an open file can be deleted, it goes at once, so that no crash leaves it behind.
        with suppress(OSError):
            Path(job.path).unlink()
        cast(io.FileIO, file.raw).name = job.name
        with open_recording(file, pipeline.config) as recording:

            def blocks() -> Iterator[Samples]:
                nonlocal samples
                for block in recording:
                    samples += len(block)
                    if max(samples / SAMPLE_RATE, recording.duration_s or 0) > _LONGEST_S:
                        raise InputError(
                            f"{job.name}: it is longer than {_LONGEST_S // 3600} hours"
                        )
                    yield block

            yield recording.duration_s or 0.0
            try:
                for event in translate_stream(
                    pipeline, blocks(), job.name, [job.target], recording.gaps
                ):
                    if isinstance(event, Segment):
                        segments.append(event)
                        yield event
                    else:
                        gaps.append(event)
            except ConfigurationError as error:
                # Its cause may name the server's folders.
                raise InputError(f"{job.name}: its language is not on offer here") from error
    source, target = (UNDETERMINED if code == AUTO else code for code in (job.source, job.target))
    heading, settings = Heading(Path(job.name).stem, source, target), pipeline.config.output
    files = {name: render(name, settings, heading, segments, gaps) for name in job.formats}
    yield Outcome(samples / SAMPLE_RATE, segments, gaps, files)
