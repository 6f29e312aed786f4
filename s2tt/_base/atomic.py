"""Atomic writes: an output file is either complete or absent."""

import gc
import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TextIO

from s2tt._base.errors import InputError, describe_error

_WINDOWS_WAITS_S = (0.01, 0.05, 0.2, 0.5, 1.0, 1.0)


def describe_write_error(target: object, error: OSError) -> str:
    return f"cannot write {target}: {describe_error(error).lower()}"


@contextmanager
def reporting_writes(path: Path) -> Iterator[None]:
    """Turn an OSError, such as a full disk or a denied permission, into an error naming `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(describe_write_error(path, error)) from error


@contextmanager
def atomic_write(path: Path) -> Iterator[TextIO]:
    """Write to a temporary file, which replaces `path` only if the block succeeds."""
    draft = path.with_name(f".s2tt-{secrets.token_hex(6)}.partial")
    try:
        with draft.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
            _try_lock(file)
            yield file
            file.flush()
            os.fsync(file.fileno())
        move_into_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def move_into_place(draft: Path, path: Path) -> None:
    """Rename a file over a file, or a folder over an empty folder.

    Windows is asked again, as it refuses while a virus scanner, a reader or a map holds a file.
    """
    if sys.platform == "win32":
        if draft.is_dir() and path.is_dir():
            path.rmdir()
        for wait in _WINDOWS_WAITS_S:
            with suppress(PermissionError):
                draft.replace(path)
                return
            gc.collect()
            time.sleep(wait)
    draft.replace(path)


def remove_stale_temporary_files(folder: Path) -> None:
    """Remove temporary files left by killed processes. One in use is locked, and stays."""
    for draft in folder.glob(".s2tt-*.partial"):
        with suppress(OSError):
            with draft.open("rb") as file:
                is_stale = _try_lock(file)
            if is_stale:
                draft.unlink()


def _try_lock(file: IO[Any]) -> bool:
    """False if another process holds the lock. Windows needs none: it never removes open files."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
