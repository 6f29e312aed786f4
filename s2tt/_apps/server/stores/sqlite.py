"""The rooms' logs in one SQLite file."""

import asyncio
import sqlite3
import time
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple
from pathlib import Path
from typing import TypeVar

from s2tt._apps.server.stores.entries import FORMAT_VERSION, PARTIAL, Entry, Store, StoreError
from s2tt._base.errors import ConfigurationError, describe_error

_Result = TypeVar("_Result")
_PAGE = 200
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS entries (
    place INTEGER PRIMARY KEY, room TEXT NOT NULL, time REAL NOT NULL, kind TEXT NOT NULL,
    talk TEXT NOT NULL, text TEXT NOT NULL, number INTEGER NOT NULL, language TEXT NOT NULL,
    end_s REAL NOT NULL
);
CREATE INDEX IF NOT EXISTS by_room ON entries (room, place);
CREATE INDEX IF NOT EXISTS by_talk ON entries (talk, kind, time);
PRAGMA user_version = {FORMAT_VERSION};
"""


class SqliteStore(Store):
    is_kept = True

    def __init__(self, folder: Path, keep_s: float) -> None:
        path, self._keep_s = folder / "talks.sqlite", keep_s
        self.name, self._thread = str(path), ThreadPoolExecutor(1)
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = sqlite3.connect(path, timeout=2, check_same_thread=False)
            (version,) = self._database.execute("PRAGMA user_version").fetchone()
            if version not in (0, FORMAT_VERSION):
                raise ConfigurationError(
                    f"{path}: this s2tt reads talks of version 1, not {version}"
                )
            self._database.execute("PRAGMA journal_mode = WAL")
            self._database.execute("PRAGMA secure_delete = ON")
            if not version:
                self._database.executescript(_SCHEMA)
        except (OSError, sqlite3.Error) as error:
            raise ConfigurationError(
                f"cannot keep talks in {path}: {describe_error(error)}; "
                "give --store another folder, or none"
            ) from error

    async def append(self, room: str, entries: Sequence[Entry]) -> None:
        rows = [(room, time.time(), *astuple(entry)) for entry in entries if entry.kind != PARTIAL]
        statement = "INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)"
        await self._run(lambda: self._database.executemany(statement, rows))

    async def backwards(self, room: str) -> AsyncIterator[Entry]:
        statement = (
            "SELECT place, kind, talk, text, number, language, end_s FROM entries "
            "WHERE room = ? AND place < ? ORDER BY place DESC LIMIT ?"
        )
        before = [2**62]
        while rows := await self._run(
            lambda: self._database.execute(statement, (room, before[0], _PAGE)).fetchall()
        ):
            for before[0], *fields in rows:
                yield Entry(*fields)

    async def purge(self) -> None:
        """A talk's age is that of its last state, which no later translation changes."""
        statement = (
            "DELETE FROM entries WHERE talk IN (SELECT talk FROM entries GROUP BY talk "
            "HAVING coalesce(max(CASE WHEN kind IN ('start', 'state') THEN time END), 0) < ?)"
        )
        await self._run(lambda: self._database.execute(statement, (time.time() - self._keep_s,)))

    async def close(self) -> None:
        await asyncio.wrap_future(self._thread.submit(self._database.close))

    async def _run(self, work: Callable[[], _Result]) -> _Result:
        def in_transaction() -> _Result:
            with self._database:
                return work()

        try:
            return await asyncio.wrap_future(self._thread.submit(in_transaction))
        except sqlite3.Error as error:
            raise StoreError(describe_error(error)) from error
