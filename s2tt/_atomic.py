"""Output files that are whole or absent."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from s2tt._errors import InputError, describe


@contextmanager
def reporting_writes(path: Path) -> Iterator[None]:
    """A full disk or a missing right becomes an error that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {describe(error).lower()}") from error


@contextmanager
def writing_whole(path: Path) -> Iterator[TextIO]:
    """Write aside, and take the place of `path` only if the block succeeds."""
    draft = path.with_name(f".s2tt-{secrets.token_hex(6)}.partial")
    try:
        with draft.open("x", encoding="utf-8", errors="replace", newline="\n") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
