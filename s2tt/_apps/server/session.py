"""A live stream as seen from the event loop. It outlives a link that breaks."""

import asyncio
import logging
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from s2tt._apps.server.connection import Connection
from s2tt._apps.server.pcm import PcmReader
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.rooms.room import Room
from s2tt._apps.server.service import Service
from s2tt._apps.server.stores.entries import (
    FINAL,
    GAP,
    LIVE,
    LOST,
    PARTIAL,
    START,
    STATE,
    Entry,
    TalkState,
)
from s2tt._base.text.languages import AUTO
from s2tt._io import wire
from s2tt._modes.live.audio_queue import Pause
from s2tt._modes.live.stream import Break, Ended, Event, LiveStream, Settled
from s2tt._pipeline.translation.routes import PIVOT
from s2tt._values.events import LAG, Dropped, Update
from s2tt._values.samples import SAMPLE_RATE

log = logging.getLogger(__name__)

Receiver = Callable[[Update | Dropped | Break, str], None]
"""Takes each event for the speaker, and its JSON."""

SILENT_LINK_S = 7.0
# After this long without audio, what is open becomes final: all of it if the link answers.
_STOPPED_S, _STALLED_S = 1.5, 3.0
_MOST_AHEAD_S = 5.0


class Session:
    def __init__(self, service: Service, room: Room, talk: str, state: TalkState) -> None:
        self._service, self.room, self.talk = service, room, talk
        self.state = replace(state, owner=secrets.token_hex(8))
        self.reader = PcmReader(state.rate, round(state.settled_s * state.rate))
        self.link: Connection | None = None
        self.is_ending, self.can_resume = False, True
        self.safe_s = state.settled_s
        """The client need not keep the audio before this."""
        self._loop = asyncio.get_running_loop()
        self._pipeline = service.pipeline.for_talk(
            (state.source, state.targets[0]), state.terms, state.masks
        )
        self._receiver: Receiver = lambda *_: None
        self._stream: LiveStream | None = None
        self._refusal: Refusal | None = None
        self._due = time.monotonic()
        self._left_at: float | None = None
        self._breaks_left: list[Pause] = []
        self.ended: asyncio.Future[None] = self._loop.create_future()

    @property
    def stream(self) -> LiveStream:
        assert self._stream is not None
        return self._stream

    @property
    def lag_s(self) -> float:
        return self._stream.lag_s if self._stream else 0.0

    @property
    def presence(self) -> str:
        """It counts as live while it starts, before it has had a link."""
        is_heard = self.link.silent_s < SILENT_LINK_S if self.link else self._left_at is None
        return LIVE if is_heard else LOST

    def start(self) -> None:
        room, state = self.room, self.state
        room.source_language = None if state.source == AUTO else state.source
        room.publish(state.entry(STATE if self.talk == room.talk else START, self.talk))
        self._stream = LiveStream(
            self._pipeline,
            self._service.workload,
            state.source,
            self._wanted,
            self._report,
            state.next_id,
            self._serves,
        )
        if state.settled_s:
            self._stream.skip(state.settled_s, is_lost=False)

    def attach(self, link: Connection, receiver: Receiver) -> None:
        self._drop_link()
        link.is_starting = False
        self.link, self._receiver, self._due = link, receiver, time.monotonic()

    def detach(self, link: Connection) -> None:
        if link is self.link:
            self.link, self._receiver, self._left_at = None, lambda *_: None, time.monotonic()

    def push(self, frame: bytes) -> float:
        """The seconds of audio taken."""
        samples, now = self.reader.read(frame), time.monotonic()
        self.stream.push(samples)
        self._service.metrics.audio.inc(seconds := len(samples) / SAMPLE_RATE)
        self._due = min(max(self._due, now) + seconds, now + _MOST_AHEAD_S)
        self._breaks_left = [Pause.STALLED, Pause.STOPPED] if seconds else self._breaks_left
        return seconds

    def skip_to(self, sample: int) -> None:
        """Go on from the first sample that the client still has, or else from where it left off."""
        if (lost := sample - self.reader.received) > 0:
            self.stream.skip(lost / self.reader.rate, is_lost=True)
        self.reader.restart(max(sample, self.reader.received))

    def watch_silence(self) -> None:
        """Gives a stream that has stopped its final, and ends one whose speaker stays away."""
        now, link = time.monotonic(), self.link
        if not self._stream or self.is_ending:
            return
        if not link and now - (self._left_at or now) > self._service.settings.idle_s:
            self.end()
        elif self._breaks_left and link and link.answered_until > self._due + _STOPPED_S:
            self._breaks_left = []
            self.stream.ask_for_break(Pause.STOPPED)
        elif len(self._breaks_left) > 1 and now > self._due + _STALLED_S:
            self.stream.ask_for_break(self._breaks_left.pop(0))

    def hold_open(self) -> None:
        """The server itself is not reading, so the silence is not the speaker's."""
        self._due = max(self._due, time.monotonic())
        if self.link:
            self.link.heard_at = time.monotonic()

    def follow_owner(self, state: TalkState) -> None:
        """Give way if another server has taken the talk, or the room, over."""
        if self._stream and state.owner != self.state.owner:
            self._drop_link()
            self.abandon()

    def end(self) -> None:
        self.is_ending = True
        if self._stream:
            self._stream.end()

    def abandon(self) -> None:
        self.is_ending = True
        if self._stream:
            self._stream.abandon()

    async def finish(self) -> None:
        """Wait for the last final."""
        self.end()
        await asyncio.shield(self.ended)
        if self._refusal:
            raise self._refusal

    async def give_way(self) -> None:
        """To a new speaker, after the last words."""
        self._drop_link()
        self.end()
        await asyncio.shield(self.ended)

    def _drop_link(self) -> None:
        if self.link:
            self.link.outbox.refuse(Refusal("taken_over", "the stream goes on on another link"))
            self.detach(self.link)

    def _wanted(self, source: str) -> list[str]:
        """The languages to translate live. Runs on the stream's thread.

        A viewer's language counts only once it is loaded, and while the stream keeps up. The
        room's history fills in what is left out.
        """
        languages, own = self._service.languages, list(self.state.targets)
        others = [
            code
            for code in self.room.wanted
            if code not in own and not languages.is_loading(source, code)
        ]
        most = (
            0 if self._stream and self._stream.is_behind else self._service.settings.max_languages
        )
        wanted = own + others[:most]
        # The English is there anyway, and the history needs it where there is no text model.
        is_spoken = self.room.name and any(
            self._serves(source, code)
            and self._pipeline.text.prepare(source, code, True).from_speech
            for code in wanted
        )
        return wanted + [PIVOT] * bool(is_spoken and PIVOT not in wanted)

    def _serves(self, source: str, target: str) -> bool:
        """A pair that is not on offer, or fails to load, gives gaps and does not end the stream."""
        languages = self._service.languages
        if not languages.is_offered(source, target):
            return False
        outcome = languages.load(source, target)
        return (outcome.done() or target in self.state.targets) and outcome.result()

    def _report(self, event: Event) -> None:
        if isinstance(event, Update):
            event = replace(event, segment=self._pipeline.masks.in_translation(event.segment))
        text = wire.encode(event) if isinstance(event, Update | Dropped) else ""
        # After a forced stop, the loop may be gone.
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._dispatch, event, text)

    def _dispatch(self, event: Event, text: str) -> None:
        room, is_own = self.room, not self.room.state or self.room.state.owner == self.state.owner
        if isinstance(event, Ended):
            if event.fault and not self._refusal:
                log.error("a stream failed: %s", event.fault)
                self._refusal = Refusal("internal", "the stream failed; the server's log says why")
            self.is_ending = True
            room.publish(lambda: self.ended.set_result(None))
        elif self.is_ending and not is_own:
            return
        elif isinstance(event, Settled):
            settled_s = max(self.state.settled_s, event.time)
            self.state = replace(self.state, settled_s=settled_s, rate=self.reader.rate)
            room.publish(self.state.entry(STATE, self.talk))
        else:
            entries = [] if isinstance(event, Break) else [self._entry(event, text)]
            room.publish(*entries, lambda: self._tell_speaker(event, text))

    def _entry(self, event: Update | Dropped, text: str) -> Entry:
        metrics = self._service.metrics
        if isinstance(event, Dropped):
            if event.kind == LAG:
                metrics.dropped.inc(event.end - event.start)
            if event.kind in (LAG, LOST):
                log.warning("a stream %s", event if event.kind == LAG else f"has {event}")
            return Entry(GAP, self.talk, text, self.state.next_id, event.target_language or "")
        segment, kind = event.segment, FINAL if event.is_final else PARTIAL
        self.room.source_language = segment.source_language
        metrics.updates.labels(kind, segment.target_language).inc()
        if event.is_final:
            self.state = replace(self.state, next_id=segment.id + 1)
        return Entry(kind, self.talk, text, segment.id, segment.target_language, segment.end)

    def _tell_speaker(self, event: Update | Dropped | Break, text: str) -> None:
        targets = self.state.targets
        if isinstance(event, Update):
            is_for_speaker = event.segment.target_language in targets
        else:
            is_for_speaker = isinstance(event, Break) or any(map(event.concerns, targets))
        if is_for_speaker:
            self._receiver(event, text)
