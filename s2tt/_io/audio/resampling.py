"""Any rate and depth to 16 kHz float."""

import av
import numpy as np

from s2tt._values.samples import SAMPLE_RATE, Samples, concatenate


class Resampler:
    """Converts one stream, whose format may change midway (broadcasts, joined files)."""

    def __init__(self) -> None:
        self._engine: av.AudioResampler | None = None
        self._format: tuple[str, str, int] | None = None

    def convert(self, frame: av.AudioFrame) -> list[av.AudioFrame]:
        """Frames with their channels interleaved."""
        rest = []
        frame_format = (frame.format.name, frame.layout.name, frame.sample_rate)
        if frame_format != self._format:
            rest = self.drain()
            # Channels are not mixed by FFmpeg, which refuses layouts that it cannot name.
            self._engine = av.AudioResampler("flt", frame.layout, SAMPLE_RATE)
            self._format = frame_format
        frame.pts = None
        return rest + (self._engine.resample(frame) if self._engine else [])

    def drain(self) -> list[av.AudioFrame]:
        engine, self._engine, self._format = self._engine, None, None
        return engine.resample(None) if engine else []

    def convert_mono(self, samples: Samples, rate: int) -> Samples:
        if rate == SAMPLE_RATE or not len(samples):
            return samples
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples)[None], "flt", "mono")
        frame.sample_rate = rate
        return _mono(self.convert(frame))

    def flush(self) -> Samples:
        """The last samples after `convert_mono`."""
        return _mono(self.drain())


def channels_of(frame: av.AudioFrame) -> Samples:
    """A converted frame, with one column a channel."""
    return np.asarray(frame.to_ndarray(), np.float32).reshape(frame.samples, -1)


def _mono(frames: list[av.AudioFrame]) -> Samples:
    return concatenate(channels_of(frame)[:, 0] for frame in frames)
