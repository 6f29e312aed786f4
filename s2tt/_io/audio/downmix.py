"""Decoded frames of any format to 16 kHz mono, keeping the speech."""

from collections.abc import Iterator
from contextlib import suppress

import av
import numpy as np

from s2tt._io.audio.resampling import Resampler, channels_of
from s2tt._io.audio.steps import STEP, Detector, Listener, Step, Weights
from s2tt._io.audio.stereo import StereoMix
from s2tt._io.audio.surround import SurroundMix
from s2tt._values.samples import Samples

_FADE = 160
_LOUDEST = 4


class Downmix:
    """Mixes in fixed steps, one step behind its input, so the size of frames has no effect."""

    def __init__(self, detector: Detector | None) -> None:
        self._detector, self._resampler = detector, Resampler()
        self._layout: str | None = None
        self._mix: StereoMix | SurroundMix | None = None
        self._weights: Weights | None = None
        self._pending: list[Samples] = []
        self._waiting = self._steps = 0
        self._previous: Step | None = None
        self._current: Step | None = None

    def push(self, frame: av.AudioFrame) -> Iterator[Samples]:
        """Raises FFmpegError or ValueError for a frame whose format makes no sense."""
        for converted in self._resampler.convert(frame):
            yield from self._add(converted)

    def pause(self) -> Iterator[Samples]:
        """All that is held back for mixing, so that silence can follow."""
        if self._waiting:
            yield from self._advance(self._next_step())
        yield from self._advance(None)
        self._previous = None

    def finish(self) -> Iterator[Samples]:
        with suppress(av.FFmpegError, ValueError):
            for converted in self._resampler.drain():
                yield from self._add(converted)
        yield from self.pause()

    def _add(self, frame: av.AudioFrame) -> Iterator[Samples]:
        if frame.layout.name != self._layout:
            yield from self.pause()
            self._begin(frame.layout)
        self._pending.append(channels_of(frame))
        self._waiting += frame.samples
        while self._waiting >= STEP:
            yield from self._advance(self._next_step())

    def _begin(self, layout: av.AudioLayout) -> None:
        names, listener = [channel.name for channel in layout.channels], Listener(self._detector)
        self._layout, self._weights, self._mix = layout.name, None, None
        if len(names) > 1:
            self._mix = StereoMix(listener) if len(names) == 2 else SurroundMix(listener, names)

    def _next_step(self) -> Step:
        held = np.concatenate(self._pending) if len(self._pending) > 1 else self._pending[0]
        self._pending, self._waiting = [held[STEP:]], len(held[STEP:])
        if not self._waiting:
            self._pending = []
        self._steps += 1
        return Step(np.nan_to_num(held[:STEP], posinf=0, neginf=0), self._steps)

    def _advance(self, following: Step | None) -> Iterator[Samples]:
        previous, current = self._previous, self._current
        self._previous, self._current = current, following
        if current:
            window = [step for step in (previous, current, following) if step]
            yield np.clip(self._mixed(current, window), -_LOUDEST, _LOUDEST)

    def _mixed(self, step: Step, window: list[Step]) -> Samples:
        if self._mix is None:
            return step.channels[:, 0]
        before, self._weights = self._weights, self._mix.choose(window)
        mixed = step.mixed(self._weights)
        if before and before != self._weights:
            fade = np.linspace(1, 0, len(mixed[:_FADE]), dtype=np.float32)
            mixed[:_FADE] += fade * (step.mixed(before)[:_FADE] - mixed[:_FADE])
        return mixed
