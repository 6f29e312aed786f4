"""A room's log, and what a store does with it. docs/server.md describes the format."""

import json
from collections.abc import AsyncIterator, Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Self

FORMAT_VERSION = 1
START, STATE, FINAL, GAP, PARTIAL = "start", "state", "final", "gap", "partial"
LIVE, LOST = "live", "lost"


@dataclass(frozen=True)
class Entry:
    """`text` is a `TalkState`, or else the message that viewers get. Partials are never stored.

    `number` is a segment's id; for a gap, that of the next. An empty `language` means all.
    """

    kind: str
    talk: str
    text: str
    number: int = 0
    language: str = ""
    end: float = 0.0


@dataclass(frozen=True, kw_only=True)
class TalkState:
    """All that a server needs to go on with a talk. `owner` names the stream that last had it."""

    secret_hash: str
    owner: str = ""
    source: str
    targets: Sequence[str]
    rate: int
    terms: Sequence[str] = ()
    masks: Sequence[str] = ()
    first_id: int = 0
    next_id: int = 0
    settled_s: float = 0.0

    def entry(self, kind: str, talk: str) -> Entry:
        return Entry(kind, talk, json.dumps(asdict(self)), self.next_id)

    @classmethod
    def of(cls, entry: Entry) -> Self:
        return cls(**json.loads(entry.text))


@dataclass(frozen=True)
class Presence:
    """What one server has in a room: its viewers' languages, and `live`, `lost` or no speaker."""

    languages: Sequence[str] = ()
    speaker: str = ""


class StoreError(Exception):
    """The store cannot be written or read just now."""


class Store:
    """This one keeps nothing, and knows no other server."""

    name, is_kept, is_shared = "none", False, False

    async def append(self, room: str, entries: Sequence[Entry]) -> None:
        """All of them are safe when this returns."""

    async def backwards(self, room: str) -> AsyncIterator[Entry]:
        """The newest first."""
        none: Sequence[Entry] = ()
        for entry in none:
            yield entry

    async def follow(self, room: str, receiver: Callable[[Entry], None]) -> None:
        """From now on, pass on what other servers append."""

    def unfollow(self, room: str) -> None:
        pass

    async def exchange(self, own: Mapping[str, Presence]) -> dict[str, list[Presence]]:
        """Tell the other servers what this one has in these rooms, and learn what they have."""
        return {}

    async def purge(self) -> None:
        """Delete what is past its retention."""

    async def close(self) -> None:
        pass
