"""Parts of an audio track, by seeking: a bounded sample from all over it, or one stretch."""

from collections.abc import Iterator
from contextlib import closing, suppress

import av

from s2tt._io.audio.decoding import Decoder
from s2tt._io.audio.downmix import Downmix
from s2tt._io.audio.feeds import FileFeed
from s2tt._io.audio.parts import Part, open_part
from s2tt._io.audio.steps import Detector
from s2tt._values.samples import Samples, concatenate, sample_count

_EXCERPTS = 64
_EXCERPT_S = 4.0
_LEAD_IN_S = 0.5
# Coprime with their number and near its golden section, so the first few are already spread out.
_STRIDE = 39


def excerpts(feed: FileFeed, number: int, detector: Detector | None) -> Iterator[Samples]:
    """The whole of a short track. Ends early at what cannot be read."""
    with suppress(av.FFmpegError, OSError, ValueError):
        part = open_part(feed)
        with closing(part.container):
            container, stream = part.container, part.container.streams.audio[number - 1]
            start, duration = container.start_time or 0, container.duration or 0
            if duration / av.time_base <= _EXCERPTS * _EXCERPT_S:
                yield from _read(Decoder(part, stream), _EXCERPTS * _EXCERPT_S, detector)
                return
            for n in range(_EXCERPTS):
                time = (start + duration * (n * _STRIDE % _EXCERPTS) / _EXCERPTS) / av.time_base
                if n:
                    _seek(part, stream, time)
                decoder = Decoder(part, stream, time + 2 * _EXCERPT_S)
                yield from _read(decoder, _EXCERPT_S, detector)


def stretch(feed: FileFeed, number: int, start: float, end: float) -> Samples | None:
    """By seeking, and so by the file's own times, which damage can upset. None if that fails."""
    with suppress(av.FFmpegError, OSError, ValueError):
        part = open_part(feed)
        with closing(part.container):
            stream = part.container.streams.audio[number - 1]
            origin = (part.container.start_time or 0) / av.time_base
            _seek(part, stream, origin + max(0.0, start - _LEAD_IN_S))
            downmix, first, blocks = Downmix(None), None, list[Samples]()
            for frame in part.container.decode(stream):
                if frame.time is None or frame.time - origin > end:
                    break
                first = frame.time - origin if first is None else first
                blocks += downmix.push(frame)
            if first is not None and first <= start:
                samples = concatenate([*blocks, *downmix.finish()])
                return samples[sample_count(start - first) : sample_count(end - first)]
    return None


def _seek(part: Part, stream: av.AudioStream, time: float) -> None:
    # A video is indexed by its picture. Without one, FFmpeg would go by the first track.
    if part.container.streams.video or not stream.time_base:
        part.container.seek(round(time * av.time_base))
    else:
        part.container.seek(round(time / stream.time_base), stream=stream)


def _read(decoder: Decoder, seconds: float, detector: Detector | None) -> Iterator[Samples]:
    downmix = Downmix(detector)
    for piece in decoder:
        yield from downmix.push(piece.frame)
        if (seconds := seconds - piece.seconds) <= 0:
            break
    yield from downmix.finish()
