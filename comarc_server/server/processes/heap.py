"""glibc gives threads heaps of their own, and each keeps the most that it ever held.

A server's threads run one at a time, so they gain nothing by that, and its memory would creep up.
"""

import ctypes
import os
import platform

_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """Before any thread has started."""
    if "MALLOC_ARENA_MAX" not in os.environ and platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
        os.environ["MALLOC_ARENA_MAX"] = "1"  # for the workers
