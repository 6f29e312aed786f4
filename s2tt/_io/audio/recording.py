"""Audio from any file or pipe that FFmpeg can decode."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, Self, cast

import av
import numpy as np
from av.container import InputContainer

from s2tt._base.errors import InputError, describe_error
from s2tt._io.audio.pipe import Pipe
from s2tt._io.audio.resampling import Resampler
from s2tt._io.audio.truncation import lacks_audio, lacks_bytes
from s2tt._values.gap import Gap
from s2tt._values.samples import SAMPLE_RATE, Samples, concatenate, sample_count

log = logging.getLogger(__name__)

Source = str | os.PathLike[str] | BinaryIO

_ENDINGS = (
    "3gp aac ac3 aif aifc aiff amr ape asf au avi caf flac flv gsm m2ts m4a m4b m4v mka mkv mov "
    "mp2 mp3 mp4 mpeg mpg mts mxf oga ogg ogv opus sph spx ts vob w64 wav weba webm wma wmv wv "
)
MEDIA_SUFFIXES = frozenset(f".{ending}" for ending in _ENDINGS.split())
"""What counts as a recording in a folder. A file that is named outright may end in anything."""

_BLOCK = sample_count(1.0)
_SHORTEST_GAP_S = 0.1
_LONGEST_GAP_S = 3600.0


class Recording:
    """Iterating yields blocks of samples. Gaps become silence, so times match a player's."""

    def __init__(self, source: Source) -> None:
        self.name = name_of(source)
        self.track: int | None = None
        """The audio track's number from 1, if the file has several."""
        self.gaps: list[Gap] = []
        """What is missing from the blocks so far, in order of time."""
        with ExitStack() as stack:
            try:
                # Opening it ourselves keeps FFmpeg from reading a file name as a URL.
                if isinstance(source, str | os.PathLike):
                    source = stack.enter_context(Path(source).open("rb"))
                seekable = source.seekable()
                if hasattr(source, "peek") and not source.peek(1):
                    raise self._error("it is empty")
                self._lacks_bytes = seekable and lacks_bytes(source)
                self._pipe = Pipe(source)
                self._container = stack.enter_context(
                    av.open(
                        source if seekable else cast(BinaryIO, self._pipe),
                        "r",
                        metadata_errors="ignore",
                        # A playlist must not make s2tt open other files or the network.
                        container_options={"protocol_whitelist": "none"},
                    )
                )
            except av.FFmpegError as error:
                self._pipe.check()
                hint = "" if seekable else ", or a format such as MP4 that cannot be piped"
                raise self._error(f"not audio or video, or cut off in its header{hint}") from error
            except OSError as error:
                raise self._error(describe_error(error).lower()) from error
            self._pipe.check()
            stream = self._container.streams.best("audio")
            if not isinstance(stream, av.AudioStream):
                raise self._error("it has no audio track")
            self._stream = stream
            self.duration_s = _stated_duration_s(self._container, stream)
            self._damaged_packets = 0
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def __iter__(self) -> Iterator[Samples]:
        pending: list[Samples] = []
        delivered = waiting = 0
        fault = None
        try:
            for samples in self._decode():
                pending.append(samples)
                waiting += len(samples)
                if waiting >= _BLOCK:
                    yield concatenate(pending)
                    pending, delivered, waiting = [], delivered + waiting, 0
        except (av.FFmpegError, OSError) as error:
            fault = error
        self._pipe.check()
        if waiting:
            yield concatenate(pending)
        seconds = (delivered + waiting) / SAMPLE_RATE
        if fault:
            raise self._error(f"truncated or damaged after {seconds:.1f} s") from fault
        if self._lacks_bytes or lacks_audio(self._stream, self.duration_s, seconds):
            raise self._error(f"truncated: the audio stops early, after {seconds:.1f} s")
        if not seconds:
            raise self._error("its audio track is empty or cannot be decoded")
        if self._damaged_packets:
            log.warning("%s: %d damaged packets were skipped", self.name, self._damaged_packets)

    def _decode(self) -> Iterator[Samples]:
        resampler = Resampler()
        clock = (self._container.start_time or 0) / av.time_base
        for frame in self._frames():
            # A track may start after the picture, or have holes; subtitles must stay in step.
            gap = 0.0 if frame.time is None else frame.time - clock
            if _SHORTEST_GAP_S < gap < _LONGEST_GAP_S:
                clock += gap
                for left in range(sample_count(gap), 0, -_BLOCK):
                    yield np.zeros(min(left, _BLOCK), np.float32)
            clock += frame.samples / frame.sample_rate
            yield resampler.convert(frame)
        yield resampler.flush()

    def _frames(self) -> Iterator[av.AudioFrame]:
        """Damaged packets are counted and skipped, so that one does not end a long recording."""
        for packet in self._container.demux(self._stream):
            try:
                yield from self._stream.decode(packet)
            except av.InvalidDataError:
                self._damaged_packets += 1

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")


def _stated_duration_s(container: InputContainer, stream: av.AudioStream) -> float | None:
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    if container.duration and len(container.streams) == 1:
        return container.duration / av.time_base
    return None


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"
