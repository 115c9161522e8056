"""Giving free memory back to the system."""

import ctypes
import sys

_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def release_free_memory() -> None:
    """Unless asked, glibc keeps the holes that short-lived arrays leave in its heap.

    With any other C library, this does nothing.
    """
    if _TRIM is not None:
        _TRIM(0)
