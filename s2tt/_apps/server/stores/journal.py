"""A store that never stops the subtitles: what it cannot take now, it is given later."""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from pathlib import Path

from platformdirs import user_data_path

from s2tt._apps.server.stores.entries import PARTIAL, Entry, Store, StoreError
from s2tt._apps.server.stores.sqlite import SqliteStore
from s2tt._base.errors import ConfigurationError
from s2tt._base.extras import require
from s2tt._config.schema import Config

log = logging.getLogger(__name__)

_PATIENCE_S = 1.0
# About a day of one room.
_MOST_UNSAVED = 100_000
_BATCH = 200


class Journal:
    def __init__(self, store: Store) -> None:
        self.store, self.is_failing = store, False
        self._unsaved: dict[str, list[Entry]] = {}

    async def append(self, room: str, entries: Sequence[Entry]) -> None:
        """A write that timed out may be made twice, so readers skip repeats."""
        if not self.is_failing:
            try:
                async with asyncio.timeout(_PATIENCE_S):
                    return await self.store.append(room, entries)
            except (StoreError, TimeoutError) as error:
                self.note(error)
        unsaved = self._unsaved.setdefault(room, [])
        unsaved += (entry for entry in entries if entry.kind != PARTIAL)
        if len(unsaved) > _MOST_UNSAVED:
            log.error("the oldest text of a talk is given up, because it still cannot be stored")
            del unsaved[: _MOST_UNSAVED // 10]
        return None

    async def backwards(self, room: str) -> AsyncIterator[Entry]:
        for entry in self._unsaved.get(room, [])[::-1]:
            yield entry
        async for entry in self.store.backwards(room):
            yield entry

    def note(self, error: Exception) -> None:
        if not self.is_failing:
            log.error(
                "the store %s fails (%s); the subtitles go on, and are stored once it is back",
                *(self.store.name, str(error) or "no answer"),
            )
        self.is_failing = True

    async def retry(self) -> None:
        if not self.is_failing:
            return
        try:
            await self.store.purge()
            while self._unsaved:
                room, unsaved = next(iter(self._unsaved.items()))
                await self.store.append(room, batch := unsaved[:_BATCH])
                del unsaved[: len(batch)]
                if not unsaved:
                    del self._unsaved[room]
        except StoreError:
            return
        self.is_failing = False
        log.info("The store %s works again, and has all that was said", self.store.name)

    async def close(self) -> None:
        await self.retry()
        if self._unsaved:
            log.error("the end of a talk is lost, because %s still fails", self.store.name)
        await self.store.close()


def open_store(config: Config) -> Store:
    setting, keep_s = config.server.store, 86_400 * config.server.keep_days
    if setting == "none":
        return Store()
    if setting.startswith(("redis://", "rediss://")):
        require("redis", "redis", "a store in Redis")
        from s2tt._apps.server.stores.redis_streams import RedisStore

        return RedisStore(setting, keep_s)
    if "://" in setting:
        raise ConfigurationError("--store takes a folder, redis://HOST:PORT or none")
    usual = config.cache_path if config.cache_dir else user_data_path("s2tt")
    return SqliteStore(Path(setting).expanduser() if setting else usual, keep_s)
