"""One process at a time fetches or builds a model."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from s2tt._base.progress import showing_progress


@contextmanager
def exclusive(path: Path, name: str) -> Iterator[None]:
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    with showing_progress(f"Waiting for another process to prepare {name}"):
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
