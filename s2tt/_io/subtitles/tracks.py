"""A subtitle file as a track of a video."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import av
from av.container import InputContainer, OutputContainer
from av.stream import Stream
from av.subtitles.subtitle import SubtitleSet

from s2tt._base.text.languages import base_language, language_name, three_letter_code

_MARK = "(s2tt)"
_DEMUXERS = {"srt": "srt", "vtt": "webvtt", "ass": "ass"}
_MILLISECOND = Fraction(1, 1000)
# QuickTime has a list of its own, in which FFmpeg knows these languages by other codes.
_QUICKTIME_CODES = {"de": "ger", "nl": "dut", "el": "gre", "zh": "chi", "sv": "sve", "is": "ice"}


@dataclass(frozen=True)
class Track:
    """`text` is a whole file in the format `srt`, `vtt` or `ass`."""

    language: str
    format: str
    text: str


def is_own_track(stream: Stream) -> bool:
    titles = (value for key, value in stream.metadata.items() if key in ("title", "handler_name"))
    return stream.type == "subtitle" and any(title.endswith(_MARK) for title in titles)


def add_track(output: OutputContainer, track: Track, files: ExitStack) -> list[av.Packet[Any]]:
    """Add the stream, and return its packets, timed from 0."""
    text = io.BytesIO(track.text.encode(errors="replace"))
    source = files.enter_context(av.open(text, "r", _DEMUXERS[track.format]))
    is_mp4 = output.format.name in ("mp4", "mov")
    stream: Stream
    if is_mp4:
        stream = output.add_stream("mov_text", time_base=_MILLISECOND)
        packets = list(_as_mov_text(source, stream))
    else:
        stream = output.add_stream_from_template(source.streams[0])
        packets = [packet for packet in source.demux() if packet.size]
    codes = _QUICKTIME_CODES if output.format.name == "mov" else {}
    language = base_language(track.language)
    stream.metadata["language"] = codes.get(language) or three_letter_code(language)
    title = f"{language_name(track.language)} {_MARK}"
    stream.metadata["handler_name" if is_mp4 else "title"] = title
    for packet in packets:
        packet.stream = stream
    return packets


def _as_mov_text(source: InputContainer, stream: Stream) -> Iterator[av.Packet[Any]]:
    decoder: Any = source.streams[0].codec_context
    encoder: Any = stream.codec_context
    decoder.open(strict=False)
    encoder.subtitle_header = decoder.subtitle_header
    encoder.open()
    for cue in source.demux():
        for event in decoder.decode(cue) if cue.size else ():
            packet = encoder.encode_subtitle(SubtitleSet.create(event.ass, 0, cue.duration or 0))
            packet.time_base, packet.duration = cue.time_base, cue.duration
            packet.pts = packet.dts = cue.pts
            yield packet
