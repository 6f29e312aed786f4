"""VAD under loud music or noise, where Silero alone misses most of the speech.

A second detector hears the audio without its sustained sounds, which median filtering of the
spectrogram removes (FitzGerald 2010). It runs only while the background is loud.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from s2tt._pipeline.vad.silero import FRAME, SileroVad
from s2tt._values.samples import Samples

_HOP = FRAME // 2
_WINDOW = np.hanning(2 * FRAME + 1)[:-1]
# A third of a second: longer than a syllable, and shorter than most notes.
_MEDIAN_HOPS = 21
_OVERSUBTRACTION, _MIN_GAIN = 1.2, 0.05
_LEVEL = 0.15

_HISTORY_FRAMES, _MIN_HISTORY_FRAMES = 125, 8
# The background is loud if the quiet frames are within this factor of the loud ones.
_LOUD_RATIO = 0.16
_INAUDIBLE = 3e-4
# Filtered noise looks more like speech than noise does, so the onset is strict.
_ONSET, _ONSET_FRAMES, _OFFSET = 0.8, 4, 0.5


class _SustainedSoundFilter:
    """Its output lags by a fifth of a second, which an utterance's margin covers."""

    def __init__(self) -> None:
        self._input, self._output = np.zeros(len(_WINDOW)), np.zeros(len(_WINDOW))
        self._spectra: deque[NDArray[np.complex128]] = deque(maxlen=_MEDIAN_HOPS)
        self._magnitudes: deque[NDArray[np.float64]] = deque(maxlen=_MEDIAN_HOPS)

    def __call__(self, frame: Samples) -> NDArray[np.float64]:
        return np.concatenate([self._step(hop) for hop in frame.reshape(-1, _HOP)])

    def _step(self, hop: Samples) -> NDArray[np.float64]:
        self._input = np.concatenate([self._input[_HOP:], hop])
        self._spectra.append(np.fft.rfft(self._input * _WINDOW))
        self._magnitudes.append(np.abs(self._spectra[-1]))
        self._output = np.concatenate([self._output[_HOP:], np.zeros(_HOP)])
        if len(self._spectra) == _MEDIAN_HOPS:
            middle = _MEDIAN_HOPS // 2
            sustained = np.sort(np.stack(self._magnitudes, axis=1))[:, middle]
            gain = 1 - _OVERSUBTRACTION * sustained / (self._magnitudes[middle] + 1e-12)
            kept = self._spectra[middle] * np.maximum(gain, _MIN_GAIN)
            self._output += np.fft.irfft(kept) * _WINDOW
        return self._output[:_HOP]


class _SecondDetector:
    def __init__(self) -> None:
        self._filter, self._vad = _SustainedSoundFilter(), SileroVad()
        self._run = 0

    def __call__(self, frame: Samples, level: float) -> float:
        filtered = np.clip(self._filter(frame) * _LEVEL / level, -1, 1)
        (probability,) = self._vad(filtered.astype(np.float32)[None])
        threshold = _OFFSET if self._run >= _ONSET_FRAMES else _ONSET
        self._run = self._run + 1 if probability >= threshold else 0
        return probability if self._run >= _ONSET_FRAMES else 0.0


class BackgroundRobustVad:
    def __init__(self) -> None:
        self._vad = SileroVad()
        self._levels: deque[float] = deque(maxlen=_HISTORY_FRAMES)
        self._second: _SecondDetector | None = None

    def __call__(self, frames: Samples) -> list[float]:
        """The probability of speech in each row of `frames`."""
        rows = zip(frames, frames.std(axis=1).tolist(), self._vad(frames), strict=True)
        return [max(first, self._under_background(frame, level)) for frame, level, first in rows]

    def _under_background(self, frame: Samples, level: float) -> float:
        self._levels.append(level)
        ranked = sorted(self._levels)
        quiet, loud = ranked[len(ranked) // 10], ranked[-1 - len(ranked) // 10]
        if len(ranked) < _MIN_HISTORY_FRAMES or quiet < max(_INAUDIBLE, _LOUD_RATIO * loud):
            self._second = None
            return 0.0
        self._second = self._second or _SecondDetector()
        return self._second(frame, loud)
