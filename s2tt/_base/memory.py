"""Limits glibc's heap growth: tensors of varying sizes leave freed memory unreturned."""

import ctypes
import sys

_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8
_MOST_KEPT_BYTES = 2**28


def use_one_malloc_arena() -> None:
    """Use one malloc arena, because each per-thread arena would keep its peak size.

    Call this before any thread starts.
    """
    if configure := getattr(_LIBC, "mallopt", None):
        configure(_M_ARENA_MAX, 1)
        # Freed tensors stay until `release_free_memory`: clearing new pages took 8% of the time.
        configure(_M_MMAP_MAX, 0)
        configure(_M_TRIM_THRESHOLD, _MOST_KEPT_BYTES)


def release_free_memory() -> None:
    if trim := getattr(_LIBC, "malloc_trim", None):
        trim(0)
