"""Limits glibc's heap growth: tensors of varying sizes leave freed memory unreturned."""

import ctypes
import sys

_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None
_M_ARENA_MAX = -8


def use_one_malloc_arena() -> None:
    """Use one malloc arena, because each per-thread arena would keep its peak size.

    Call this before any thread starts.
    """
    if configure := getattr(_LIBC, "mallopt", None):
        configure(_M_ARENA_MAX, 1)


def release_free_memory() -> None:
    if trim := getattr(_LIBC, "malloc_trim", None):
        trim(0)
