"""Audio from any file or pipe that FFmpeg can decode."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import BinaryIO, Self

import av
import numpy as np
from av.container import InputContainer

from s2tt._base.errors import InputError, describe_error
from s2tt._io.audio.clock import Clock, Hole
from s2tt._io.audio.damage import UNDECODABLE, UNREADABLE_LINK, DamageLog
from s2tt._io.audio.decoding import Decoder
from s2tt._io.audio.downmix import Downmix
from s2tt._io.audio.excerpts import excerpts, stretch
from s2tt._io.audio.parts import Part, Parts, open_part
from s2tt._io.audio.riff import RiffSound
from s2tt._io.audio.steps import Detector
from s2tt._io.audio.track import tracks_of
from s2tt._io.audio.truncation import missing_at_end, seconds_of
from s2tt._values.samples import Samples, sample_count

Source = str | os.PathLike[str] | BinaryIO

_ENDINGS = (
    "3gp aac ac3 aif aifc aiff amr ape asf au avi caf flac flv gsm m2ts m4a m4b m4v mka mkv mov "
    "mp2 mp3 mp4 mpeg mpg mts mxf oga ogg ogv opus sph spx ts vob w64 wav weba webm wma wmv wv "
)
MEDIA_SUFFIXES = frozenset(f".{ending}" for ending in _ENDINGS.split())
"""What counts as a recording in a folder. A file that is named outright may end in anything."""

_BLOCK = sample_count(1.0)


class Recording:
    """Iterating yields blocks of samples. Holes become silence, so times match a player's.

    Channels are mixed by where `detector` finds speech. Without one, only their levels count.
    """

    def __init__(self, source: Source, detector: Detector | None = None) -> None:
        self.name = name_of(source)
        self._detector, self._damage, self._now = detector, DamageLog(), 0.0
        self.gaps = self._damage.gaps
        """What is missing from the blocks so far, in order of time."""
        with ExitStack() as stack:
            self._part = self._open(source, stack)
            stack.callback(lambda: self._part.container.close())
            self.tracks = tracks_of(self._part.container)
            if not self.tracks:
                raise self._error("it has no audio track")
            self.select(
                min(self.tracks, key=lambda t: (not t.is_decodable, not t.is_default)).number
            )
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._resources.close()

    @property
    def track(self) -> int | None:
        """The audio track's number from 1, if the file has several."""
        return self._number if len(self.tracks) > 1 else None

    def select(self, number: int) -> None:
        """Chooses the track, before any is read."""
        if not 1 <= number <= len(self.tracks):
            raise self.no_such_track(str(number))
        if not self.tracks[number - 1].is_decodable:
            raise self._error(f"there is no decoder for audio track {number}")
        self._number, self._stream = number, self._part.container.streams.audio[number - 1]
        self.duration_s = self._stated_duration_s()
        """An estimate, for showing progress."""

    def no_such_track(self, wanted: str) -> InputError:
        listed = ", ".join(map(str, self.tracks))
        return self._error(f"it has no audio track {wanted[:40]!r}, only {listed}")

    def excerpts(self, number: int) -> Iterator[Samples]:
        """A few minutes from all over a track. A pipe gives none, as it can be read only once."""
        if feed := self._parts.whole():
            yield from excerpts(feed, number, self._detector)

    def stretch(self, start: float, end: float) -> Samples | None:
        """Without reading what comes before, if the file allows that."""
        feed = self._parts.whole()
        return stretch(feed, self._number, start, end) if feed else None

    def __iter__(self) -> Iterator[Samples]:
        downmix, has_sound = Downmix(self._detector), False
        for event in self._events():
            if isinstance(event, Hole):
                start = self._now + max(0.0, event.seconds - event.lost_s)
                if event.lost_s:
                    self._damage.add(start, event.lost_s, UNDECODABLE)
                if event.seconds:
                    yield from downmix.pause()
                    yield from _silence(event.seconds)
                self._now += event.seconds
                continue
            seconds = event.samples / event.sample_rate
            try:
                blocks, has_sound = list(downmix.push(event)), True
            except (av.FFmpegError, ValueError):
                self._damage.add(self._now, seconds, UNDECODABLE)
                blocks = [*downmix.finish(), *_silence(seconds)]
            self._now += seconds
            self._damage.settle(self._now)
            yield from blocks
        if not has_sound:
            raise self._error("its audio track is empty or cannot be decoded")
        self._damage.settle(math.inf)
        yield from downmix.finish()

    def _events(self) -> Iterator[av.AudioFrame | Hole]:
        following: tuple[Part, av.AudioStream] | None = self._part, self._stream

        def is_replaced(position: int) -> bool:
            nonlocal following
            following = self._parts.successor(self._part, self._stream, position)
            return following is not None

        while following:
            (self._part, self._stream), following = following, None
            with closing(self._part.container):
                decoder = Decoder(self._part, self._stream)
                decoder.is_replaced = is_replaced
                yield from (clock := Clock(decoder))
                if (missing_s := missing_at_end(decoder, clock.time)) is not None:
                    self._damage.add_end(self._now, missing_s)
            if self._part.framing:
                following = self._next_link()

    def _next_link(self) -> tuple[Part, av.AudioStream] | None:
        while True:
            try:
                part = self._parts.next_framed()
            except av.FFmpegError:
                self._damage.add(self._now, 0.0, UNREADABLE_LINK)
                continue
            except OSError:
                self._damage.add_end(self._now, 0.0)
                return None
            if part is None:
                return None
            streams = [stream for stream in part.container.streams.audio if stream.codec_context]
            if streams:
                return part, streams[min(self._number, len(streams)) - 1]
            part.container.close()

    def _open(self, source: Source, stack: ExitStack) -> Part:
        try:
            # Opening it ourselves keeps FFmpeg from reading a file name as a URL.
            if isinstance(source, str | os.PathLike):
                source = stack.enter_context(Path(source).open("rb"))  # noqa: SIM115
            self._parts = Parts(self.name, source)
            if self._parts.is_empty:
                raise self._error("it is empty")
            return self._parts.first()
        except av.FFmpegError as error:
            hint = "" if self._parts.whole() else ", or a format such as MP4 that cannot be piped"
            raise self._error(f"not audio or video, or cut off in its header{hint}") from error
        except OSError as error:
            raise self._error(describe_error(error).lower()) from error

    def _stated_duration_s(self) -> float | None:
        framing, whole = self._part.framing, self._parts.whole()
        if framing is None:
            return _duration_s(self._part.container, self._number)
        if whole and isinstance(framing, RiffSound):
            return seconds_of(framing.size_within(whole.size), self._stream) or None
        if whole:
            with suppress(av.FFmpegError, OSError), open_part(whole).container as container:
                return _duration_s(container, self._number)
        return None

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")


def _duration_s(container: InputContainer, number: int) -> float | None:
    for stream in container.streams.audio[number - 1 : number]:
        if stream.duration and stream.time_base:
            return float(stream.duration * stream.time_base)
    if container.duration and len(container.streams) == 1:
        return container.duration / av.time_base
    return None


def _silence(seconds: float) -> Iterator[Samples]:
    for left in range(sample_count(seconds), 0, -_BLOCK):
        yield np.zeros(min(left, _BLOCK), np.float32)


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>"
