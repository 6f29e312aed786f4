"""One live stream: a recognition thread and a translation thread."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from s2tt._base.errors import S2ttError, describe_error
from s2tt._base.memory import release_free_memory
from s2tt._modes.live.audio_queue import AudioChunk, AudioQueue, Hole, Pause
from s2tt._modes.live.retranslator import Retranslator, Serves, Targets
from s2tt._modes.live.streaming_asr import AsrUpdate, StreamingAsr
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.events import Dropped, Update, lost_audio
from s2tt._values.samples import SAMPLE_RATE, Samples, sample_count

log = logging.getLogger(__name__)

_MOST_WAITING_FINALS = 2
_MAX_BACKLOG_FOR_PARTIALS_S = 1.0
_FAST_FINALS_LAG_S = 3.0
_SETTLE_SILENCE_S = 5.0


@dataclass(frozen=True)
class Break:
    """All that came before a requested break is now final."""


@dataclass(frozen=True)
class Settled:
    """The audio before `time` has all its finals, and would not be needed to go on."""

    time: float


@dataclass(frozen=True)
class Ended:
    """The last event of a stream."""

    fault: S2ttError | None = None


Event = Update | Dropped | Break | Settled | Ended
_Item = AsrUpdate | Dropped | Break | Settled | Ended


class Workload:
    """Counts busy cores across streams, so that no stream's partial delays another's final."""

    def __init__(self, cores: int) -> None:
        self._cores, self._lock = cores, threading.Lock()
        self._busy: list[object] = []

    @property
    def has_spare_core(self) -> bool:
        return len(self._busy) < self._cores

    def has_room_for_draft(self, stream: object) -> bool:
        """A draft leaves a core free for the other streams' next finals."""
        return sum(own is not stream for own in self._busy[:]) < max(1, self._cores - 1)

    @contextmanager
    def working(self, stream: object = None) -> Iterator[None]:
        with self._lock:
            self._busy.append(stream)
        try:
            yield
        finally:
            with self._lock:
                self._busy.remove(stream)


class LiveStream:
    """No method waits for the work. `report` is called, in order, from a thread of the stream.

    A stream that falls behind first skips partials, then searches less for its finals, and at
    last drops audio and says so.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        workload: Workload,
        source_language: str,
        targets: Targets,
        report: Callable[[Event], None],
        first_id: int = 0,
        serves: Serves | None = None,
    ) -> None:
        self.audio_queue = AudioQueue(pipeline.config.live.max_lag_s)
        self.lag_s = 0.0
        self._asr = StreamingAsr(pipeline, source_language)
        self._retranslator = Retranslator(pipeline, targets, first_id, serves)
        self._workload, self._report = workload, report
        self._changed = threading.Condition()
        self._queue: deque[_Item] = deque()
        self._draft: AsrUpdate | None = None
        self._held_draft: AsrUpdate | None = None
        self._is_abandoned = self._is_finishing = False
        self._position, self._settled_s = 0, 0.0
        for work in (self._recognition_loop, self._translation_loop):
            threading.Thread(target=work, name=f"s2tt{work.__name__}", daemon=True).start()

    def push(self, samples: Samples) -> None:
        if len(samples) and not self._is_abandoned:
            self.audio_queue.put(samples)

    @property
    def is_behind(self) -> bool:
        return len(self._queue) >= _MOST_WAITING_FINALS or self.lag_s > _FAST_FINALS_LAG_S

    def ask_for_break(self, pause: Pause = Pause.ASKED) -> None:
        """What is open becomes final. `Break` follows."""
        self.audio_queue.put(pause)

    def skip(self, seconds: float, is_lost: bool) -> None:
        """Move the clock on by `seconds`, over audio that will not come."""
        self.audio_queue.put(Hole(sample_count(seconds), is_lost))

    def end(self) -> None:
        """Finish what was said. `Ended` follows the last final."""
        self.audio_queue.close()

    def abandon(self) -> None:
        """Stop as soon as possible. `Ended` still comes."""
        with self._changed:
            self._is_abandoned = True
            self._changed.notify_all()
        self.audio_queue.close()

    def _recognition_loop(self) -> None:
        fault = None
        try:
            while (chunk := self.audio_queue.take()) and not self._is_abandoned:
                self._recognize_chunk(chunk)
            if not self._is_abandoned:
                self._run_asr(self._asr.flush())
                self._enqueue(Settled(self._position / SAMPLE_RATE))
        except Exception as error:
            fault = _as_fault(error)
        self._enqueue(Ended(fault))

    def _recognize_chunk(self, chunk: AudioChunk) -> None:
        self.lag_s = chunk.lag_s
        if chunk.dropped:
            self._enqueue(Dropped(*self._skip(chunk.dropped)))
        self._position += len(chunk.samples)
        self._run_asr(self._asr.push(chunk.samples, fast=chunk.lag_s > _FAST_FINALS_LAG_S))
        # A pass at a pause is about to replace the draft, and should have the cores to itself.
        if self._held_draft and not self._asr.has_untried_pause:
            self._enqueue(self._held_draft)
        self._held_draft = None
        if self._asr.open_since >= self._settled_s + _SETTLE_SILENCE_S and not self._draft:
            self._settled_s = self._asr.open_since
            self._enqueue(Settled(self._settled_s))
        if isinstance(chunk.then, Hole):
            span = self._skip(chunk.then.samples)
            if chunk.then.is_lost:
                self._enqueue(lost_audio(*span))
                self._enqueue(Settled(span[1]))
        elif chunk.then:
            self._run_asr(self._asr.pause(chunk.then, self._retranslator.stable_until))
            self._enqueue(Break())
        elif (
            self.audio_queue.waiting_s < _MAX_BACKLOG_FOR_PARTIALS_S
            and not self._queue
            and self._workload.has_spare_core
        ):
            # A draft would take a core from the final that is being translated.
            may_draft = not self._is_finishing and self._workload.has_room_for_draft(self)
            self._run_asr(self._asr.decode_partial(self._retranslator.stable_until, may_draft))

    def _skip(self, samples: int) -> tuple[float, float]:
        self._run_asr(self._asr.skip(samples))
        start, self._position = self._position, self._position + samples
        return start / SAMPLE_RATE, self._position / SAMPLE_RATE

    def _run_asr(self, work: Iterable[AsrUpdate]) -> None:
        with self._workload.working(self):
            for update in work:
                if update.is_final:
                    self._settled_s, self._held_draft = update.utterance.end, None
                if update.is_final or not self.audio_queue.waiting_s:
                    self._enqueue(update)
                else:
                    self._held_draft = update

    def _enqueue(self, item: _Item) -> None:
        """Only the newest partial is kept. Finals queue up, and a full queue blocks recognition."""
        with self._changed:
            if isinstance(item, AsrUpdate) and not item.is_final:
                self._draft = item
            else:
                self._changed.wait_for(
                    lambda: len(self._queue) < _MOST_WAITING_FINALS or self._is_abandoned
                )
                self._queue.append(item)
                self._draft = None
            self._changed.notify_all()

    def _translation_loop(self) -> None:
        fault = None
        while not isinstance(item := self._dequeue(), Ended):
            if self._is_abandoned:
                continue
            try:
                self._deliver(item)
            except Exception as error:
                fault = _as_fault(error)
                self.abandon()
        self._report(Ended(fault or item.fault))

    def _dequeue(self) -> _Item:
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._draft)
            self._changed.notify_all()
            if self._draft and not self._queue:
                draft, self._draft = self._draft, None
                return draft
            self._is_finishing = isinstance(self._queue[0], AsrUpdate)
            return self._queue.popleft()

    def _deliver(self, item: AsrUpdate | Dropped | Break | Settled) -> None:
        if not isinstance(item, AsrUpdate):
            self._report(item)
            return
        with self._workload.working(self):
            for update in self._retranslator.translate(item):
                self._report(update)
                if not item.is_final and self._queue:
                    break
        self._is_finishing = False
        if item.is_final:
            self._report(Settled(item.utterance.end))
            release_free_memory()


def _as_fault(error: Exception) -> S2ttError:
    log.debug("a stream failed", exc_info=error)
    return error if isinstance(error, S2ttError) else S2ttError(describe_error(error))
