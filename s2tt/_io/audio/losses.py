"""Measures the bytes between decoded packets, which FFmpeg skips without a word."""

from typing import TYPE_CHECKING, Any

import av

from s2tt._io.audio.tags import TagSpans

if TYPE_CHECKING:
    Packet = av.Packet[Any]
else:
    Packet = av.Packet

# More than a container puts between two packets, and more than an ID3v1 tag.
_OVERHEAD = 256
# A decoder also loses the frame on either side of a tag.
_BESIDE_A_TAG = 3000
_TAG_STARTS = (b"TAG", b"LYRICSBEGIN")
_ID3V1 = 128


class ByteLedger:
    """Turns the bytes that gave no sound into seconds, at the mean rate of those that did."""

    def __init__(self, tags: TagSpans, bit_rate: int | None) -> None:
        self._tags, self._stated_rate = tags, (bit_rate or 0) / 8
        self._bytes, self._seconds = 0, 0.0
        self._covered: int | None = None
        self.decoded_until: int | None = None

    def follows_skip(self, packet: Packet) -> bool:
        """Whether the demuxer skipped bytes before this packet, of whichever stream."""
        covered, position = self._covered, packet.pos or 0
        self._covered = max(covered or 0, position) + packet.size
        return covered is not None and position - covered > _OVERHEAD

    def is_tag(self, packet: Packet) -> bool:
        return self._tags.is_wanted and self._tags.covers(packet.pos or 0)

    def reject(self, packet: Packet) -> None:
        if packet.pos is not None and self.decoded_until is None:
            self.decoded_until = packet.pos
        if self._tags.is_wanted and bytes(packet).startswith(_TAG_STARTS):
            self._tags.add(packet.pos or 0, _ID3V1)

    def accept(self, packet: Packet, seconds: float, is_suspect: bool) -> float:
        """The seconds that were lost before this decoded packet."""
        position = (self.decoded_until or 0) if packet.pos is None else packet.pos
        lost_s = self.lost_before(position, is_suspect)
        # The rate includes what lies between packets, unless that is damage or a tag.
        is_regular = not (is_suspect or self._tags.is_wanted) and self.decoded_until is not None
        self._bytes += packet.size + (position - (self.decoded_until or 0) if is_regular else 0)
        self._seconds += seconds
        self.decoded_until = position + packet.size
        return lost_s

    def lost_before(self, position: int, is_suspect: bool) -> float:
        if self.decoded_until is None:
            return 0.0
        lost = position - self.decoded_until
        if lost <= (0 if is_suspect else _OVERHEAD):
            return 0.0
        if tagged := self._tags.bytes_within(self.decoded_until, position):
            lost = lost - tagged if lost - tagged > _BESIDE_A_TAG else 0
        return self._seconds_of(lost)

    def after_last_packet(self, position: int) -> float:
        """The bytes up to `position` that gave no packet of any stream, as time."""
        return self._seconds_of(position - (self._covered or position))

    def _seconds_of(self, size: int) -> float:
        is_measured = self._bytes > 0 and (self._seconds > 1 or not self._stated_rate)
        rate = self._bytes / self._seconds if is_measured else self._stated_rate
        return size / rate if rate else 0.0
