"""Finds the ID3 and APE tags inside joined MP3 and AAC files, which are not damage."""

import re

_ID3 = re.compile(rb"ID3[\x02-\x04]\0[\0\x10\x20\x40\x80\xc0]([\0-\x7f]{4})")
_APE = re.compile(rb"APETAGEX.{4}(.{4}).{7}(.)", re.DOTALL)
_ID3_HEADER, _APE_HEADER = 10, 32
_IS_APE_HEADER = 0x20


class TagSpans:
    def __init__(self) -> None:
        self.is_wanted = True
        self._spans: set[tuple[int, int]] = set()
        self._tail, self._end = b"", 0

    def scan(self, data: bytes, position: int) -> None:
        if not self.is_wanted:
            return
        tail = self._tail if position == self._end else b""
        data, start = tail + data, position - len(tail)
        for match in _ID3.finditer(data):
            size = sum(byte << 7 * n for n, byte in enumerate(reversed(match[1])))
            self.add(start + match.start(), _ID3_HEADER + size)
        for match in _APE.finditer(data):
            size = int.from_bytes(match[1], "little")
            if match[2][0] & _IS_APE_HEADER:
                self.add(start + match.start(), _APE_HEADER + size)
            else:
                self.add(start + match.start() + _APE_HEADER - size, size)
        self._tail, self._end = data[-_APE_HEADER:], start + len(data)

    def add(self, start: int, size: int) -> None:
        self._spans.add((start, start + size))

    def bytes_within(self, start: int, stop: int) -> int:
        """Tags that end before `start` are forgotten."""
        self._spans = {span for span in self._spans if span[1] > start}
        return sum(max(0, min(stop, last) - max(start, first)) for first, last in self._spans)

    def covers(self, position: int) -> bool:
        return any(first <= position < last for first, last in self._spans)
