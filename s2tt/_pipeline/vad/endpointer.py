"""Endpointing: cuts a stream into utterances by VAD, and drops the non-speech between them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from s2tt._config.schema import SpeechSettings
from s2tt._pipeline.vad.background import BackgroundRobustVad
from s2tt._pipeline.vad.silero import FRAME
from s2tt._values.samples import SAMPLE_RATE, Samples, concatenate

FRAME_S = FRAME / SAMPLE_RATE
_MARGIN_FRAMES = 12
_SHORTEST_PAUSE_S = 0.25
_HYSTERESIS = 0.7


@dataclass(frozen=True, eq=False)
class Utterance:
    """Speech with a margin of silence. `voiced` has one flag a frame."""

    samples: Samples
    start: float
    voiced: tuple[bool, ...]

    @property
    def end(self) -> float:
        return self.start + len(self.samples) / SAMPLE_RATE

    @property
    def speech_s(self) -> float:
        return sum(self.voiced) * FRAME_S

    def until(self, time: float) -> "Utterance":
        return self.between(self.start, time)

    def between(self, start: float, end: float) -> "Utterance":
        first, stop = (max(0, round((time - self.start) / FRAME_S)) for time in (start, end))
        samples = self.samples[first * FRAME : stop * FRAME]
        return Utterance(samples, self.start + first * FRAME_S, self.voiced[first:stop])

    def split_at(self, times: Iterable[float]) -> list["Utterance"]:
        return [self.between(*span) for span in pairwise([self.start, *times, self.end])]

    def pauses(self, shortest_s: float) -> list[float]:
        """The middle of each silence that lies between speech."""
        inner = (run for run in _silent_runs(self.voiced) if run[0] and run[1] < len(self.voiced))
        return [
            self.start + (first + stop) // 2 * FRAME_S
            for first, stop in inner
            if (stop - first) * FRAME_S >= shortest_s
        ]

    def voiced_span(self) -> tuple[float, float]:
        """From the first speech to the last."""
        frames = np.flatnonzero(self.voiced).tolist() or [0]
        return self.start + frames[0] * FRAME_S, self.start + (frames[-1] + 1) * FRAME_S

    def quietest_near(self, time: float) -> float:
        """The quietest frame near `time`. Word times run early, so it searches further ahead."""
        here = round((time - self.start) / FRAME_S)
        frames = range(max(here - 2, 1), min(here + 7, len(self.voiced)))
        loudness = {
            f: np.abs(self.samples[(f - 1) * FRAME : (f + 1) * FRAME]).sum() for f in frames
        }
        return self.start + min(loudness, key=loudness.__getitem__, default=here) * FRAME_S

    def silences(self) -> list[tuple[float, float]]:
        """The start and end of each silence, margins included, on the stream's clock."""
        return [
            (self.start + first * FRAME_S, min(self.start + stop * FRAME_S, self.end))
            for first, stop in _silent_runs(self.voiced)
        ]


class Endpointer:
    """Holds at most one utterance, so memory does not grow with the stream."""

    def __init__(
        self,
        settings: SpeechSettings,
        detector: Callable[[Samples], list[float]] | None = None,
        farthest_cut_s: float = 15.0,
    ) -> None:
        self._settings = settings
        self._detect = detector or BackgroundRobustVad()
        self._remainder: Samples = np.zeros(0, np.float32)
        self._frames: list[Samples] = []
        self._voiced: list[bool] = []
        self._frames_gone = 0
        self._farthest_cut = round(farthest_cut_s / FRAME_S)

    @property
    def open_since(self) -> float:
        return self._frames_gone * FRAME_S

    def push(self, samples: Samples) -> list[Utterance]:
        """The utterances that these samples complete."""
        samples = concatenate([self._remainder, samples])
        whole = len(samples) - len(samples) % FRAME
        frames, self._remainder = samples[:whole].reshape(-1, FRAME), samples[whole:]
        if not whole:
            return []
        finished = []
        for frame, probability in zip(frames, self._detect(frames), strict=True):
            was_voiced = bool(self._voiced) and self._voiced[-1]
            threshold = self._settings.threshold * (_HYSTERESIS if was_voiced else 1)
            self._frames.append(frame)
            self._voiced.append(probability >= threshold)
            if count := self._frames_to_release():
                finished += self._release(count)
        return finished

    def flush(self) -> list[Utterance]:
        """What is left at the end of the stream, to the last whole frame."""
        return self._release(len(self._frames) - max(0, self._silent_tail() - _MARGIN_FRAMES))

    def so_far(self) -> Utterance | None:
        """The utterance that is still open, if it holds speech."""
        return self._utterance(len(self._frames))

    def cut(self, time: float) -> list[Utterance]:
        """End the open utterance early. What follows `time` begins the next."""
        count = round(time / FRAME_S) - self._frames_gone
        return self._release(min(max(count, 0), len(self._frames)))

    def skip(self, samples: int) -> list[Utterance]:
        """End the open utterance, and move the clock over audio that will not be pushed."""
        frames, extra = divmod(len(self._remainder) + samples, FRAME)
        finished = self._release(len(self._frames))
        self._frames_gone += frames
        self._remainder = np.zeros(extra, np.float32)
        return finished

    def _frames_to_release(self) -> int:
        held, silent = len(self._frames), self._silent_tail()
        if silent == held:
            return max(0, held - _MARGIN_FRAMES)
        # The longer an utterance runs, the shorter the pause that ends it.
        fullness = held * FRAME_S / self._settings.max_utterance_s
        shortest = min(_SHORTEST_PAUSE_S, self._settings.pause_s)
        if silent * FRAME_S >= self._settings.pause_s * (1 - fullness) + shortest * fullness:
            return held - silent + min(_MARGIN_FRAMES, (silent + 1) // 2)
        return self._forced_cut() if fullness >= 1 else 0

    def _forced_cut(self) -> int:
        """The middle of the longest late pause, or else the quietest late frame."""
        late = max(len(self._frames) // 2, len(self._frames) - self._farthest_cut)
        if pauses := _silent_runs(tuple(self._voiced[late:])):
            first, stop = max(pauses, key=lambda run: run[1] - run[0])
            return late + (first + stop + 1) // 2
        energies = np.square(self._frames[late:]).sum(axis=1)
        return late + 1 + int(np.argmin(np.convolve(energies, np.ones(3), "valid")))

    def _silent_tail(self) -> int:
        voiced = self._voiced
        return next((n for n, flag in enumerate(reversed(voiced)) if flag), len(voiced))

    def _release(self, count: int) -> list[Utterance]:
        utterance = self._utterance(count)
        del self._frames[:count], self._voiced[:count]
        self._frames_gone += count
        return [utterance] if utterance else []

    def _utterance(self, count: int) -> Utterance | None:
        voiced = tuple(self._voiced[:count])
        if sum(voiced) * FRAME_S <= self._settings.min_speech_s:
            return None
        return Utterance(concatenate(self._frames[:count]), self._frames_gone * FRAME_S, voiced)


def _silent_runs(voiced: tuple[bool, ...]) -> list[tuple[int, int]]:
    runs, position = [], 0
    for flag, group in groupby(voiced):
        length = len(list(group))
        if not flag:
            runs.append((position, position + length))
        position += length
    return runs


def utterances_of(blocks: Iterable[Samples], settings: SpeechSettings) -> Iterator[Utterance]:
    endpointer = Endpointer(settings)
    for block in blocks:
        yield from endpointer.push(block)
    yield from endpointer.flush()
