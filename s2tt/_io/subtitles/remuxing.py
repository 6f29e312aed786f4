"""A video's packets, with timestamps that another container accepts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import av
from av.container import InputContainer
from av.stream import Stream

_MAY_JUMP = ("mpegts", "mpeg", "ogg", "flv")
_SHORTEST_JUMP_S = 30
"""As for the sound that is recognised, so that the cues stay in step."""
_LONGEST_STEP_BACK_S = 1


@dataclass
class _Clock:
    """Of one stream, in its own time base."""

    shift: int
    last_dts: int | None = None
    next_dts: int | None = None


def presentation_times(source: InputContainer) -> dict[int, int]:
    """When each picture is shown, by its decoding time. Empty if the container says so itself.

    AVI does not, and FFmpeg cannot guess it for H.264 and HEVC, so the pictures are decoded.
    """
    stream = source.streams.video[0]
    if source.format.name != "avi" or stream.codec_context.name not in ("h264", "hevc"):
        return {}
    stream.thread_type, order = "AUTO", list[int]()
    for packet in source.demux(stream) if stream.codec_context.has_b_frames else ():
        packet.pts = packet.dts
        with suppress(av.FFmpegError):
            order += [frame.pts for frame in stream.decode(packet) if frame.pts is not None]
    return dict(zip(order, sorted(order), strict=True))


def retimed_packets(
    source: InputContainer, streams: Sequence[Stream], shift_s: Fraction, shown: dict[int, int]
) -> Iterator[av.Packet[Any]]:
    """Jumps of the clock are closed, and missing timestamps are filled in.

    `shown` has the `presentation_times`.
    """
    clocks = {s.index: _Clock(round(shift_s / (s.time_base or 1))) for s in streams}
    may_jump, latest_shift_s = source.format.name in _MAY_JUMP, shift_s
    delay = max((dts - pts for dts, pts in shown.items()), default=0)
    for packet in source.demux(list(streams)):
        if not packet.size:
            continue
        if (
            shown
            and packet.stream.index == source.streams.video[0].index
            and packet.dts is not None
        ):
            packet.pts, packet.dts = shown.get(packet.dts, packet.dts), packet.dts - delay
        clock, tick = clocks[packet.stream.index], packet.time_base or Fraction(1)
        known = packet.pts if packet.dts is None else packet.dts
        if known is None:
            known = packet.dts = (clock.next_dts or 0) - clock.shift
        if may_jump and clock.next_dts is not None:
            expected_s = (clock.next_dts - known) * tick
            is_sparse = packet.stream.type == "subtitle"
            if is_sparse or not _is_steady(clock.shift * tick - expected_s):
                # A stream follows the jump of another, which keeps them in step.
                if not is_sparse and not _is_steady(latest_shift_s - expected_s):
                    latest_shift_s = expected_s
                clock.shift = round(latest_shift_s / tick)
        packet.pts = (known if packet.pts is None else packet.pts) + clock.shift
        if packet.dts is not None:
            dts = packet.dts + clock.shift
            if clock.last_dts is not None and dts < clock.last_dts:
                dts = clock.last_dts + 1
                packet.pts = max(packet.pts, dts)
            packet.dts = clock.last_dts = dts
            clock.next_dts = dts + (packet.duration or 1)
        yield packet


def _is_steady(lag_s: Fraction) -> bool:
    return -_LONGEST_STEP_BACK_S < lag_s <= _SHORTEST_JUMP_S
