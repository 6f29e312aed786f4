"""A copy of a video with subtitle tracks added. Nothing is encoded again."""

from __future__ import annotations

import io
import logging
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer, OutputContainer
from av.stream import Disposition, Stream

from s2tt._base.atomic import atomic_write
from s2tt._base.errors import InputError
from s2tt._io.subtitles.remuxing import presentation_times, retimed_packets
from s2tt._io.subtitles.tracks import Track, add_track, is_own_track

log = logging.getLogger(__name__)

_SAME_RATIO = 0.01
MATROSKA = ".mkv"
MUXERS = {MATROSKA: "matroska", ".mp4": "mp4", ".m4v": "mp4", ".mov": "mov", ".webm": "webm"}
"""The containers that hold text subtitles, by file extension."""
_MP4_TAGS = frozenset(
    [
        "major_brand",
        "minor_version",
        "compatible_brands",
        "creation_time",
        "encoder",
        "title",
        "artist",
        "album",
        "album_artist",
        "composer",
        "date",
        "comment",
        "genre",
        "copyright",
        "description",
        "synopsis",
        "show",
        "episode_id",
        "episode_sort",
        "season_number",
        "network",
        "media_type",
        "hd_video",
        "track",
        "disc",
        "keywords",
        "timecode",
    ]
)


class UncopyableError(InputError):
    """The file can be read, but is not a video that can be given subtitles."""


def copy_suffix(video: Path) -> str:
    """The video's own extension if its container will do."""
    with _opened(video) as source:
        if all(map(_is_cover, source.streams.video)):
            raise UncopyableError(f"{video}: it has no video, so --embed makes no copy")
        media = [s for s in source.streams if s.type in ("video", "audio") and not _is_cover(s)]
        for suffix in (s for s in (video.suffix.lower(), MATROSKA) if s in MUXERS):
            with av.open(io.BytesIO(), "w", MUXERS[suffix]) as trial:
                refused = [stream for stream in media if not _add_like(trial, stream)]
            if not refused:
                return suffix
        codec = refused[0].codec_context.name if refused[0].codec_context else "unknown"
        raise UncopyableError(f"{video}: --embed cannot copy its {codec} track without encoding it")


def track_format(copy: Path, wanted: str) -> str:
    """The format in which to write a track for this copy. Only Matroska holds styles."""
    if copy.suffix == MATROSKA and wanted in ("ass", "ssa"):
        return "ass"
    return "vtt" if copy.suffix == ".webm" else "srt"


def has_own_track(path: Path) -> bool:
    """Whether the file is a copy that `write_copy` made."""
    with suppress(InputError, OSError), _opened(path) as source:
        return any(map(is_own_track, source.streams))
    return False


def write_copy(video: Path, copy: Path, tracks: Sequence[Track]) -> None:
    """The tracks are timed from the start of the video, whatever its clock then shows."""
    with ExitStack() as files:
        source, file = files.enter_context(_opened(video)), files.enter_context(atomic_write(copy))
        muxer, options = MUXERS[copy.suffix], _muxer_options(source, copy)
        try:
            with av.open(file.buffer, "w", muxer, options, metadata_errors="ignore") as output:
                _remux(
                    source, output, tracks, files, is_converted=video.suffix.lower() != copy.suffix
                )
        except av.FFmpegError as error:
            cause = (error.strerror or "").lower()
            raise InputError(f"{video}: it cannot be copied into {copy.name}: {cause}") from error


def _muxer_options(source: InputContainer, copy: Path) -> dict[str, str]:
    """MP4 keeps tags like a phone's location only in a form that has no place for a cover."""
    has_own_tags = not _MP4_TAGS.issuperset(source.metadata)
    is_mp4 = MUXERS[copy.suffix] in ("mp4", "mov")
    if is_mp4 and has_own_tags and not any(map(_is_cover, source.streams)):
        return {"movflags": "use_metadata_tags"}
    return {}


def _remux(
    source: InputContainer,
    output: OutputContainer,
    tracks: Sequence[Track],
    files: ExitStack,
    is_converted: bool,
) -> None:
    copies = _copy_structure(source, output, is_converted)
    start_s = Fraction(source.start_time or 0, av.time_base)
    # A broadcast's clock starts anywhere, and players of other containers expect 0.
    shift_s = -start_s if is_converted else Fraction(0)
    packets = [packet for track in tracks for packet in add_track(output, track, files)]
    for packet in packets:
        offset = round((start_s + shift_s) / (packet.time_base or 1))
        packet.pts = packet.dts = max(0, (packet.pts or 0) + offset)
    cues = deque(sorted(packets, key=_seconds))
    streams = [source.streams[index] for index in copies]
    with _opened(Path(source.name)) as again:
        shown = presentation_times(again)
    for packet in retimed_packets(source, streams, shift_s, shown):
        while cues and _seconds(cues[0]) <= _seconds(packet):
            output.mux(cues.popleft())
        packet.stream = copies[packet.stream.index]
        output.mux(packet)
    output.mux(list(cues))


def _copy_structure(
    source: InputContainer, output: OutputContainer, is_converted: bool
) -> dict[int, Stream]:
    """Returns the new stream for the index of each old one that has packets."""
    output.metadata.update(source.metadata)
    output.set_chapters(source.chapters())
    copies = {}
    for stream in source.streams:
        if _is_cover(stream) and output.format.name == "matroska":
            _attach_cover(output, stream)
        elif _is_rebuilt(stream, source):
            continue
        elif copy := _add_like(output, stream):
            copies[stream.index] = copy
            if isinstance(stream, av.VideoStream):
                _copy_picture_facts(stream, copy, is_converted)
        else:
            facts = source.name, stream.index, stream.type
            log.warning("%s: the copy cannot hold stream %d (%s), and is without it", *facts)
    return copies


def _add_like(output: OutputContainer, stream: Stream) -> Stream | None:
    """None if the container cannot hold it."""
    if stream.type in ("data", "unknown") and output.format.name != "mov":
        return None
    if stream.type == "attachment" and output.format.name != "matroska":
        return None
    try:
        copy = output.add_stream_from_template(stream, opaque=True)
    except ValueError:
        return None
    copy.metadata.update(stream.metadata)
    copy.disposition = stream.disposition
    return copy


def _copy_picture_facts(stream: av.VideoStream, copy: Stream, is_converted: bool) -> None:
    old: Any = stream.codec_context
    new: Any = copy.codec_context
    is_mp4, ratio = copy.container.format.name in ("mp4", "mov"), stream.sample_aspect_ratio
    if is_mp4 and not is_converted and old.codec_tag == "hvc1":
        # Apple's players refuse HEVC under the default tag.
        new.codec_tag = old.codec_tag
    if ratio and is_mp4:
        new.sample_aspect_ratio = ratio
    elif ratio and abs(ratio / (old.sample_aspect_ratio or 1) - 1) > _SAME_RATIO:
        log.warning(
            "%s: the copy lacks the aspect ratio that its container sets", stream.container.name
        )


def _is_cover(stream: Stream) -> bool:
    return bool(stream.disposition & Disposition.attached_pic)


def _is_rebuilt(stream: Stream, source: InputContainer) -> bool:
    """MP4's muxer makes the tracks for chapters and timecode itself."""
    is_chapters = getattr(stream, "name", None) == "bin_data" and bool(source.chapters())
    return stream.type == "data" and (is_chapters or "timecode" in stream.metadata)


def _attach_cover(output: OutputContainer, stream: Stream) -> None:
    """FFmpeg reads a Matroska cover as a picture, but would write that as a video track."""
    kind = "png" if stream.codec_context.name == "png" else "jpeg"
    name = stream.metadata.get("filename", f"cover.{kind}")
    with _opened(Path(stream.container.name)) as again:
        picture = bytes(next(again.demux(again.streams[stream.index])))
    output.add_attachment(name, stream.metadata.get("mimetype", f"image/{kind}"), picture)


def _seconds(packet: av.Packet[Any]) -> Fraction:
    return ((packet.pts if packet.dts is None else packet.dts) or 0) * (
        packet.time_base or Fraction(1)
    )


@contextmanager
def _opened(path: Path) -> Iterator[InputContainer]:
    # A playlist must not make s2tt open other files or the network.
    options = {"protocol_whitelist": "none", "fflags": "+genpts"}
    with path.open("rb") as file:
        try:
            source = av.open(file, "r", metadata_errors="ignore", container_options=options)
        except av.FFmpegError as error:
            raise InputError(f"{path}: not a video that can be copied") from error
        with source:
            yield source
