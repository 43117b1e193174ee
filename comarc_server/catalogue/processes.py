"""Starts the program's other processes: the workers of a load or a server, and the cache filler.

They are spawned and not forked. The index's writer runs threads, and SQLite's locks must not be inherited.
"""

import multiprocessing
import os
import signal
import sys
import threading
from multiprocessing import spawn
from multiprocessing.context import SpawnContext, SpawnProcess
from typing import Any

_starting = threading.Lock()


class _Process(SpawnProcess):
    """A spawned process that simply inherits the current folder.

    Python's own enters that folder again by its full path. It dies if the folder was removed, or if the
    account may not enter it, as after `runuser` in root's home. Python has no option to turn that off.
    """

    def start(self) -> None:
        with _starting:
            standard = spawn.get_preparation_data

            def get_preparation_data(name: str) -> dict[str, Any]:
                return {"name": name, "sys_path": sys.path} if name == self.name else standard(name)

            spawn.get_preparation_data = get_preparation_data
            try:
                super().start()
            finally:
                spawn.get_preparation_data = standard


class _Context(SpawnContext):
    """The `multiprocessing` context that makes our kind of process."""

    Process = _Process


PROCESSES = _Context()


def follow_parent() -> None:
    """Leave Ctrl-C to the parent process, and end this process when the parent ends or is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def describe_exit(exit_code: int | None) -> str:
    """Say how a process ended, in words that follow "the process"."""
    if exit_code is None or exit_code >= 0:
        return f"ended with status {exit_code}"
    if -exit_code == signal.SIGKILL:
        return "was killed (SIGKILL), which usually means that memory ran out"
    return f"was ended by signal {-exit_code} ({signal.strsignal(-exit_code)})"
