"""Progress on standard error."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from tqdm import tqdm

log = logging.getLogger(__name__)

_Item = TypeVar("_Item")
_LINE_EVERY_S = 3.0
_BAR_EVERY_S = 0.25


def steps(
    items: Iterable[_Item], title: str, total: int | None = None, beside_results: bool = False
) -> Iterable[_Item]:
    """`items`, counted on a bar. With `beside_results`, there is none if stdout is a terminal."""
    if beside_results and sys.stdout.isatty():
        return items
    return tqdm(items, title, total, leave=False, file=sys.stderr, disable=None, delay=0.5)


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.{0 if size >= 1e7 else 1}f}"


@contextmanager
def showing_progress(title: str, total_bytes: int = 0) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and elsewhere a line every few seconds, even while the work stalls.

    Yields a function that takes the bytes just done. With no total, the time is shown instead.
    """
    done, start, ended = 0, time.monotonic(), threading.Event()

    def advance(count: int) -> None:
        nonlocal done
        done += count

    def write_lines() -> None:
        while not ended.wait(_LINE_EVERY_S):
            share = f"{megabytes(done)} of {megabytes(total_bytes)} MB"
            log.info("%s: %s", title, share if total_bytes else f"{time.monotonic() - start:.0f} s")

    def draw_bar() -> None:
        if ended.wait(_BAR_EVERY_S if total_bytes else 4 * _BAR_EVERY_S):
            return
        with tqdm(
            desc=title,
            total=total_bytes,
            initial=done,
            unit="B",
            unit_scale=True,
            leave=False,
            file=sys.stderr,
            bar_format=None if total_bytes else "{desc}: {elapsed}",
        ) as bar:
            while not ended.wait(_BAR_EVERY_S):
                bar.n = min(done, total_bytes)
                bar.refresh()

    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    thread = threading.Thread(target=draw_bar if is_terminal else write_lines, daemon=True)
    thread.start()
    try:
        yield advance
    finally:
        ended.set()
        thread.join()
