"""The queue of audio before recognition. It measures lag, and drops audio if that is too high."""

import threading
import time
from collections import deque
from dataclasses import dataclass
from enum import Enum, auto

from s2tt._values.samples import SAMPLE_RATE, Samples, concatenate, sample_count

_CAPACITY = sample_count(600)
_MAX_CHUNK = sample_count(2)
_LAG_AFTER_DROP = 0.25


class Pause(Enum):
    """The audio stops here for now. The kind says what stays open, if it stops in mid-sound."""

    ASKED = auto()
    """By the client. Nothing stays open."""
    STOPPED = auto()
    """The link answers, but brings no audio. A scrap that is too short for a word stays open."""
    STALLED = auto()
    """The link is silent, so the audio may go on. The last word stays open."""


@dataclass(frozen=True)
class Hole:
    """So many samples are missing. If they were not `lost`, an earlier stream had them."""

    samples: int
    is_lost: bool


@dataclass(frozen=True)
class AudioChunk:
    """`dropped` samples were skipped before `samples`."""

    samples: Samples
    dropped: int
    lag_s: float
    then: Pause | Hole | None


class AudioQueue:
    """Lag is measured as if the audio had arrived in real time.

    A client that sends a whole recording at once therefore has no lag, and loses no audio.
    """

    def __init__(self, max_lag_s: float) -> None:
        self._max_lag_s = max_lag_s
        self._changed = threading.Condition()
        self._blocks: deque[tuple[float, Samples | Pause | Hole]] = deque()
        self._waiting = self._dropped = 0
        self._due = 0.0
        self._is_closed = False

    @property
    def waiting_s(self) -> float:
        return self._waiting / SAMPLE_RATE

    @property
    def lead_s(self) -> float:
        return self._due - time.monotonic() if self._waiting else 0.0

    def put(self, item: Samples | Pause | Hole) -> None:
        with self._changed:
            now, size = time.monotonic(), 0 if isinstance(item, Pause | Hole) else len(item)
            self._due = max(now, self._due if self._blocks else now) + size / SAMPLE_RATE
            self._blocks.append((self._due, item))
            self._waiting += size
            while self._waiting > _CAPACITY and self._drop_oldest():
                pass
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def take(self) -> AudioChunk | None:
        """Sleeps until there is audio. None means that there will be no more."""
        with self._changed:
            self._changed.wait_for(lambda: self._blocks or self._is_closed)
            if not self._blocks:
                return None
            if self._lag_s() > self._max_lag_s:
                while self._lag_s() > _LAG_AFTER_DROP * self._max_lag_s and self._drop_oldest():
                    pass
            lag_s, taken, size, then = self._lag_s(), [], 0, None
            while self._blocks and size < _MAX_CHUNK and not then:
                _, item = self._blocks.popleft()
                if isinstance(item, Pause | Hole):
                    then = item
                else:
                    taken.append(item)
                    size += len(item)
            self._waiting -= size
            dropped, self._dropped = self._dropped, 0
            return AudioChunk(concatenate(taken), dropped, lag_s, then)

    def _lag_s(self) -> float:
        return max(0.0, time.monotonic() - self._blocks[0][0]) if self._blocks else 0.0

    def _drop_oldest(self) -> bool:
        if not self._blocks or isinstance(samples := self._blocks[0][1], Pause | Hole):
            return False
        self._blocks.popleft()
        self._waiting -= len(samples)
        self._dropped += len(samples)
        return True
