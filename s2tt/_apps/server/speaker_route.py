"""/v1/translate: audio in, partials and finals out."""

from typing import Any

from s2tt._apps.server.address import room_name
from s2tt._apps.server.connection import Connection, parse_object
from s2tt._apps.server.pcm import PcmReader, sample_rate
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.service import Service
from s2tt._apps.server.session import Session, open_session
from s2tt._base.text.languages import AUTO
from s2tt._io import wire
from s2tt._modes.live.stream import Break
from s2tt._values.events import Dropped, Update

_START_FIELDS = ("type", "sample_rate", "from", "to", "room")
_MOST_TARGETS = 20


async def serve_speaker(link: Connection, service: Service) -> None:
    first = await link.receive(service.stopping)
    if first is None:
        raise Refusal("shutting_down", "the server is stopping")
    start = _start_message(first)
    reader = PcmReader(sample_rate(start.get("sample_rate")))
    source, targets = languages_of(service, start.get("from"), start.get("to"))
    room = None if start.get("room") is None else room_name(start["room"])

    def relay(event: Update | Dropped | Break, text: str) -> None:
        link.outbox.send(text, is_droppable=isinstance(event, Update) and not event.is_final)

    async with open_session(service, source, targets, room, relay) as session:
        sharing = (
            {"room": room, "viewer_url": service.access.viewer_url(link.request, room)}
            if room
            else {}
        )
        link.outbox.send(wire.message("ready", **{"from": source, "to": targets}, **sharing))
        try:
            await _take_audio(link, service, session, reader)
        except Refusal:
            # Send the finals of the audio so far before the error.
            await session.finish()
            raise
        await session.finish()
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


def _start_message(frame: str | bytes) -> dict[str, Any]:
    start = parse_object(frame) if isinstance(frame, str) else {}
    if start.get("type") != "start":
        raise Refusal("start_expected", "the first frame must be a `start` message")
    if unknown := [field for field in start if field not in _START_FIELDS]:
        known = ", ".join(_START_FIELDS)
        raise Refusal("bad_message", f"`start` has no field {unknown[0]!a:.40}, only {known}")
    return start


async def _take_audio(
    link: Connection, service: Service, session: Session, reader: PcmReader
) -> None:
    while (frame := await link.receive(service.stopping, session.ended)) is not None:
        if isinstance(frame, str):
            if parse_object(frame).get("type") != "end":
                raise Refusal("bad_message", "after `start`, expected audio or an `end` message")
            return
        samples = reader.read(frame)
        if link.bucket.spend(len(frame) / 2 / reader.rate):
            settings = service.settings
            limit = f"{settings.burst_s:g} s at once, then {settings.max_speed:g} times real time"
            raise Refusal("too_fast", f"audio may be sent at no more than {limit}")
        session.push(samples)
