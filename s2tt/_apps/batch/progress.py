"""How far a job is: a bar on a terminal, and a line each minute in a log."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from tqdm import tqdm

log = logging.getLogger(__name__)

_QUIET_START_S = 2.0
_LINE_EVERY_S = 60.0
# The time left is shown only after this much. Many tasks start before any ends, so an earlier
# estimate would be far too long.
_SETTLED_SHARE = 0.1
_SETTLED_S = 300.0


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


class Progress:
    """Time left is reckoned from bytes, which are known without opening any input."""

    def __init__(self, sizes: list[int], logs: bool) -> None:
        self._count, self._total, self._logs = len(sizes), sum(sizes), logs
        self._files = self._bytes = 0
        self._start = self._last_line = time.monotonic()
        self._bar = tqdm(
            total=1,
            bar_format="{desc} {bar}" if self._total else "{desc}",
            file=sys.stderr,
            disable=None,
            leave=False,
            miniters=0,
            delay=_QUIET_START_S,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def reach(self, size: int, seconds: float, duration_s: float | None) -> None:
        """The current input is done up to `seconds`."""
        self._show(
            self._bytes + size * min(1.0, seconds / duration_s if duration_s else 0), seconds
        )

    def finish(self, size: int) -> None:
        self._files, self._bytes = self._files + 1, self._bytes + size
        self._show(self._bytes, 0)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Clear the bar while results are written to the same screen."""
        if sys.stdout.isatty():
            self._bar.clear()
        yield

    def _show(self, done: float, seconds: float) -> None:
        now, share = time.monotonic(), done / (self._total or 1)
        text = f"{clock(seconds)} of audio"
        if share:
            spent = now - self._start
            text = f"{self._files} of {self._count} files, {share:.0%}"
            if share >= _SETTLED_SHARE or spent >= _SETTLED_S:
                text += f", {clock(spent * (1 - share) / share)} left"
        if not self._bar.disable:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(share - self._bar.n)
        elif self._logs and now - self._last_line >= _LINE_EVERY_S:
            self._last_line = now
            log.info("%s", text)
