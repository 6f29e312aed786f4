"""Hot loops: compiled once, cached on disk, and run on several cores."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba

from s2tt._base.version import __version__

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Result = TypeVar("_Result")

Array = Any
"""A numpy array inside compiled code, whose type numba infers."""


def compiled(function: _Function) -> _Function:
    """numba.njit. Of fastmath it allows only what vectorises sums, so infinities stay valid.

    The cache notices changes to a function's own file only: after changing a function that others
    call, delete the `*.nbi` files.
    """
    # Cache files are named after `__qualname__`, so each release gets its own. numba unpickles an
    # index before it checks its age, and fails if that names a class that was since renamed.
    function.__qualname__ += "_" + re.sub(r"\W", "_", __version__)
    options = {"nogil": True, "fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # No folder is writable for the cache.
        return cast(_Function, numba.njit(**options)(function))


def map_chunks(work: Callable[[int, int], _Result], count: int, threads: int) -> list[_Result]:
    """`work(first, stop)` for one chunk of `range(count)` on each thread."""
    bounds = [count * share // threads for share in range(threads + 1)]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, bounds, bounds[1:]))
