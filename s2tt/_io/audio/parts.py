"""Opens an input as one FFmpeg container after another, where files were chained or joined."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import BinaryIO, cast

import av
from av.container import InputContainer

from s2tt._io.audio.feeds import ChunkFeed, Feed, FileFeed, Lookahead
from s2tt._io.audio.ogg import CAPTURE, OggLink
from s2tt._io.audio.riff import RiffSound

_SHORTEST_SUCCESSOR = 2**14


@dataclass(frozen=True)
class Part:
    """`framing` is set if s2tt, not FFmpeg, finds where the part ends."""

    container: InputContainer
    feed: Feed
    framing: OggLink | RiffSound | None = None

    @property
    def kind(self) -> str:
        return self.container.format.name.split(",")[0]


def open_part(feed: Feed, framing: OggLink | RiffSound | None = None, **options: str) -> Part:
    try:
        container = av.open(
            cast(BinaryIO, feed),
            "r",
            metadata_errors="ignore",
            # A playlist must not make s2tt open other files or the network.
            container_options={"protocol_whitelist": "none", **options},
        )
    finally:
        feed.check()
    return Part(container, feed, framing)


class Parts:
    def __init__(self, name: str, file: BinaryIO) -> None:
        self._name, self._file = name, file
        self._start = file.tell() if file.seekable() else None
        self._unread: Iterator[bytes] = iter(())
        """The rest of a part that could not be opened."""
        whole = self.whole()
        # `read1` hands over what has arrived in a pipe without waiting for more.
        self._source = Lookahead(whole.read if whole else getattr(file, "read1", file.read))

    @property
    def is_empty(self) -> bool:
        return not self._source.peek(1)

    def whole(self) -> FileFeed | None:
        """The input from its start, unless it is a pipe."""
        return None if self._start is None else FileFeed(self._name, self._file, self._start)

    def first(self) -> Part:
        if framed := self.next_framed():
            return framed
        seen: list[bytes] | None = []

        def chunks() -> Iterator[bytes]:
            for chunk in self._source.chunks():
                if seen is not None:
                    seen.append(chunk)
                yield chunk

        part = open_part(self.whole() or ChunkFeed(self._name, chunks()))
        opening, seen = seen or [], None
        if part.kind != "aac":
            return part
        # FFmpeg's parser gives ADTS frames consecutive positions, which hides the bytes skipped.
        part.container.close()
        again = self.whole() or ChunkFeed(self._name, chain(opening, self._source.chunks()))
        return open_part(again, fflags="+noparse")

    def next_framed(self) -> Part | None:
        """The Ogg link or the WAV or AIFF file that comes next, if any does."""
        for _ in self._unread:
            pass
        source = self._source
        framing = OggLink(source) if source.peek(len(CAPTURE)) == CAPTURE else RiffSound.at(source)
        if framing is None:
            return None
        chunks = framing.chunks()
        try:
            return open_part(ChunkFeed(self._name, chunks), framing)
        except av.FFmpegError:
            self._unread = chunks
            raise

    def successor(
        self, part: Part, stream: av.AudioStream, position: int
    ) -> tuple[Part, av.AudioStream] | None:
        """What takes the place of `stream` in an MPEG-TS file, under another PID or codec.

        PyAV knows only the streams that it finds on opening, so the file is opened again.
        """
        if part.kind != "mpegts" or not isinstance(part.feed, FileFeed):
            return None
        known = [_identity(other) for other in _audible(part)]
        rest = FileFeed(self._name, self._file, part.feed.start + position)
        # Without its tables, the tail of a file is easily taken for something else.
        if rest.size < _SHORTEST_SUCCESSOR:
            return None
        with suppress(av.FFmpegError):
            later = open_part(rest)
            new = [other for other in _audible(later) if _identity(other) not in known]
            if new and later.kind == part.kind:
                return later, min(new, key=lambda other: other.language != stream.language)
            later.container.close()
        return None


def _audible(part: Part) -> Iterator[av.AudioStream]:
    return (s for s in part.container.streams.audio if s.codec_context and s.sample_rate)


def _identity(stream: av.AudioStream) -> tuple[int, str]:
    return stream.id, stream.codec_context.name
