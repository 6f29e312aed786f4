"""One room: what it publishes is stored first, and then sent to its viewers."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Protocol

from s2tt._apps.server.outbox import Outbox
from s2tt._apps.server.stores.entries import (
    FINAL,
    GAP,
    LIVE,
    PARTIAL,
    START,
    STATE,
    Entry,
    Presence,
    TalkState,
)
from s2tt._apps.server.stores.journal import Journal

SEGMENTS_KEPT = 200


class Speaker(Protocol):
    """A stream on this server."""

    @property
    def presence(self) -> str: ...

    def follow_owner(self, state: TalkState) -> None: ...


class Room:
    def __init__(self, name: str, journal: Journal) -> None:
        self.name, self._journal = name, journal
        self.speaker: Speaker | None = None
        self.elsewhere: Sequence[Presence] = ()
        self.talk, self.next_id, self.last_end_s, self.revision = "", 0, 0.0, 0
        self.state: TalkState | None = None
        self.source_language: str | None = None
        self.finals: dict[int, dict[str, Entry]] = {}
        self.viewers: dict[str, set[Outbox]] = {}
        self.wanted: tuple[str, ...] = ()
        """All servers' viewers' languages, oldest first. A stream's thread reads it."""
        self.opening = asyncio.Lock()
        """Held while a speaker is let in."""
        self._gaps: deque[Entry] = deque(maxlen=SEGMENTS_KEPT)
        self._queue: list[Entry | Callable[[], object]] = []
        self._draining: asyncio.Task[None] | None = None

    @property
    def is_used(self) -> bool:
        return bool(self.speaker or self.finals)

    @property
    def own_presence(self) -> Presence:
        return Presence(list(self.viewers), self.speaker.presence if self.speaker else "")

    @property
    def speaker_presence(self) -> str:
        """On any server: `live`, `lost`, or empty for none."""
        found = {presence.speaker for presence in (self.own_presence, *self.elsewhere)}
        return LIVE if LIVE in found else max(found)

    def history(self, languages: Sequence[str], first_id: int) -> Iterator[str]:
        """The finals from `first_id` on, and the gaps among them."""
        finals = (own[code] for own in self.finals.values() for code in languages if code in own)
        gaps = (gap for gap in self._gaps if gap.language in ("", *languages))
        recent = (entry for entry in (*gaps, *finals) if entry.number >= first_id)
        return (entry.text for entry in sorted(recent, key=lambda entry: entry.number))

    def add_viewer(self, viewer: Outbox, language: str) -> None:
        self.viewers.setdefault(language, set()).add(viewer)
        self.update_wanted()

    def remove_viewer(self, viewer: Outbox, language: str) -> None:
        self.viewers[language].discard(viewer)
        if not self.viewers[language]:
            del self.viewers[language]
        self.update_wanted()

    def update_wanted(self) -> None:
        now = [*self.viewers, *(code for other in self.elsewhere for code in other.languages)]
        self.wanted = tuple(code for code in dict.fromkeys([*self.wanted, *now]) if code in now)

    def publish(self, *items: Entry | Callable[[], object]) -> None:
        """In order. A function is called once all before it has been stored and sent."""
        self._queue += items
        self._draining = self._draining or asyncio.create_task(self._drain())

    async def flush(self) -> None:
        if self._draining:
            await asyncio.shield(self._draining)

    def apply(self, entry: Entry) -> None:
        """Take in an entry from this server, another one, or the store. Repeats are skipped."""
        if entry.kind in (START, STATE):
            self._apply_state(entry)
        elif entry.kind == PARTIAL and entry.number >= self._open_id(entry.language):
            self.send(entry.text, [entry.language], is_droppable=True)
        elif entry.kind == GAP and entry not in self._gaps:
            self._gaps.append(entry)
            self.revision += 1
            self.send(entry.text, [entry.language] if entry.language else self.viewers)
        elif entry.kind == FINAL and entry.language not in self.finals.get(entry.number, ()):
            self._apply_final(entry)

    def send(self, text: str, languages: Iterable[str], is_droppable: bool = False) -> None:
        for language in languages:
            for viewer in self.viewers.get(language, ()):
                viewer.send(text, is_droppable)

    def _open_id(self, language: str) -> int:
        last = self.next_id - 1
        return last + (language in self.finals.get(last, ()))

    def _apply_state(self, entry: Entry) -> None:
        if entry.talk != self.talk:
            self.talk, self.last_end_s = entry.talk, 0.0
        self.state = TalkState.of(entry)
        self.next_id = max(self.next_id, self.state.next_id)
        if self.speaker:
            self.speaker.follow_owner(self.state)

    def _apply_final(self, entry: Entry) -> None:
        self.revision += 1
        if entry.number < self.next_id - SEGMENTS_KEPT:
            return
        self.finals.setdefault(entry.number, {})[entry.language] = entry
        self.next_id = max(self.next_id, entry.number + 1)
        if len(self.finals) > SEGMENTS_KEPT:
            del self.finals[min(self.finals)]
        if entry.talk == self.talk:
            self.last_end_s = max(self.last_end_s, entry.end)
        for viewer in self.viewers.get(entry.language, ()):
            if entry.number >= min(viewer.first_id, self.next_id - 1):
                viewer.send(entry.text)

    async def _drain(self) -> None:
        try:
            while self._queue:
                items, self._queue = self._queue, []
                entries = [item for item in items if isinstance(item, Entry)]
                if self._journal.store.is_shared or any(e.kind != PARTIAL for e in entries):
                    await self._journal.append(self.name, entries)
                for item in items:
                    self.apply(item) if isinstance(item, Entry) else item()
        finally:
            self._draining = None
