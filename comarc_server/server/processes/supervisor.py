"""Runs the workers: one in this process, or several child processes, each replaced if it dies."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from socket import socket
from time import sleep

from comarc_server.catalogue.processes import PROCESSES
from comarc_server.errors import ComarcError
from comarc_server.server.monitoring.log import Log
from comarc_server.server.network.sockets import allow_many_connections
from comarc_server.server.processes.shared_counters import SharedCounters
from comarc_server.server.processes.worker import ignore_further_signals, run_worker
from comarc_server.settings.file import Settings

RESTART_SECONDS = 1


def serve(settings: Settings, sockets: list[socket], ready: Callable[[], None]) -> None:
    """Serve until SIGTERM or SIGINT. `ready` is called once every worker answers."""
    allow_many_connections()
    if len(sockets) == 1:
        run_worker(settings, sockets[0], SharedCounters(), ready)
    else:
        _Supervisor(settings, sockets).run(ready)


class _Supervisor:
    """Starts a worker process for each socket, replaces any that dies, and stops them all."""

    def __init__(self, settings: Settings, sockets: list[socket]) -> None:
        self._settings = settings
        self._sockets = sockets
        self._counters = SharedCounters(len(sockets))
        self._workers: dict[int, BaseProcess] = {}
        self._log = Log(settings.server)

    def run(self, ready: Callable[[], None]) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            reports = [self._start(number) for number in range(len(self._sockets))]
            for report in reports:
                if failure := _wait_for_start(report):
                    raise ComarcError(failure)
            ready()
            while True:
                self._replace_dead_workers()
        except KeyboardInterrupt:
            pass
        finally:
            self._stop()

    def _start(self, number: int) -> Connection:
        ours, theirs = PROCESSES.Pipe(duplex=False)
        arguments = (self._settings, self._sockets[number], self._counters, number, theirs)
        worker = PROCESSES.Process(target=_run_child, args=arguments)
        worker.start()
        self._workers[number] = worker
        theirs.close()
        return ours

    def _replace_dead_workers(self) -> None:
        ended = wait([worker.sentinel for worker in self._workers.values()])
        sleep(RESTART_SECONDS)  # New connections wait in its socket meanwhile.
        for number, worker in list(self._workers.items()):
            if worker.sentinel in ended:
                worker.join()
                failure = _wait_for_start(self._start(number))
                self._log.write("worker", pid=worker.pid, exit=worker.exitcode, outcome=failure or "replaced")

    def _stop(self) -> None:
        ignore_further_signals()
        for bound in self._sockets:
            bound.close()
        for worker in self._workers.values():
            worker.terminate()
        for worker in self._workers.values():
            worker.join()
        self._log.close()


def _wait_for_start(report: Connection) -> str:
    """Wait for a worker to start. Return why it failed, or an empty string."""
    with report:
        try:
            return str(report.recv())
        except EOFError:
            return "a worker died as it started"


def _run_child(
    settings: Settings, bound: socket, counters: SharedCounters, number: int, report: Connection
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the supervisor too, which passes it on.
    threading.Thread(target=_stop_with_the_supervisor, daemon=True).start()
    counters.take_rows(number)
    try:
        run_worker(settings, bound, counters, lambda: report.send(""))
    except (ComarcError, OSError) as error:
        report.send(str(error))
        sys.exit(2)


def _stop_with_the_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os.kill(os.getpid(), signal.SIGTERM)
