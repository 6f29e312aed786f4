"""Detects truncated files, which FFmpeg does not report, without trusting guessed lengths."""

import re

import av

from s2tt._io.audio.decoding import Decoder
from s2tt._io.audio.feeds import FileFeed
from s2tt._io.audio.ogg import OggLink
from s2tt._io.audio.parts import Part
from s2tt._io.audio.riff import RiffSound

_ROUNDING_S = 0.005
_TOLERANCE_S = 0.25
# The length of a video's last frame is often unknown.
_PICTURE_TOLERANCE_S = 1.0
# These count each track's samples. Others may only estimate a length from the bit rate.
_LENGTH_BY_TRACK = {"flac", "aiff", "caf", "mov", "wv", "ape", "tta"}
_LENGTH_BY_FILE = {"matroska", "flv"}


def missing_at_end(decoder: Decoder, reached: float) -> float | None:
    """The seconds lost after the timestamp `reached`: 0 if unknown, None if the end is intact."""
    part, stream = decoder.part, decoder.stream
    if isinstance(part.framing, RiffSound):
        return seconds_of(part.framing.missing, stream) if part.framing.missing > 1 else None
    is_cut = (isinstance(part.framing, OggLink) and part.framing.is_cut) or _is_cut_avi(part)
    end = _track_end(stream) if is_cut else _stated_end(decoder)
    if end is not None and end - reached > _TOLERANCE_S:
        return end - reached
    if not decoder.is_timed:
        # What follows the frames that an MP3's header has counted is padding.
        is_counted = part.kind == "mp3" and stream.start_time and stream.duration
        is_whole = is_counted and abs((_track_end(stream) or 0) - reached) < _TOLERANCE_S
        return None if is_whole else decoder.unread_s or None
    if part.kind == "mpegts" and decoder.unread_s > _PICTURE_TOLERANCE_S:
        return decoder.unread_s
    # What follows a counted length is a tag or padding.
    if end is not None and not is_cut and end - reached < _ROUNDING_S:
        return None
    return decoder.rejected_s if is_cut or decoder.has_failed or decoder.rejected_s else None


def seconds_of(size: int, stream: av.AudioStream) -> float:
    return 8 * size / stream.bit_rate if stream.bit_rate else 0.0


def _stated_end(decoder: Decoder) -> float | None:
    part, stream = decoder.part, decoder.stream
    if part.kind in _LENGTH_BY_TRACK:
        return _track_end(stream)
    if part.kind == "mp3":
        # A length that was guessed from the size of the file promises no more bytes than it has.
        promised_s = float((stream.duration or 0) * (stream.time_base or 0))
        return _track_end(stream) if promised_s > seconds_of(part.feed.position, stream) else None
    if part.kind not in _LENGTH_BY_FILE or not part.container.duration:
        return None
    tag = re.fullmatch(r"(\d+):(\d+):(\d+\.?\d*)", stream.metadata.get("DURATION", ""))
    # FFmpeg gives a track of these formats a length only when it guesses.
    if stream.duration and not tag:
        return None
    end = part.container.duration / av.time_base
    # Sound may end before the picture does, so the file is cut only if every stream ends early.
    tolerance = _PICTURE_TOLERANCE_S if part.container.streams.video else _TOLERANCE_S
    if decoder.furthest_s > end - tolerance:
        return None
    return min(end, 3600 * int(tag[1]) + 60 * int(tag[2]) + float(tag[3])) if tag else end


def _track_end(stream: av.AudioStream) -> float | None:
    if not stream.duration or not stream.time_base:
        return None
    return float(((stream.start_time or 0) + stream.duration) * stream.time_base)


def _is_cut_avi(part: Part) -> bool:
    if part.kind != "avi" or not isinstance(part.feed, FileFeed):
        return False
    part.feed.seek(4)
    # Programs that stream an AVI state a size of about 2 or 4 GB.
    return part.feed.size < int.from_bytes(part.feed.read(4), "little") < 0x7FFF0000
