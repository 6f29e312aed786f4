"""The file-like objects through which FFmpeg gets its bytes."""

import os
from collections.abc import Callable, Iterator
from typing import BinaryIO

from s2tt._io.audio.tags import TagSpans

CHUNK = 2**15


class Lookahead:
    """Reads forwards only, but can look at bytes before it takes them."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read, self._buffer = read, bytearray()

    def peek(self, size: int, start: int = 0) -> bytes:
        """Fewer than `size` bytes only at the end of the input."""
        while len(self._buffer) < start + size and (more := self._read(CHUNK)):
            self._buffer += more
        return bytes(self._buffer[start : start + size])

    def arrived(self, least: int = 1) -> bytes:
        """The bytes at hand, left in place. Waits only if there are fewer than `least`."""
        self.peek(least)
        return bytes(self._buffer[: max(least, CHUNK)])

    def take(self, size: int) -> bytes:
        taken = self.peek(size)
        del self._buffer[:size]
        return taken

    def chunks(self) -> Iterator[bytes]:
        while chunk := self.take(len(self.arrived())):
            yield chunk


class Feed:
    """Notes how far FFmpeg has read, and where tags lie. `name` hints at the format."""

    def __init__(self, name: str) -> None:
        self.name, self.position, self.tags = name, 0, TagSpans()
        self._interruption: BaseException | None = None

    def read(self, size: int) -> bytes:
        """Ctrl-C cannot pass through FFmpeg's callback, so it ends the input until `check`."""
        try:
            data = b"" if self._interruption else self._next(size)
            self.tags.scan(data, self.position)
        except (KeyboardInterrupt, SystemExit) as interruption:
            self._interruption, data = interruption, b""
        self.position += len(data)
        return data

    def check(self) -> None:
        if self._interruption:
            raise self._interruption

    def _next(self, size: int) -> bytes:
        raise NotImplementedError


class ChunkFeed(Feed):
    """Cannot seek."""

    def __init__(self, name: str, chunks: Iterator[bytes]) -> None:
        super().__init__(name)
        self._chunks, self._rest = chunks, b""

    def _next(self, size: int) -> bytes:
        data = self._rest or next(filter(None, self._chunks), b"")
        self._rest = data[size:]
        return data[:size]


class FileFeed(Feed):
    """A file from `start` on. Each keeps its own position, so several can share the file."""

    def __init__(self, name: str, file: BinaryIO, start: int) -> None:
        super().__init__(name)
        self._file, self.start = file, start
        self.size = file.seek(0, os.SEEK_END) - start

    def _next(self, size: int) -> bytes:
        if not 0 <= self.position < self.size:
            return b""
        self._file.seek(self.start + self.position)
        return self._file.read(size)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self.position = offset + (0, self.position, self.size)[whence]
        return self.position

    def tell(self) -> int:
        return self.position
