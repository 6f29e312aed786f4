"""Decodes one audio stream, and reads on past whatever cannot be demuxed or decoded."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import av
from av.stream import Disposition

from s2tt._io.audio.losses import ByteLedger, Packet
from s2tt._io.audio.parts import Part

# These have no timestamps. FFmpeg counts their frames, and so leaves no hole where some are lost.
_UNTIMED = {"aac", "ac3", "eac3", "dts", "loas", "mp3"}
_TIGHTLY_PACKED = {"matroska", "flv", "asf"}
_MOST_FUTILE_READS = 100
_FAILURES_OF_ANOTHER_CODEC = 16
# A hole in the timestamps may show a few frames after the damage that made it.
_SUSPECT_S = 0.3


@dataclass(frozen=True, slots=True)
class Piece:
    """A frame, with what is known of the stretch between it and the one before."""

    frame: av.AudioFrame
    time: float | None
    seconds: float
    rejected_s: float
    """The length of the packets that the decoder refused."""
    skipped_s: float
    """The bytes that gave no sound, as time."""
    is_suspect: bool
    """Whether there were signs of damage just before."""


class Decoder:
    """Stops at the first packet, of any stream, whose timestamp is past `until_s`."""

    def __init__(self, part: Part, stream: av.AudioStream, until_s: float = math.inf) -> None:
        self.part, self.stream, self._until_s = part, stream, until_s
        self.is_timed = part.kind not in _UNTIMED
        self.on_picture: Callable[[float], None] = lambda _: None
        self.is_replaced: Callable[[int], bool] = lambda _: False
        """Asked, with a position in bytes, where the stream ends or stops making sense."""
        self.rejected_s = 0.0
        """The length of the packets refused since the last frame."""
        self.has_failed = False
        """Whether reading ended in an error."""
        self.furthest_s = 0.0
        """The end of the latest packet of any stream."""
        part.feed.tags.is_wanted = not self.is_timed
        self._ledger = ByteLedger(part.feed.tags, stream.bit_rate)
        self._suspect_s, self._frame_s = 0.0, 0.02
        self._is_handed_over = False

    def __iter__(self) -> Iterator[Piece]:
        failures = 0
        for packet in self._own_packets():
            if self._ledger.is_tag(packet):
                continue
            try:
                frames = self.stream.decode(packet)
            except av.FFmpegError:
                self._reject(packet)
                failures += 1
                if failures == _FAILURES_OF_ANOTHER_CODEC and self._hand_over():
                    return
                continue
            failures = 0
            yield from self._pieces(frames, packet)
        try:
            frames = self.stream.decode(None)
        except av.FFmpegError:
            frames = []
        yield from self._pieces(frames, None)
        self._hand_over()

    @property
    def unread_s(self) -> float:
        """The bytes at the end of the input that gave nothing, as time."""
        if self.is_timed:
            return (
                0.0
                if self._is_handed_over
                else self._ledger.after_last_packet(self.part.feed.position)
            )
        return self._ledger.lost_before(self.part.feed.position, self.rejected_s > 0)

    def _hand_over(self) -> bool:
        position = self._ledger.decoded_until
        if position and self.is_replaced(position):
            self.rejected_s, self._is_handed_over = 0.0, True
        return self._is_handed_over

    def _reject(self, packet: Packet) -> None:
        self._ledger.reject(packet)
        self.rejected_s += self._frame_s
        self._suspect_s = _SUSPECT_S

    def _pieces(self, frames: list[av.AudioFrame], packet: Packet | None) -> Iterator[Piece]:
        frames = [frame for frame in frames if frame.samples and frame.sample_rate]
        lengths, skipped_s = [frame.samples / frame.sample_rate for frame in frames], 0.0
        if frames and packet is not None:
            skipped_s = self._ledger.accept(packet, sum(lengths), self.rejected_s > 0)
        for frame, seconds in zip(frames, lengths, strict=True):
            time = self._seconds(frame.pts, self.stream) if self.is_timed else None
            yield Piece(frame, time, seconds, self.rejected_s, skipped_s, self._suspect_s > 0)
            self.rejected_s = skipped_s = 0.0
            self._suspect_s -= seconds
            self._frame_s = seconds

    def _own_packets(self) -> Iterator[Packet]:
        videos = self.part.container.streams.video
        picture = next((v for v in videos if not v.disposition & Disposition.attached_pic), None)
        for packet in self._packets():
            stream = packet.stream
            if self._ledger.follows_skip(packet) and self.part.kind in _TIGHTLY_PACKED:
                self._suspect_s = _SUSPECT_S
            if packet.pts is not None:
                end = self._seconds(packet.pts + (packet.duration or 0), stream)
                self.furthest_s = max(self.furthest_s, end or 0.0)
                if stream.type in ("audio", "video") and (end or 0.0) > self._until_s:
                    return
            if stream is self.stream:
                if packet.is_corrupt:
                    self._suspect_s = _SUSPECT_S
                yield packet
            elif stream is picture and packet.dts is not None:
                self.on_picture(self._seconds(packet.dts, packet.stream) or 0.0)

    def _packets(self) -> Iterator[Packet]:
        """After an error, demuxing starts again for as long as it gets further in the input."""
        feed, futile, furthest = self.part.feed, 0, -1
        while futile < _MOST_FUTILE_READS:
            try:
                for packet in self.part.container.demux():
                    # An empty packet would drain the decoder for good.
                    if packet.size:
                        self.has_failed = False
                        yield packet
                break
            except IndexError:
                # PyAV raises this at the end of a file in which new streams have appeared.
                break
            except (av.FFmpegError, OSError):
                self.has_failed, self._suspect_s = True, _SUSPECT_S
                futile = 0 if feed.position > furthest else futile + 1
                furthest = max(furthest, feed.position)
        feed.check()

    @staticmethod
    def _seconds(ticks: int | None, stream: av.stream.Stream) -> float | None:
        base = stream.time_base
        return None if ticks is None or not base else ticks * base.numerator / base.denominator
