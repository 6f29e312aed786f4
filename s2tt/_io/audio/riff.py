"""Reads WAV, RF64 and AIFF to the true end of their sound, whatever the header says."""

import re
from collections.abc import Iterator
from typing import Literal, Self

from s2tt._io.audio.feeds import Lookahead

_START = rb"(?:RIFF|RF64|BW64)....WAVE|FORM....AIF[FC]"
_FILE = re.compile(_START, re.DOTALL)
# Long enough not to turn up in sound by chance.
_NOT_SOUND = re.compile(
    _START + rb"|LIST...\0(?:INFO|adtl)|(?:id3|ID3) ....ID3|ID3[\x02-\x04]\0\0[\0-\x7f]{4}[A-Z]{2}"
    rb"|(?:cue |bext|iXML|smpl|_PMX|JUNK)..\0\0|(?:NAME|AUTH|ANNO|MARK|COMT)\0\0",
    re.DOTALL,
)
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_MARK = 12
_LARGEST_CHUNK = 2**24
_LONGEST_PADDING = 512
# Programs that stream a WAV or an AIFF state a size of about 2 or 4 GB.
_PLACEHOLDERS = (range(0x7EFF0000, 0x80010000), range(0xFFFF0000, 2**32))
_UNKNOWN = b"\xff" * 4


class RiffSound:
    """One file, as a header that states no length followed by nothing but sound."""

    def __init__(self, source: Lookahead, header: bytes, stated: int) -> None:
        self._source, self._header, self._stated = source, header, stated
        self._order = _byte_order(header)
        self.missing = 0
        """The bytes of sound that the header promised and the input lacked."""

    @classmethod
    def at(cls, source: Lookahead) -> Self | None:
        """None, with nothing taken, unless a header that leads to the sound comes next."""
        start = source.peek(_MARK)
        if not _FILE.match(start):
            return None
        place, long_size, has_format = _MARK, 0, False
        while place < _LARGEST_CHUNK and len(head := source.peek(8, place)) == 8:
            name, size = head[:4], int.from_bytes(head[4:], _byte_order(start))
            if name in (b"data", b"SSND"):
                if not has_format:
                    return None
                kind = b"FORM" if name == b"SSND" else b"RIFF"
                header = kind + _UNKNOWN + source.take(place + 8)[8:-4] + _UNKNOWN
                is_open = any(size in sizes for sizes in _PLACEHOLDERS)
                return cls(source, header, long_size or (0 if is_open else size))
            if name == b"ds64":
                long_size = int.from_bytes(source.peek(8, place + 16), "little", signed=True)
            has_format |= name in (b"fmt ", b"COMM")
            place += 8 + size + size % 2
        return None

    def size_within(self, file_size: int) -> int:
        """About how many bytes of sound a file of this size holds."""
        rest = file_size - len(self._header)
        return self._stated if rest - self._stated < rest / 100 else rest

    def chunks(self) -> Iterator[bytes]:
        yield self._header
        source, left = self._source, self._stated
        while left > 0 and (data := source.take(min(left, len(source.arrived())))):
            left -= len(data)
            yield data
        self.missing = max(0, left)
        if self._stated % 2 and (_FILE.match(source.peek(_MARK, 1)) or self._chunk_size(1)):
            source.take(1)
        while not self._reaches_end():
            yield from self._unstated_sound()

    def _reaches_end(self) -> bool:
        """Passes over metadata, and tells whether no more sound follows."""
        source = self._source
        while not _FILE.match(source.peek(_MARK)):
            if size := self._chunk_size():
                source.take(size)
            elif len(rest := source.peek(_LONGEST_PADDING)) < _LONGEST_PADDING:
                source.take(len(rest))
                return True
            else:
                return False
        return True

    def _unstated_sound(self) -> Iterator[bytes]:
        source = self._source
        while data := source.arrived(2 * _MARK):
            if match := _NOT_SOUND.search(data, 1):
                yield source.take(match.start())
                return
            yield source.take(len(data) - _MARK if len(data) >= 2 * _MARK else len(data))

    def _chunk_size(self, place: int = 0) -> int:
        """The size of the metadata at `place`, or 0 if there is none."""
        head = self._source.peek(_MARK, place)
        if head.startswith(b"ID3") and head[3:4] != b" " and _NOT_SOUND.match(head):
            return 10 + sum(byte << 7 * n for n, byte in enumerate(reversed(head[6:10])))
        size = 8 + int.from_bytes(head[4:8], self._order)
        if len(head) < 8 or not _CHUNK_NAME.match(head) or size > _LARGEST_CHUNK:
            return 0
        last = self._source.peek(6, place + size - 1)
        padded = size + (size % 2 and last[1:2] == b"\0")
        # Sound can look like a chunk by chance, but then no other chunk follows it.
        is_followed = 0 < len(last) < 6 or _CHUNK_NAME.match(last, 1 + padded - size)
        return padded if is_followed or _NOT_SOUND.match(head) else 0


def _byte_order(header: bytes) -> Literal["big", "little"]:
    return "big" if header.startswith(b"FORM") else "little"
