"""/: the protocol of vosk-server, whose clients wait for exactly one reply to each frame."""

import asyncio
import json
from typing import Any

from s2tt._apps.server.connection import Connection, parse_object
from s2tt._apps.server.opening import Wishes, open_session
from s2tt._apps.server.pcm import sample_rate
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.service import Service
from s2tt._apps.server.session import Session
from s2tt._apps.server.speaker_route import languages_of
from s2tt._base.text.words import join_words
from s2tt._modes.live.stream import Break
from s2tt._values.events import Dropped, Update
from s2tt._values.segment import Segment, joined, translation_to_dict

# Backpressure: replies to a client that reads a file wait until at most this much audio is queued.
# A live client never waits.
_AHEAD_S = 3.0
_POLL_S = 0.02


class _Replies:
    """Gathers events between two frames."""

    def __init__(self) -> None:
        self.with_words, self.as_alternatives = True, False
        self.flushed = asyncio.Event()
        self._partial = ""
        self._finals: list[Segment] = []
        self._dropped: list[dict[str, float]] = []

    def take(self, event: Update | Dropped | Break, _: str) -> None:
        if isinstance(event, Break):
            self.flushed.set()
        elif isinstance(event, Dropped):
            self._dropped.append({"start": event.start, "end": event.end})
        elif event.is_final:
            self._finals.append(event.segment)
            self._partial = ""
        else:
            self._partial = event.segment.source.text

    def next(self, must_be_final: bool = False) -> str:
        is_final = self._finals or must_be_final
        reply: dict[str, Any] = self._final() if is_final else {"partial": self._partial}
        if self._dropped:
            reply["dropped"], self._dropped = self._dropped, []
        return json.dumps(reply, ensure_ascii=False)

    def _final(self) -> dict[str, Any]:
        segments, self._finals = self._finals, []
        reply: dict[str, Any] = {"text": join_words(segment.source.text for segment in segments)}
        words = [word for segment in segments for word in segment.source.words]
        if words and self.with_words:
            reply["result"] = [
                {
                    "conf": round(w.confidence, 3),
                    "end": round(w.end, 3),
                    "start": round(w.start, 3),
                    "word": w.word,
                }
                for w in words
            ]
        if self.as_alternatives:
            confidence = min((word.confidence for word in words), default=1.0)
            reply = {"alternatives": [{"confidence": round(confidence, 3), **reply}]}
        lengths = [len(segment.source.words) for segment in segments]
        translation = joined([segment.translation for segment in segments], lengths)
        return reply | {"translation": translation_to_dict(translation)}


async def serve_vosk_client(link: Connection, service: Service) -> None:
    query, replies = link.address.query, _Replies()
    source, targets = languages_of(service, query.get("from"), query.get("to"))
    rate = service.settings.vosk_sample_rate
    frame = await link.receive(service.stopping)
    while isinstance(frame, str) and "config" in (content := parse_object(frame)):
        rate = _configure(content["config"], rate, replies)
        await asyncio.sleep(link.bucket.spend(0))
        frame = await link.receive(service.stopping)

    session, _ = await open_session(service, Wishes(source=source, targets=targets, rate=rate))
    session.can_resume = False
    session.attach(link, replies.take)
    try:
        while frame is not None:
            seconds = 0.0
            if isinstance(frame, bytes):
                seconds = session.push(frame)
                await _wait_for_backlog(session, service)
                link.outbox.send(replies.next())
            elif "eof" in (content := parse_object(frame)):
                break
            elif "reset" in content:
                await _flush(session, replies)
                link.outbox.send(replies.next(must_be_final=True))
            elif "config" not in content:
                raise Refusal("bad_message", "expected audio, `config`, `reset` or `eof`")
            # The protocol has no flow control, so a fast client is slowed by delaying its reply.
            await asyncio.sleep(link.bucket.spend(seconds))
            frame = await link.receive(service.stopping, session.ended)
        await session.finish()
    finally:
        session.abandon()
        session.detach(link)
    link.outbox.send(replies.next(must_be_final=True))


def _configure(config: Any, rate: Any, replies: _Replies) -> int:
    """Returns the sample rate."""
    if not isinstance(config, dict):
        raise Refusal("bad_message", "`config` must be an object")
    if "model" in config:
        raise Refusal("bad_message", "clients cannot choose a model")
    rate = config.get("sample_rate", rate)
    is_numeral = isinstance(rate, str) and len(rate) < 12 and rate.replace(".", "", 1).isdecimal()
    replies.with_words = bool(config.get("words", replies.with_words))
    replies.as_alternatives = bool(config.get("max_alternatives", replies.as_alternatives))
    return sample_rate(float(rate) if is_numeral else rate)


async def _wait_for_backlog(session: Session, service: Service) -> None:
    audio_queue, most_s = session.stream.audio_queue, 2 * service.pipeline.config.live.max_lag_s
    while audio_queue.waiting_s > _AHEAD_S and (
        audio_queue.lead_s > 1 or audio_queue.waiting_s > most_s
    ):
        if session.ended.done():
            return
        await asyncio.sleep(_POLL_S)


async def _flush(session: Session, replies: _Replies) -> None:
    replies.flushed.clear()
    session.stream.ask_for_break()
    flushed = asyncio.ensure_future(replies.flushed.wait())
    awaited: list[asyncio.Future[Any]] = [flushed, session.ended]
    await asyncio.wait(awaited, return_when=asyncio.FIRST_COMPLETED)
    flushed.cancel()
