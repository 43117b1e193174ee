"""One heap for all threads.

glibc gives threads heaps of their own, and each keeps the most that it ever held. The server's threads
run one at a time, so they gain nothing by that, and memory use would slowly grow.
"""

import ctypes
import os
import platform

_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """Make all threads use one heap. Call it before any thread has started."""
    if "MALLOC_ARENA_MAX" not in os.environ and platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
        os.environ["MALLOC_ARENA_MAX"] = "1"  # The workers inherit it.
