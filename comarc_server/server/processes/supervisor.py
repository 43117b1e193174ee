"""Runs the workers: one in this process, or several beneath it, each replaced if it dies."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from socket import socket
from tempfile import TemporaryDirectory
from time import sleep

from comarc_server.catalogue.workers import PROCESSES
from comarc_server.errors import ComarcError
from comarc_server.server.monitoring.log import Log
from comarc_server.server.network.address_counters import AddressCounters
from comarc_server.server.network.sockets import allow_many_connections
from comarc_server.server.processes.worker import ignore_further_signals, work
from comarc_server.settings.file import Settings

RESTART_SECONDS = 1


def serve(settings: Settings, sockets: list[socket], ready: Callable[[], None]) -> None:
    """Returns after SIGTERM or SIGINT. `ready` is called once every worker answers."""
    allow_many_connections()
    if len(sockets) == 1:
        work(settings, sockets[0], AddressCounters(), ready)
        return
    with TemporaryDirectory(prefix="comarc-metrics-") as os.environ["PROMETHEUS_MULTIPROC_DIR"]:
        _Supervisor(settings, sockets).run(ready)


class _Supervisor:
    def __init__(self, settings: Settings, sockets: list[socket]) -> None:
        self._settings = settings
        self._sockets = sockets
        self._counters = AddressCounters(len(sockets))
        self._workers: dict[int, BaseProcess] = {}
        self._log = Log(settings.server)

    def run(self, ready: Callable[[], None]) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            for report in [self._start(number) for number in range(len(self._sockets))]:
                if failure := _failure_in(report):
                    raise ComarcError(failure)
            ready()
            while True:
                self._replace_the_dead()
        except KeyboardInterrupt:
            pass
        finally:
            self._stop()

    def _start(self, number: int) -> Connection:
        ours, theirs = PROCESSES.Pipe(duplex=False)
        arguments = (self._settings, self._sockets[number], self._counters, number, theirs)
        worker = PROCESSES.Process(target=_work_beneath, args=arguments)
        worker.start()
        self._workers[number] = worker
        theirs.close()
        return ours

    def _replace_the_dead(self) -> None:
        ended = wait([worker.sentinel for worker in self._workers.values()])
        sleep(RESTART_SECONDS)  # new connections wait in its socket meanwhile
        for number, worker in list(self._workers.items()):
            if worker.sentinel in ended:
                worker.join()
                failure = _failure_in(self._start(number))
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


def _failure_in(report: Connection) -> str:
    """Waits for a worker to start. Empty if it did."""
    with report:
        try:
            return str(report.recv())
        except EOFError:
            return "a worker died as it started"


def _work_beneath(
    settings: Settings, bound: socket, counters: AddressCounters, number: int, report: Connection
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the supervisor too, which passes it on
    threading.Thread(target=_stop_with_the_supervisor, daemon=True).start()
    counters.take_rows(number)
    try:
        work(settings, bound, counters, lambda: report.send(""))
    except (ComarcError, OSError) as error:
        report.send(str(error))
        sys.exit(2)


def _stop_with_the_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os.kill(os.getpid(), signal.SIGTERM)
