"""Multichannel audio in steps of a second, and where in them a mix of the channels has speech."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from s2tt._values.samples import Samples

FRAME = 512
STEP = 32 * FRAME

Detector = Callable[[], Callable[[Samples], list[float]]]
"""Makes a VAD for one stream, which gives the probability of speech in each row of FRAME."""
Weights = tuple[float, ...]
"""A gain for each channel."""
Flags = NDArray[np.bool_]

_VOICED = 0.5
_INAUDIBLE = 1e-10


class Step:
    def __init__(self, channels: Samples, number: int) -> None:
        self.channels, self.number = channels, number
        self.voiced: dict[Weights, Flags] = {}

    @cached_property
    def covariance(self) -> NDArray[np.float64]:
        wide = self.channels.astype(np.float64)
        return np.asarray(wide.T @ wide / STEP)

    def power(self, mix: Weights) -> float:
        return float(np.array(mix) @ self.covariance @ np.array(mix))

    def mixed(self, mix: Weights) -> Samples:
        if mix == (0.5, 0.5):
            return np.asarray((self.channels[:, 0] + self.channels[:, 1]) / 2)
        return np.asarray(self.channels @ np.array(mix, np.float32))

    def frames(self, mix: Weights) -> Samples:
        samples = np.clip(self.mixed(mix), -4, 4)
        return np.pad(samples, (0, -len(samples) % FRAME)).reshape(-1, FRAME)


class Listener:
    """Runs the VAD on a mix only when asked, and once for each step. With none, finds no speech."""

    def __init__(self, detector: Detector | None) -> None:
        self._detector = detector
        self._streams: dict[Weights, tuple[int, Callable[[Samples], list[float]]]] = {}

    def voiced(self, steps: Sequence[Step], mix: Weights) -> Flags:
        """One flag a frame."""
        for step in steps:
            if mix not in step.voiced:
                step.voiced[mix] = self._listen(step, mix)
        return np.concatenate([step.voiced[mix] for step in steps])

    def _listen(self, step: Step, mix: Weights) -> Flags:
        frames = step.frames(mix)
        if self._detector is None or step.power(mix) < _INAUDIBLE:
            return np.zeros(len(frames), np.bool_)
        last, detect = self._streams.get(mix, (None, None))
        if detect is None or last != step.number - 1:
            detect = self._detector()
        self._streams[mix] = step.number, detect
        return np.array(detect(frames)) >= _VOICED


def power(steps: Sequence[Step], mix: Weights) -> float:
    return sum(step.power(mix) for step in steps)
