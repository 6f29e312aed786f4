"""Chooses the mix of two channels: their mean, unless that would cancel or bury the speech."""

from collections.abc import Sequence

import numpy as np

from s2tt._io.audio.steps import Listener, Step, Weights, power
from s2tt._values.samples import Samples

MID, SIDE, LEFT, RIGHT = (0.5, 0.5), (0.5, -0.5), (1.0, 0.0), (0.0, 1.0)

# Ratios of power. Side to mid is 4 at a correlation of -0.6, and 1/3 at 0.5.
_INVERTED = 4.0
_WIDE = 1 / 3
_NEGLIGIBLE = 0.01
_DEAD = 3e-4
_DISTURBING = 0.05
# Counts of frames.
_A_SYLLABLE = 3
_A_WORD = 12
# What is left of the level after each block of a live input.
_DECAY = 0.9


class StereoMix:
    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._last: Weights = MID

    def choose(self, window: Sequence[Step]) -> Weights:
        """The mix for the step in the middle of `window`."""
        mid, side = power(window, MID), power(window, SIDE)
        weaker, stronger = sorted((power(window, LEFT), power(window, RIGHT)))
        least = _NEGLIGIBLE * (mid + side)
        if any(step.power(SIDE) > max(_INVERTED * step.power(MID), least) for step in window):
            self._last = self._when_inverted(window)
        elif side > _WIDE * mid and weaker > _DEAD * stronger:
            self._last = self._when_wide(window)
        else:
            self._last = MID
        return self._last

    def _when_inverted(self, window: Sequence[Step]) -> Weights:
        """One channel alone is safe in either phase, so it serves wherever there is doubt."""
        in_mid = self._listener.voiced(window, MID)
        if self._speech(window, SIDE) < _A_SYLLABLE:
            return MID if in_mid.sum() >= _A_WORD else SIDE if self._last == SIDE else LEFT
        mid, side = (
            np.concatenate([np.square(step.frames(mix)).sum(axis=1) for step in window])
            for mix in (MID, SIDE)
        )
        is_in_phase = in_mid & (mid > side) & (mid > _NEGLIGIBLE * side.mean())
        return LEFT if is_in_phase.sum() >= _A_SYLLABLE else SIDE

    def _when_wide(self, window: Sequence[Step]) -> Weights:
        left, right = self._speech(window, LEFT), self._speech(window, RIGHT)
        own, other, most = (LEFT, RIGHT, left) if left > right else (RIGHT, LEFT, right)
        if not most and self._last in (LEFT, RIGHT):
            return self._last
        # Speech in the middle is clearest in the mean, and absent from the difference.
        if (
            most >= (_A_SYLLABLE if self._last == own else _A_WORD)
            and min(left, right) < _A_SYLLABLE
            and power(window, other) > _DISTURBING * power(window, own)
            and (self._speech(window, MID) <= most / 2 or self._speech(window, SIDE))
        ):
            return own
        if self._speech(window, MID) >= _A_SYLLABLE:
            return MID
        return SIDE if self._last == SIDE or self._speech(window, SIDE) >= _A_WORD else MID

    def _speech(self, window: Sequence[Step], mix: Weights) -> int:
        return int(self._listener.voiced(window, mix).sum())


class LiveMix:
    """Mixes one or two channels without looking ahead, so it adds no delay."""

    def __init__(self) -> None:
        self._mid = self._side = 0.0
        self._is_inverted = False

    def mono(self, block: Samples) -> Samples:
        """`block` is about 50 ms long, with one column a channel."""
        block = np.clip(np.nan_to_num(block, posinf=0, neginf=0), -4, 4)
        mid: Samples = block.mean(axis=1, dtype=np.float32)
        self._mid = _DECAY * self._mid + float(np.square(mid).sum())
        self._side = _DECAY * self._side + float(np.square(block[:, 0] - mid).sum())
        self._is_inverted = self._side > (1.5 if self._is_inverted else _INVERTED) * self._mid
        return block[:, 0] if self._is_inverted else mid
