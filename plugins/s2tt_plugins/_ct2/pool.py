"""The inference threads that all models share, with dynamic batching of queued calls.

A search step costs little more for eight sentences than for one. A call never waits for a batch to
fill, so a single live stream gets no extra latency.
"""

import threading
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import ctranslate2

from s2tt import ConfigurationError
from s2tt.interfaces import Context

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
# The longer others are overtaken, the fuller their batches, and the later the first subtitle.
_URGENT_LEAD_S = 8.0


def model_arguments(context: Context, is_wide: bool = False) -> dict[str, Any]:
    """A wide model runs one call at a time, on all threads."""
    device, _, index = context.device.partition(":")
    if device == "cuda" and int(index or 0) >= ctranslate2.get_cuda_device_count():
        raise ConfigurationError(f"CTranslate2 finds no device {context.device}: use --device cpu")
    workers = 1 if is_wide else _workers(context.threads)
    return {
        "device": device,
        "device_index": int(index or 0),
        "compute_type": _compute_type(device, int(index or 0)),
        "inter_threads": workers,
        "intra_threads": context.threads // workers,
    }


def _compute_type(device: str, index: int) -> str:
    """CTranslate2 refuses int8 on some cards. They take float32, as T5 overflows in float16."""
    return "int8" if "int8" in ctranslate2.get_supported_compute_types(device, index) else "float32"


def _workers(threads: int) -> int:
    """Token-by-token search gains little from more threads, so searches run side by side."""
    return max(min(threads, 2), threads // 2)


@dataclass(frozen=True, eq=False)
class _Call:
    kind: Hashable
    work: Callable[[list[Any]], Sequence[Any]]
    items: Sequence[Any]
    most: int
    due: float
    outcome: Future[Sequence[Any]] = field(default_factory=Future)


class InferencePool:
    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(_workers(threads))
        self._waiting: list[_Call] = []
        self._changed, self._running, self._is_taken = threading.Condition(), 0, False

    def run(
        self, work: Callable[..., _Result], *arguments: Any, is_urgent: bool = False, **named: Any
    ) -> _Result:
        def alone(_: list[None]) -> list[_Result]:
            return [work(*arguments, **named)]

        return self.run_batched(object(), alone, [None], 1, is_urgent)[0]

    def run_batched(
        self,
        kind: Hashable,
        work: Callable[[list[_Item]], Sequence[_Result]],
        items: Sequence[_Item],
        most: int,
        is_urgent: bool = False,
    ) -> Sequence[_Result]:
        """Calls of one `kind` have the same `work`, whose results must not depend on the batch.

        An urgent call overtakes those that came a little earlier, which gather into batches.
        """
        call = _Call(kind, work, items, most, time.monotonic() - _URGENT_LEAD_S * is_urgent)
        with self._changed:
            self._waiting.append(call)
        self._pool.submit(self._serve)
        return call.outcome.result()

    @contextmanager
    def all_cores(self) -> Iterator[bool]:
        """Whether the pool was idle. If so, no other call starts until the block ends."""
        with self._changed:
            is_idle = not (self._running or self._waiting or self._is_taken)
            self._is_taken |= is_idle
        try:
            yield is_idle
        finally:
            if is_idle:
                with self._changed:
                    self._is_taken = False
                    self._changed.notify_all()

    def _serve(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._is_taken)
            if not self._waiting:
                return
            first = min(self._waiting, key=lambda call: call.due)
            calls, items = [first], list(first.items)
            for call in self._waiting:
                fits = len(items) + len(call.items) <= first.most
                if call is not first and call.kind == first.kind and fits:
                    calls.append(call)
                    items += call.items
            self._waiting = [call for call in self._waiting if call not in calls]
            self._running += 1
        try:
            try:
                results = iter(first.work(items))
            finally:
                with self._changed:
                    self._running -= 1
        except Exception as error:
            for call in calls:
                call.outcome.set_exception(error)
        else:
            for call in calls:
                call.outcome.set_result([next(results) for _ in call.items])


shared_pool = cache(InferencePool)
