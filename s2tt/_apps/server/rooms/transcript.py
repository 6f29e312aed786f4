"""A room's stored talk, in any output format."""

import asyncio
import json
from collections.abc import Iterator
from dataclasses import dataclass, field

from s2tt._apps.server.rooms.history import BATCH, History, segment_of
from s2tt._apps.server.rooms.room import Room
from s2tt._apps.server.stores.entries import FINAL, GAP, START, STATE, Entry, TalkState
from s2tt._apps.server.stores.journal import Journal
from s2tt._apps.server.worker import Worker, worker_config
from s2tt._io import wire
from s2tt._io.subtitles.formats import render
from s2tt._io.subtitles.writer import Heading
from s2tt._values.events import Dropped

_MOST_CACHED = 16


@dataclass
class _Talk:
    state: TalkState | None = None
    finals: dict[int, dict[str, Entry]] = field(default_factory=dict)
    gaps: set[Entry] = field(default_factory=set)


class Transcripts:
    """Made in the worker and cached, because a whole hall may ask when the talk ends."""

    def __init__(self, journal: Journal, history: History, worker: Worker) -> None:
        self._journal, self._history, self._worker = journal, history, worker
        self._cache: dict[tuple[Room, str, str, int], tuple[int, str]] = {}
        self._locks: dict[str, asyncio.Lock] = {}

    async def get(self, room: Room, language: str, format_name: str, earlier: int) -> str | None:
        """Of the latest talk that has any text, or of one so many `earlier`."""
        key, asked_at = (room, language, format_name, earlier), room.revision
        async with self._locks.setdefault(language, asyncio.Lock()):
            if key in self._cache and self._cache[key][0] >= asked_at:
                return self._cache[key][1]
            revision, talk = room.revision, await self._read(room.name, earlier)
            if not talk or not talk.state:
                return None
            lacking = [own for _, own in sorted(talk.finals.items()) if language not in own]
            for first in range(0, len(lacking), BATCH):
                batch = lacking[first : first + BATCH]
                for entry in await self._history.translate(batch, language, talk.state):
                    if entry.kind == FINAL:
                        talk.finals[entry.number][language] = entry
                        room.publish(entry)
                    else:
                        talk.gaps.add(entry)
            work = self._worker.run(_render, talk, room.name, language, format_name)
            (text,) = [text async for text in work]
            self._cache = dict(list(self._cache.items())[-_MOST_CACHED:]) | {key: (revision, text)}
            return str(text)

    async def _read(self, room: str, earlier: int) -> _Talk | None:
        """Talks are ordered by their states, as an old one may be translated at any time."""
        talks, order = dict[str, _Talk](), list[str]()
        async for entry in self._journal.backwards(room):
            talk = talks.setdefault(entry.talk, _Talk())
            if entry.kind == FINAL:
                talk.finals.setdefault(entry.number, {})[entry.language] = entry
            elif entry.kind == GAP:
                talk.gaps.add(entry)
            elif entry.kind in (START, STATE) and not talk.state:
                talk.state = TalkState.of(entry)
                order.append(entry.talk)
            if entry.kind == START and sum(bool(talks[own].finals) for own in order) > earlier:
                break
        spoken = [talks[own] for own in order if talks[own].finals]
        return spoken[earlier] if earlier < len(spoken) else None


def _render(talk: _Talk, room: str, language: str, format_name: str) -> Iterator[str]:
    """Runs in the worker."""
    segments = [
        segment_of(own, language) for _, own in sorted(talk.finals.items()) if language in own
    ]
    starts = {segment.start for segment in segments}
    decoded = (wire.decode(json.loads(entry.text)) for entry in talk.gaps)
    gaps = {
        gap
        for gap in decoded
        if isinstance(gap, Dropped)
        and gap.concerns(language)
        and not (gap.target_language and gap.start in starts)
    }
    heading = Heading(room, segment_of(next(iter(talk.finals.values()))).source_language, language)
    yield render(format_name, worker_config().output, heading, segments, gaps)
