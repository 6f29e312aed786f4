"""The rooms' logs as Redis streams, which any number of servers share."""

import asyncio
import json
import secrets
import time
from collections.abc import AsyncIterator, Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any
from urllib.parse import urlsplit

from redis import RedisError
from redis.asyncio import Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from s2tt._apps.server.stores.entries import (
    FORMAT_VERSION,
    PARTIAL,
    START,
    Entry,
    Presence,
    Store,
    StoreError,
)
from s2tt._base.errors import ConfigurationError, describe_error

_PAGE, _PARTIALS_KEPT = 200, 20
_TIMEOUT_S, _PRESENT_S, _RETRY_S = 2, 4, 0.5
_BLOCK_MS = 200


@dataclass
class _Cursor:
    last: str
    receiver: Callable[[Entry], None]


class RedisStore(Store):
    is_kept = is_shared = True

    def __init__(self, url: str, keep_s: float) -> None:
        try:
            address = urlsplit(url)
            # The name is logged, so it leaves out the password.
            self.name = f"{address.scheme}://{address.netloc.rpartition('@')[2]}{address.path}"
            self._redis: Any = Redis.from_url(
                url,
                decode_responses=True,
                protocol=2,
                socket_timeout=_TIMEOUT_S,
                socket_connect_timeout=_TIMEOUT_S,
                retry=Retry(NoBackoff(), 1),
            )
        except ValueError as error:
            raise ConfigurationError("--store: expected redis://HOST:PORT") from error
        self._keep_s, self._server = max(1, round(keep_s)), secrets.token_hex(8)
        self._cursors: dict[str, _Cursor] = {}
        self._reader: asyncio.Task[None] | None = None

    async def append(self, room: str, entries: Sequence[Entry]) -> None:
        log, partials = _key("log", room), _key("partials", room)
        with _reporting():
            batch = self._redis.pipeline(transaction=True)
            for entry in entries:
                fields = asdict(entry) | {"server": self._server}
                if entry.kind == PARTIAL:
                    batch.xadd(partials, fields, maxlen=_PARTIALS_KEPT).expire(partials, 60)
                else:
                    batch.xadd(log, fields)
                if entry.kind == START:
                    oldest = max(0, round(1000 * (time.time() - self._keep_s)))
                    batch.xtrim(log, minid=oldest, approximate=False)
            await batch.expire(log, self._keep_s).execute()

    async def backwards(self, room: str) -> AsyncIterator[Entry]:
        before = "+"
        while True:
            with _reporting():
                rows = await self._redis.xrevrange(_key("log", room), before, count=_PAGE)
            if not rows:
                return
            for _, fields in rows:
                yield _entry(fields)
            before = f"({rows[-1][0]}"

    async def follow(self, room: str, receiver: Callable[[Entry], None]) -> None:
        """If Redis is away, the room is followed from its start once it is back."""
        self._reader = self._reader or asyncio.create_task(self._read())
        cursors = {_key(kind, room): _Cursor("0", receiver) for kind in ("log", "partials")}
        try:
            with _reporting():
                for key, cursor in cursors.items():
                    for cursor.last, _ in await self._redis.xrevrange(key, count=1):
                        pass
        finally:
            self._cursors |= cursors

    def unfollow(self, room: str) -> None:
        for kind in ("log", "partials"):
            self._cursors.pop(_key(kind, room), None)

    async def exchange(self, own: Mapping[str, Presence]) -> dict[str, list[Presence]]:
        """By the clock of Redis, as the servers' own may differ."""
        with _reporting():
            now, _ = await self._redis.time()
            batch = self._redis.pipeline(transaction=False)
            for room, presence in own.items():
                key, text = _key("servers", room), json.dumps([now, asdict(presence)])
                batch.hset(key, self._server, text).expire(key, _PRESENT_S).hgetall(key)
            tables = (await batch.execute())[2::3]
        others = (
            [json.loads(text) for server, text in table.items() if server != self._server]
            for table in tables
        )
        return {
            room: [Presence(**fields) for seen, fields in rows if now - seen < _PRESENT_S]
            for room, rows in zip(own, others, strict=True)
        }

    async def purge(self) -> None:
        """Redis expires the logs itself. This only shows that it can be reached."""
        with _reporting():
            await self._redis.ping()

    async def close(self) -> None:
        if self._reader:
            self._reader.cancel()
        await self._redis.aclose()

    async def _read(self) -> None:
        while True:
            cursors = dict(self._cursors)
            try:
                places = {key: cursor.last for key, cursor in cursors.items()}
                found = await self._redis.xread(places, _PAGE, _BLOCK_MS) if places else None
            except (RedisError, OSError):
                # `exchange` reports it. The cursors stay, so nothing is missed.
                await asyncio.sleep(_RETRY_S)
                continue
            if not places:
                await asyncio.sleep(_BLOCK_MS / 1000)
            for key, rows in found or ():
                cursor = cursors[key]
                for cursor.last, fields in rows:
                    if fields["server"] != self._server:
                        cursor.receiver(_entry(fields))


def _key(kind: str, room: str) -> str:
    return f"s2tt:{FORMAT_VERSION}:{kind}:{room}"


def _entry(fields: Mapping[str, str]) -> Entry:
    kind, talk, text, language = (fields[name] for name in ("kind", "talk", "text", "language"))
    return Entry(kind, talk, text, int(fields["number"]), language, float(fields["end"]))


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except (RedisError, OSError) as error:
        raise StoreError(describe_error(error)) from error
