"""The server's clock: it watches links and the store, and tells each end what it finds."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from functools import cache
from itertools import count

from s2tt._apps.server.rooms.room import Room
from s2tt._apps.server.service import Service
from s2tt._apps.server.stores.entries import StoreError
from s2tt._base.errors import describe_error
from s2tt._io import wire

log = logging.getLogger(__name__)

_TICK_S = 0.25
_TICKS_A_HEARTBEAT = 8
_SPEAKER_PING_S, _OTHER_PING_S = 0.5, 15.0
_EXCHANGE_S, _PURGE_S = 1.0, 3600.0
_NOTICES = {
    True: ("store_failing", "the talk cannot be stored just now; the subtitles go on"),
    False: ("store_working", "the talk is being stored again, with all that was said"),
}


async def keep_time(service: Service) -> None:
    ticks, told = count(), dict[object, bool]()

    async def tick() -> None:
        is_heartbeat = next(ticks) % _TICKS_A_HEARTBEAT == 0
        _watch_speakers(service, is_heartbeat, told)
        for room in service.rooms:
            service.history.fill(room)
        if is_heartbeat:
            _watch_viewers(service)

    async def exchange() -> None:
        await service.journal.retry()
        await service.rooms.exchange(*service.rooms)

    async def purge() -> None:
        try:
            await service.journal.store.purge()
        except StoreError as error:
            service.journal.note(error)

    await asyncio.gather(
        _every(_TICK_S, tick), _every(_EXCHANGE_S, exchange), _every(_PURGE_S, purge)
    )


def viewer_heartbeat(service: Service, room: Room, language: str) -> str:
    source = room.source_language
    return wire.message(
        "heartbeat",
        speaker=room.speaker_presence or "absent",
        loading=bool(source and service.languages.is_loading(source, language)),
        # Without the store, a server hears nothing of a speaker on another.
        interrupted=service.journal.is_failing
        and service.journal.store.is_shared
        and not room.speaker,
    )


def _watch_speakers(service: Service, is_heartbeat: bool, told: dict[object, bool]) -> None:
    for gone in told.keys() - service.connections:
        del told[gone]
    for session in list(service.sessions):
        if not session.can_resume:
            continue
        session.watch_silence()
        if not (link := session.link):
            continue
        link.check(_SPEAKER_PING_S)
        is_failing = bool(session.room.name) and service.journal.is_failing
        if is_failing != told.get(link, False):
            code, text = _NOTICES[is_failing]
            link.outbox.send(wire.message("notice", code=code, message=text))
            told[link] = is_failing
        if is_heartbeat and link.wants_heartbeats:
            # Only what is stored counts as settled, as only that outlives this server.
            if session.room.state and not is_failing:
                session.safe_s = session.room.state.settled_s
            settled = round(session.safe_s * session.reader.rate)
            link.outbox.send(wire.message("heartbeat", settled=settled))


def _watch_viewers(service: Service) -> None:
    heartbeat = cache(lambda room, language: viewer_heartbeat(service, room, language))
    for link in service.connections:
        link.check(_OTHER_PING_S)
        if link.wants_heartbeats and link in service.viewers:
            link.outbox.send(heartbeat(*service.viewers[link]))
        elif link.wants_heartbeats and link.is_starting:
            link.outbox.send(wire.message("heartbeat"))


async def _every(seconds: float, work: Callable[[], Awaitable[None]]) -> None:
    while True:
        try:
            await work()
        except Exception as error:
            log.error("%s", describe_error(error), exc_info=log.isEnabledFor(logging.DEBUG))
        await asyncio.sleep(seconds)
