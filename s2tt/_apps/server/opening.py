"""Gives a speaker a stream: a new one, the one that it had, or a stored talk to go on with."""

import asyncio
import base64
import hashlib
import secrets
from collections.abc import Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass, replace

from s2tt._apps.server.address import room_name
from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.rooms.room import Room
from s2tt._apps.server.service import Service
from s2tt._apps.server.session import Session
from s2tt._apps.server.stores.entries import LIVE, STATE, Store, TalkState
from s2tt._apps.server.stores.journal import Journal

_MOST_ROOMLESS = 20
# The time for another server to see that its talk was taken over, and for its last finals to come.
_HANDOVER_S = 0.4
_cleanups: set[asyncio.Task[None]] = set()


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """A `start` message. `offset` is the first sample that the client still holds."""

    source: str
    targets: Sequence[str]
    rate: int
    room: str | None = None
    terms: Sequence[str] = ()
    masks: Sequence[str] = ()
    resume: str | None = None
    offset: int | None = None
    next_id: int = 0


async def open_session(service: Service, wishes: Wishes) -> tuple[Session, str]:
    """The session, and the secret that resumes it."""
    if service.stopping.done():
        raise Refusal("shutting_down", "the server is stopping")
    name = (wishes.resume and _room_in(wishes.resume)) or wishes.room
    async with AsyncExitStack() as stack:
        if name:
            room = await stack.enter_async_context(service.rooms.using(name))
        else:
            known = service.roomless.get(_hash(wishes.resume or ""))
            room = known or Room("", Journal(Store()))
        async with room.opening:
            if wishes.resume and room.state and room.state.secret_hash == _hash(wishes.resume):
                return await _resume(service, room, wishes, stack), wishes.resume
            if wishes.resume and wishes.offset is None:
                raise Refusal("bad_resume", "there is no such stream to resume: start a new one")
            secret = f"{secrets.token_urlsafe(24)}.{_encoded(name or '')}"
            return await _begin(service, room, wishes, _hash(secret), stack), secret


async def _begin(
    service: Service, room: Room, wishes: Wishes, secret_hash: str, stack: AsyncExitStack
) -> Session:
    service.languages.check(wishes.source, wishes.targets)
    if room.name:
        await service.rooms.exchange(room)
    earlier = room.speaker if isinstance(room.speaker, Session) else None
    if room.speaker_presence == LIVE and not (earlier and earlier.is_ending):
        raise Refusal("room_taken", "this room already has a speaker")
    if earlier:
        await (asyncio.shield(earlier.ended) if earlier.is_ending else earlier.give_way())
    first_id = max(room.next_id, wishes.next_id)
    state = TalkState(
        secret_hash=secret_hash,
        source=wishes.source,
        targets=wishes.targets,
        rate=wishes.rate,
        terms=wishes.terms,
        masks=wishes.masks,
        first_id=first_id,
        next_id=first_id,
        settled_s=(wishes.offset or 0) / wishes.rate,
    )
    session = await _start(service, room, secrets.token_hex(8), state, stack)
    if not room.name:
        service.roomless = dict(list(service.roomless.items())[-_MOST_ROOMLESS:])
        service.roomless[secret_hash] = room
    return session


async def _resume(service: Service, room: Room, wishes: Wishes, stack: AsyncExitStack) -> Session:
    assert room.state
    if wishes.rate != room.state.rate:
        raise Refusal("bad_sample_rate", f"this stream has a sample_rate of {room.state.rate}")
    session = room.speaker if isinstance(room.speaker, Session) else None
    if session and session.is_ending:
        await asyncio.shield(session.ended)
    if not session or session.is_ending:
        if room.name:
            await service.rooms.exchange(room)
        if room.speaker_presence:
            room.publish(replace(room.state, owner="").entry(STATE, room.talk))
            await asyncio.sleep(_HANDOVER_S)
        settled_s = max(room.state.settled_s, room.last_end_s)
        next_id = max(room.next_id, wishes.next_id)
        state = replace(room.state, next_id=next_id, settled_s=settled_s)
        session = await _start(service, room, room.talk, state, stack)
    session.skip_to(wishes.offset or 0)
    return session


async def _start(
    service: Service, room: Room, talk: str, state: TalkState, stack: AsyncExitStack
) -> Session:
    """The session holds a place among the streams, and the room, until its threads are done."""
    if len(service.sessions) >= (limit := service.settings.max_streams):
        away = next((s for s in service.sessions if s.presence != LIVE and not s.link), None)
        if not away:
            raise Refusal("too_many_streams", f"this server takes at most {limit} streams")
        service.sessions.discard(away)
        away.end()
    if room.name:
        service.rooms.make_room_for(room)
    session = room.speaker = Session(service, room, talk, state)
    service.sessions.add(session)

    def release(_: object = None) -> None:
        service.sessions.discard(session)
        room.speaker = None if room.speaker is session else room.speaker

    try:
        for target in state.targets:
            await service.languages.require(state.source, target)
        if room.name:
            await service.rooms.exchange(room)
    except BaseException:
        release()
        raise
    session.ended.add_done_callback(release)
    session.start()
    task = asyncio.create_task(_hold(session, stack.pop_all()))
    _cleanups.add(task)
    task.add_done_callback(_cleanups.discard)
    await room.flush()
    return session


async def _hold(session: Session, stack: AsyncExitStack) -> None:
    async with stack:
        await asyncio.shield(session.ended)


def _hash(secret: str) -> str:
    """Only this is stored, so a reader of the store cannot take a stream over."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _encoded(room: str) -> str:
    return base64.urlsafe_b64encode(room.encode()).decode()


def _room_in(secret: str) -> str | None:
    """A secret ends in its room's name, so that any server can find the talk."""
    try:
        return room_name(base64.urlsafe_b64decode(secret.partition(".")[2]).decode())
    except (ValueError, Refusal):
        return None
