"""A live stream as seen from the event loop."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager, suppress

from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.rooms import Room
from s2tt._apps.server.service import Service
from s2tt._base.text.languages import AUTO
from s2tt._io import wire
from s2tt._modes.live.stream import Break, Ended, Event, LiveStream
from s2tt._values.events import LAG, Dropped, Update
from s2tt._values.samples import SAMPLE_RATE, Samples

log = logging.getLogger(__name__)

Receiver = Callable[[Update | Dropped | Break, str], None]
"""Takes each event for the speaker, and its JSON."""


class Session:
    def __init__(self, service: Service, targets: Sequence[str], receiver: Receiver) -> None:
        self._service, self._targets, self._receiver = service, targets, receiver
        self._loop = asyncio.get_running_loop()
        self._stream: LiveStream | None = None
        self._room: Room | None = None
        self._available: dict[tuple[str, str], bool] = {}
        self._refusal: Refusal | None = None
        self.ended: asyncio.Future[None] = self._loop.create_future()

    @property
    def stream(self) -> LiveStream:
        assert self._stream is not None
        return self._stream

    @property
    def lag_s(self) -> float:
        return self._stream.lag_s if self._stream else 0.0

    def start(self, source: str, room: Room | None) -> None:
        self._room, service = room, self._service
        if room:
            room.source_language = None if source == AUTO else source
        first_id = room.next_id if room else 0
        self._stream = LiveStream(
            service.pipeline,
            service.workload,
            source,
            self._wanted,
            self._report,
            first_id,
            self._serves,
        )

    def push(self, samples: Samples) -> float:
        """The seconds of audio taken."""
        self.stream.push(samples)
        self._service.metrics.audio.inc(seconds := len(samples) / SAMPLE_RATE)
        return seconds

    def abandon(self) -> None:
        if self._stream:
            self._stream.abandon()

    async def finish(self) -> None:
        """Wait for the last final."""
        self.stream.end()
        await asyncio.shield(self.ended)
        if self._refusal:
            raise self._refusal

    def _wanted(self, _source: str) -> list[str]:
        """The target languages of the speaker and the viewers. Runs on the stream's thread."""
        return list(dict.fromkeys([*self._targets, *(self._room.wanted if self._room else ())]))

    def _serves(self, source: str, target: str) -> bool:
        """A pair that is not on offer, or fails to load, gives gaps and does not end the stream."""
        if (source, target) not in self._available:
            languages = self._service.languages
            try:
                # Speech that is already in a reader's language needs no model.
                if source != target:
                    languages.check(source, [target])
                    languages.load(source, target)
                self._available[source, target] = True
            except Refusal:
                self._available[source, target] = False
        return self._available[source, target]

    def _is_for_speaker(self, event: Update | Dropped | Break) -> bool:
        if isinstance(event, Update):
            return event.segment.target_language in self._targets
        return isinstance(event, Break) or any(map(event.concerns, self._targets))

    def _report(self, event: Event) -> None:
        text = wire.encode(event) if isinstance(event, Update | Dropped) else ""
        # After a forced stop, the loop may be gone.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._dispatch, event, text)

    def _dispatch(self, event: Event, text: str) -> None:
        metrics = self._service.metrics
        if isinstance(event, Ended):
            if event.fault and not self._refusal:
                log.error("a stream failed: %s", event.fault)
                self._refusal = Refusal("internal", "the stream failed; the server's log says why")
            self.ended.set_result(None)
            return
        if isinstance(event, Dropped) and event.kind == LAG:
            log.warning("a stream %s", event)
            metrics.dropped.inc(event.end - event.start)
        if isinstance(event, Update):
            kind = "final" if event.is_final else "partial"
            metrics.updates.labels(kind, event.segment.target_language).inc()
        if self._is_for_speaker(event):
            self._receiver(event, text)
        if self._room and not isinstance(event, Break):
            self._room.publish(event, text)


@asynccontextmanager
async def open_session(
    service: Service, source: str, targets: Sequence[str], room: str | None, receiver: Receiver
) -> AsyncIterator[Session]:
    """Holds a place among the streams, and the room, until the stream's threads are done."""
    service.languages.check(source, targets)
    if service.stopping.done():
        raise Refusal("shutting_down", "the server is stopping")
    if len(service.sessions) >= (limit := service.settings.max_streams):
        raise Refusal("too_many_streams", f"this server takes at most {limit} streams")
    claimed = service.rooms.claim(room) if room else None
    session = Session(service, targets, receiver)
    service.sessions.add(session)
    try:
        for target in targets:
            await asyncio.to_thread(service.languages.load, source, target)
        session.start(source, claimed)
        try:
            yield session
        finally:
            # If the speaker disconnects, a room's stream is finished, so viewers get the last
            # finals.
            (session.stream.end if claimed else session.stream.abandon)()
            await asyncio.shield(session.ended)
    finally:
        service.sessions.discard(session)
        if room:
            service.rooms.release(room)
