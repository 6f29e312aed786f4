"""Wraps a pipe for FFmpeg's read callback."""

from typing import BinaryIO


class Pipe:
    """Hands over what has arrived without waiting for more, and survives Ctrl-C.

    An interruption cannot pass through FFmpeg's callback, so it ends the input there, and
    `check` raises it afterwards.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._read = getattr(file, "read1", file.read)
        self._interruption: BaseException | None = None

    def read(self, size: int) -> bytes:
        try:
            return b"" if self._interruption else self._read(size)
        except (KeyboardInterrupt, SystemExit) as interruption:
            self._interruption = interruption
            return b""

    def check(self) -> None:
        if self._interruption:
            raise self._interruption
