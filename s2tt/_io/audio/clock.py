"""Places decoded frames in time: holes are kept, and jumps of the clock are closed."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import av

from s2tt._io.audio.decoding import Decoder, Piece

_SHORTEST_HOLE_S = 0.1
_LONGEST_HOLE_S = 3600.0
_ROUNDING_S = 0.005
_LONGEST_OVERLAP_S = 1.0
_LOOKAHEAD_S = 1.0

# Joining such files, or restarting their encoder, makes their clock jump.
_MAY_JUMP = {"mpegts", "mpeg", "ogg", "flv"}
_SHORTEST_JUMP_S = 30.0
_SHORTEST_JUMP_AT_DAMAGE_S = 300.0
# These carry sound without a break, so a hole of this length or more is lost data.
_UNBROKEN = {"mpegts": 0.04, "flac": 0.04, "mpeg": 0.1, "ogg": 0.1}


@dataclass(frozen=True, slots=True)
class Hole:
    """`seconds` of silence. Its last `lost_s` are damage, which may also reach beyond it."""

    seconds: float
    lost_s: float = 0.0


class Clock:
    def __init__(self, decoder: Decoder) -> None:
        self._decoder, self._kind = decoder, decoder.part.kind
        self._pieces, self._ahead = iter(decoder), deque[Piece]()
        self.time = (decoder.part.container.start_time or 0) / av.time_base
        """The timestamp that the next frame should have."""
        self._drift, self._has_begun = 0.0, False
        self._picture: float | None = None
        self._picture_step = 0.0
        self._picture_jumps = 0.0
        """How far the picture's clock has jumped, and that of the sound has not yet."""
        decoder.on_picture = self._follow_picture

    def __iter__(self) -> Iterator[av.AudioFrame | Hole]:
        while piece := self._ahead.popleft() if self._ahead else next(self._pieces, None):
            hole = self._by_timestamp(piece) if self._decoder.is_timed else self._by_bytes(piece)
            if hole.seconds or hole.lost_s:
                yield hole
            self.time += piece.seconds
            self._has_begun = True
            yield piece.frame

    def _by_bytes(self, piece: Piece) -> Hole:
        # A capture of a stream begins in the middle of a frame, which is no damage.
        if not self._has_begun and piece.skipped_s < _SHORTEST_HOLE_S:
            return Hole(0.0)
        self.time += piece.skipped_s
        return Hole(piece.skipped_s, piece.skipped_s)

    def _by_timestamp(self, piece: Piece) -> Hole:
        rejected_s = piece.rejected_s
        if not self._has_begun and rejected_s < _SHORTEST_HOLE_S:
            rejected_s = 0.0
        if piece.time is None:
            return Hole(0.0, rejected_s)
        lag = piece.time - self.time
        is_sudden = lag - self._drift > _UNBROKEN.get(self._kind, _LONGEST_HOLE_S)
        is_damage = self._has_begun and (is_sudden or (piece.is_suspect and lag > self._drift))
        is_due = lag > _SHORTEST_HOLE_S or (is_damage and lag - self._drift > _ROUNDING_S)
        if not (lag > 0 and is_due) and lag > -_LONGEST_OVERLAP_S:
            self._drift = lag
            return Hole(0.0, rejected_s)
        if self._clock_returns(piece, lag):
            return Hole(0.0, rejected_s)
        is_jump = self._is_jump(piece, lag)
        seconds = self._left_by_picture(piece.time, lag) if is_jump else lag
        self.time, self._drift, self._picture_jumps = piece.time, 0.0, 0.0
        return Hole(seconds, max(rejected_s, seconds if is_damage and not is_jump else 0.0))

    def _clock_returns(self, piece: Piece, lag: float) -> bool:
        """Whether the frames that follow go back to the old clock: a stray timestamp."""
        held = sum(later.seconds for later in self._ahead)
        while held < _LOOKAHEAD_S and (later := next(self._pieces, None)):
            self._ahead.append(later)
            held += later.seconds
        expected, tolerance = self.time + piece.seconds, min(abs(lag) / 2, _SHORTEST_HOLE_S)
        for later in self._ahead:
            if later.time is not None and abs(later.time - expected - self._drift) < tolerance:
                return True
            expected += later.seconds
        return False

    def _is_jump(self, piece: Piece, lag: float) -> bool:
        if lag < 0:
            return True
        if piece.skipped_s > lag / 2 and self._has_begun:
            return False
        has_picture_run_on = self._has_picture_at(self.time + lag) and not self._picture_jumps
        if self._kind not in _MAY_JUMP or has_picture_run_on:
            return lag >= _LONGEST_HOLE_S
        return lag > (_SHORTEST_JUMP_AT_DAMAGE_S if piece.is_suspect else _SHORTEST_JUMP_S)

    def _left_by_picture(self, time: float, lag: float) -> float:
        """The part of a jump during which the picture ran on."""
        left = lag - self._picture_jumps
        return left if self._has_picture_at(time) and 0 < left < _LONGEST_HOLE_S else 0.0

    def _has_picture_at(self, time: float) -> bool:
        return self._picture is not None and abs(self._picture - time) < _SHORTEST_JUMP_S

    def _follow_picture(self, time: float) -> None:
        step = 0.0 if self._picture is None else time - self._picture
        if -_LONGEST_OVERLAP_S < step <= _SHORTEST_JUMP_S:
            self._picture_step = step
        else:
            self._picture_jumps += step - self._picture_step
        self._picture = time
