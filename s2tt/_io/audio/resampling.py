"""Any rate, depth and channel count to 16 kHz mono."""

from typing import Any

import av
import numpy as np
from numpy.typing import NDArray

from s2tt._values.samples import SAMPLE_RATE, Samples, concatenate


class Resampler:
    """Converts one stream, whose format may change midway (broadcasts, joined files)."""

    def __init__(self) -> None:
        self._engine: av.AudioResampler | None = None
        self._format: tuple[str, str, int] | None = None

    def convert(self, frame: av.AudioFrame) -> Samples:
        blocks = []
        frame_format = (frame.format.name, frame.layout.name, frame.sample_rate)
        if frame_format != self._format:
            blocks.append(self.flush())
            # Channels are mixed here, not by FFmpeg, which refuses layouts that it cannot name.
            self._engine = av.AudioResampler("flt", frame.layout, SAMPLE_RATE)
            self._format = frame_format
        frame.pts = None
        return concatenate([*blocks, self._run(frame)])

    def convert_mono(self, samples: Samples, rate: int) -> Samples:
        if rate == SAMPLE_RATE or not len(samples):
            return samples
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples)[None], "flt", "mono")
        frame.sample_rate = rate
        return self.convert(frame)

    def flush(self) -> Samples:
        rest = self._run(None)
        self._engine = self._format = None
        return rest

    def _run(self, frame: av.AudioFrame | None) -> Samples:
        return concatenate(map(_mono, self._engine.resample(frame) if self._engine else []))


def _mono(frame: av.AudioFrame) -> Samples:
    return mixed_down(frame.to_ndarray().reshape(frame.samples, -1))


def mixed_down(channels: NDArray[Any]) -> Samples:
    """Downmix to mono. `channels` has one column a channel."""
    channels = np.nan_to_num(channels, posinf=0, neginf=0)
    mixed = channels.mean(axis=1, dtype=np.float32)
    # Stereo channels in opposite phase cancel out when mixed, so the left is then used alone.
    if channels.shape[1] == 2 and np.abs(mixed).sum() < 0.05 * np.abs(channels[:, 0]).sum():
        mixed = channels[:, 0]
    return np.asarray(np.clip(mixed, -4, 4), dtype=np.float32)
