"""/v1/translate: audio in, partials and finals out."""

import asyncio
from typing import Any

from s2tt._apps.server.address import room_name
from s2tt._apps.server.connection import Closed, Connection, parse_object
from s2tt._apps.server.opening import Wishes, open_session
from s2tt._apps.server.pcm import sample_rate
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.service import Service
from s2tt._apps.server.session import Session
from s2tt._base.text.languages import AUTO
from s2tt._base.text.words import printable
from s2tt._io import wire
from s2tt._modes.live.stream import Break
from s2tt._values.events import Dropped, Update

_START_FIELDS = (
    *("type", "sample_rate", "from", "to", "room", "terms", "mask"),
    *("resume", "offset", "next_id"),
)
_MOST_TARGETS = 20
_MOST_LINES, _LONGEST_LINE = 200, 100
_LARGEST_COUNT = 2**40
_POLL_S = 0.1


async def serve_speaker(link: Connection, service: Service) -> None:
    first = await link.receive(service.stopping)
    if first is None:
        raise Refusal("shutting_down", "the server is stopping")
    wishes = _wishes(first, service)
    session, secret = await open_session(service, wishes)

    def relay(event: Update | Dropped | Break, text: str) -> None:
        if text:
            link.outbox.send(text, is_droppable=isinstance(event, Update) and not event.is_final)

    session.attach(link, relay)
    try:
        _greet(link, service, session, secret, wishes)
        await _take_audio(link, service, session)
        await session.finish()
    except Closed as closed:
        if closed.on_purpose and session.link is link:
            # A room's stream is finished, so that its viewers get the last finals.
            (session.end if session.room.name else session.abandon)()
        raise
    except Refusal:
        if session.link is link:
            # The finals of the audio so far go before the error.
            await session.finish()
        raise
    finally:
        session.detach(link)
    link.outbox.send(wire.message("done"))


def languages_of(service: Service, source: Any, targets: Any) -> tuple[str, list[str]]:
    languages = service.languages
    source = languages.default_source if source is None else source
    targets = languages.default_target if targets is None else targets
    targets = targets if isinstance(targets, list) else [targets]
    if not 1 <= len(targets) <= _MOST_TARGETS:
        raise Refusal("bad_language", f"`to` must list 1 to {_MOST_TARGETS} languages")
    spoken = AUTO if source == AUTO else languages.code(source)
    return spoken, list(dict.fromkeys(map(languages.code, targets)))


def _greet(
    link: Connection, service: Service, session: Session, secret: str, wishes: Wishes
) -> None:
    room, state = session.room, session.state
    fields = {"from": state.source, "to": state.targets}
    if room.name:
        fields |= {
            "room": room.name,
            "viewer_url": service.access.viewer_url(link.request, room.name),
        }
    link.outbox.send(
        wire.message("ready", **fields, resume=secret, received=session.reader.received)
    )
    if wishes.resume:
        for text in room.history(state.targets, max(state.first_id, wishes.next_id)):
            link.outbox.send(text)


def _wishes(frame: str | bytes, service: Service) -> Wishes:
    start = parse_object(frame) if isinstance(frame, str) else {}
    if start.get("type") != "start":
        raise Refusal("start_expected", "the first frame must be a `start` message")
    if unknown := [field for field in start if field not in _START_FIELDS]:
        known = ", ".join(_START_FIELDS)
        raise Refusal("bad_message", f"`start` has no field {unknown[0]!a:.40}, only {known}")
    rate = sample_rate(start.get("sample_rate"))
    source, targets = languages_of(service, start.get("from"), start.get("to"))
    if not isinstance(start.get("resume"), str | None):
        raise Refusal("bad_resume", "`resume` must be the secret that `ready` gave")
    return Wishes(
        source=source,
        targets=targets,
        rate=rate,
        room=None if start.get("room") is None else room_name(start["room"]),
        terms=_lines(start, "terms"),
        masks=_lines(start, "mask"),
        resume=start.get("resume"),
        offset=_count(start, "offset"),
        next_id=_count(start, "next_id") or 0,
    )


def _lines(start: dict[str, Any], field: str) -> list[str]:
    lines = start.get(field) or []
    is_valid = isinstance(lines, list) and len(lines) <= _MOST_LINES
    if not is_valid or not all(isinstance(s, str) and len(s) <= _LONGEST_LINE for s in lines):
        rule = f"at most {_MOST_LINES} texts of at most {_LONGEST_LINE} characters"
        raise Refusal("bad_message", f"`{field}` must list {rule}")
    texts = (printable(line).encode(errors="replace").decode().strip() for line in lines)
    return list(filter(None, texts))


def _count(start: dict[str, Any], field: str) -> int | None:
    value = start.get(field)
    if value is not None and (type(value) is not int or not 0 <= value < _LARGEST_COUNT):
        raise Refusal("bad_message", f"`{field}` must be a whole number from 0")
    return value


async def _take_audio(link: Connection, service: Service, session: Session) -> None:
    while (frame := await link.receive(service.stopping, session.ended)) is not None:
        if isinstance(frame, str):
            if parse_object(frame).get("type") != "end":
                raise Refusal("bad_message", "after `start`, expected audio or an `end` message")
            return
        # A client that is far ahead is slowed down, by not being read.
        wait_s = link.bucket.spend(session.push(frame))
        queue, most_s = session.stream.audio_queue, service.settings.burst_s
        while (wait_s > 0 or queue.waiting_s > most_s) and not session.is_ending:
            await asyncio.sleep(min(wait_s, _POLL_S) if wait_s > 0 else _POLL_S)
            wait_s -= _POLL_S
            session.hold_open()
