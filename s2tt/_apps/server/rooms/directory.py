"""The rooms that this server has in memory, and what other servers have in them."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager

from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.rooms.room import SEGMENTS_KEPT, Room
from s2tt._apps.server.stores.entries import START, STATE, Entry, StoreError
from s2tt._apps.server.stores.journal import Journal
from s2tt._config.schema import ServerSettings


class Rooms:
    """Viewers may join before the speaker. Such a room does not count towards `max_rooms`."""

    def __init__(self, settings: ServerSettings, journal: Journal) -> None:
        self._settings, self._journal = settings, journal
        self._rooms: dict[str, Room] = {}
        self._loading: dict[str, asyncio.Task[None]] = {}
        self._users = Counter[str]()

    def __len__(self) -> int:
        return sum(room.is_used for room in self._rooms.values())

    def __iter__(self) -> Iterator[Room]:
        """Those that someone is in."""
        return iter([self._rooms[name] for name in self._users])

    @asynccontextmanager
    async def using(self, name: str) -> AsyncIterator[Room]:
        if name not in self._rooms:
            self._rooms[name] = Room(name, self._journal)
            self._loading[name] = asyncio.create_task(self._load(self._rooms[name]))
        room = self._rooms[name] = self._rooms.pop(name)
        self._users[name] += 1
        try:
            await asyncio.shield(self._loading[name])
            yield room
        finally:
            self._users[name] -= 1
            if not self._users[name]:
                del self._users[name]
                if not room.is_used or len(self) > self._settings.max_rooms:
                    self._forget(name)

    def make_room_for(self, room: Room) -> None:
        if room.is_used or len(self) < self._settings.max_rooms:
            return
        if not (oldest := next((name for name in self._rooms if name not in self._users), None)):
            limit = self._settings.max_rooms
            raise Refusal("too_many_rooms", f"this server has at most {limit} rooms")
        self._forget(oldest)

    async def exchange(self, *rooms: Room) -> None:
        """While the store fails, what was last known of the other servers stays."""
        if self._journal.is_failing or not self._journal.store.is_shared:
            return
        try:
            found = await self._journal.store.exchange({r.name: r.own_presence for r in rooms})
        except StoreError as error:
            self._journal.note(error)
            return
        for room in rooms:
            room.elsewhere = found[room.name]
            room.update_wanted()

    def _forget(self, name: str) -> None:
        del self._rooms[name]
        self._loading.pop(name).cancel()
        self._journal.store.unfollow(name)

    async def _load(self, room: Room) -> None:
        """What other servers add meanwhile waits, so that all is applied in order."""
        recent: list[Entry] = []
        later: list[Entry] | None = []
        try:
            await self._journal.store.follow(
                room.name, lambda entry: room.apply(entry) if later is None else later.append(entry)
            )
            await self._read_recent(room.name, recent)
        except StoreError as error:
            self._journal.note(error)
        entries, later = [*reversed(recent), *(later or ())], None
        for entry in entries:
            room.apply(entry)

    async def _read_recent(self, name: str, recent: list[Entry]) -> None:
        next_id = None
        async for entry in self._journal.backwards(name):
            recent.append(entry)
            if entry.kind in (START, STATE):
                next_id = entry.number if next_id is None else next_id
                if entry.number < next_id - SEGMENTS_KEPT:
                    return
