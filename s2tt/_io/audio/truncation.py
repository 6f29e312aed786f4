"""Detects truncated files, which FFmpeg does not report."""

import os
from typing import BinaryIO

import av

_TOLERANCE_S = 0.25
_OGG_HEADER = 27
_LARGEST_OGG_PAGE = 65_307
# These containers count their samples. Others may only estimate a length from the bit rate.
_EXACT_LENGTH = {"flac", "aiff", "caf", "mov", "matroska"}


def lacks_bytes(file: BinaryIO) -> bool:
    """Whether a seekable WAV, AVI or Ogg file ends before its own headers say it does."""
    start = file.tell()
    header, end = file.read(8), file.seek(0, os.SEEK_END)
    file.seek(max(start, end - _LARGEST_OGG_PAGE))
    tail = file.read()
    file.seek(start)
    if header.startswith(b"RIFF"):
        # Programs that stream a WAV state a size of about 2 or 4 GB.
        return end - start < int.from_bytes(header[4:], "little") < 0x7FFF0000
    if header.startswith(b"OggS"):
        page = tail[tail.rfind(b"OggS\0") :]
        if len(page) < _OGG_HEADER:
            return True
        body = _OGG_HEADER + page[_OGG_HEADER - 1]
        return len(page) < body + sum(page[_OGG_HEADER:body])
    return False


def lacks_audio(stream: av.AudioStream, stated_s: float | None, decoded_s: float) -> bool:
    kind = stream.container.format.name.split(",")[0]
    # An MP3 has a start time only if it has the header that also counts its frames.
    is_exact = kind in _EXACT_LENGTH or (kind == "mp3" and bool(stream.start_time))
    return is_exact and decoded_s < (stated_s or 0) * 0.99 - _TOLERANCE_S
