"""Output files that are whole or absent."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TextIO

from s2tt._base.errors import InputError, describe_error


def describe_write_error(target: object, error: OSError) -> str:
    return f"cannot write {target}: {describe_error(error).lower()}"


@contextmanager
def reporting_writes(path: Path) -> Iterator[None]:
    """A full disk or a missing right becomes an error that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(describe_write_error(path, error)) from error


@contextmanager
def atomic_write(path: Path) -> Iterator[TextIO]:
    """Write aside, and take the place of `path` only if the block succeeds."""
    draft = path.with_name(f".s2tt-{secrets.token_hex(6)}.partial")
    try:
        with draft.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
            _claim(file)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_dead_drafts(folder: Path) -> None:
    """Those that a killed process left. One that is being written is claimed, and stays."""
    for draft in folder.glob(".s2tt-*.partial"):
        with suppress(OSError):
            with draft.open("rb") as file:
                is_dead = _claim(file)
            if is_dead:
                draft.unlink()


def _claim(file: IO[Any]) -> bool:
    """False if another process has. Windows by itself keeps an open file from being removed."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
