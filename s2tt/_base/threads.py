"""Calls side by side, so that an engine can batch them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MOST_THREADS = 16


def map_at_once(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> Iterator[_Result]:
    """Each result as soon as it, and those before it, are ready."""
    if len(items) < 2:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(min(len(items), _MOST_THREADS)) as pool:
        yield from pool.map(work, items)
