"""One process that answers requests: Twisted's asyncio reactor, on uvloop where that is installed."""

import asyncio
import gc
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from socket import socket
from typing import Any

from twisted.internet import asyncioreactor
from twisted.internet.defer import Deferred
from twisted.internet.task import LoopingCall
from twisted.logger import LogEvent, LogLevel, eventAsText, globalLogBeginner

from comarc_server.server.processes.shared_counters import SharedCounters
from comarc_server.settings.file import Settings

REFRESH_SECONDS = 0.5
# How long a busy thread may keep the reactor waiting, each time that it wants to run. Python's own is 5 ms.
SWITCH_SECONDS = 0.0002


def run_worker(
    settings: Settings, bound: socket, counters: SharedCounters, ready: Callable[[], None]
) -> None:
    """Serve until SIGTERM or SIGINT."""
    reactor = _install_reactor()
    # These come late, so that nothing they import can install the default reactor first.
    from comarc_server.catalogue.catalogue import Catalogue
    from comarc_server.server.network.listener import Listener
    from comarc_server.server.service import Service

    service = Service(reactor, Catalogue(Path(settings.data), settings, polled=True), settings, counters)

    def log_twisted_fault(event: LogEvent) -> None:
        if event["log_level"] in (LogLevel.error, LogLevel.critical):
            service.log.write("fault", traceback=eventAsText(event, includeTimestamp=False))

    globalLogBeginner.beginLoggingTo([log_twisted_fault], redirectStandardIO=False)  # type: ignore[list-item]
    listener = Listener(service)
    listener.listen(bound)
    bound.close()  # The reactor has its own copy.
    LoopingCall(lambda: Deferred.fromCoroutine(service.refresh())).start(REFRESH_SECONDS, now=False)
    reactor.addSystemEventTrigger("before", "shutdown", ignore_further_signals)
    reactor.addSystemEventTrigger("before", "shutdown", lambda: Deferred.fromCoroutine(listener.stop()))
    reactor.callWhenRunning(ready)
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.freeze()  # What exists now stays, so the cycle collector need not walk it.
    reactor.run()
    service.close()


def ignore_further_signals() -> None:
    """Ignore SIGTERM and SIGINT once stopping has begun. `shutdown_seconds` bounds the wait."""
    for each in (signal.SIGTERM, signal.SIGINT):
        signal.signal(each, signal.SIG_IGN)


def _install_reactor() -> Any:
    try:
        from uvloop import new_event_loop
    except ImportError:
        loop: asyncio.AbstractEventLoop = asyncio.SelectorEventLoop()
    else:
        loop = new_event_loop()
    asyncio.set_event_loop(loop)
    asyncioreactor.install(loop)  # type: ignore[no-untyped-call]
    from twisted.internet import reactor

    return reactor
