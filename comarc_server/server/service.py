"""What every door shares: the catalogue, the settings, log-in, threads, the log and the metrics.

Coroutines here await Deferreds: start one with `Deferred.fromCoroutine`, and cancel that Deferred when
the client has gone, which drops its work.

The listener counts connections for all doors. Each door keeps `request_bytes`, `request_seconds` and
`idle_seconds` itself, as only it knows where a request ends, and reports them to `limit_reached`.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

from twisted.internet.defer import Deferred, TimeoutError

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.scheduling import NeedsThread, refuse_as_too_slow, run_within_budget
from comarc_server.errors import ComarcError
from comarc_server.query.refusal import Refusal
from comarc_server.server.access.logins import Logins
from comarc_server.server.access.users import User, Users
from comarc_server.server.monitoring.log import Log, shortened
from comarc_server.server.monitoring.metrics import Metrics
from comarc_server.server.network.address_counters import AddressCounters
from comarc_server.server.processes.threads import Threads
from comarc_server.settings.file import Settings

T = TypeVar("T")

LOOPBACK = "127.0.0.1"


class Service:
    def __init__(
        self, reactor: Any, catalogue: Catalogue, settings: Settings, counters: AddressCounters
    ) -> None:
        self.reactor = reactor
        self.catalogue = catalogue
        self.settings = settings
        self.limits = limits = settings.limits
        self.connections = counters.connections
        self.users = Users(Path(settings.data))
        self.log = Log(settings.server)
        self.metrics = Metrics(self.connections.total, self._record_counts)
        self.waiting_requests = 0
        """How many requests are waiting for a thread's result."""
        self._threads = Threads(reactor, limits.threads, limits.threads_per_address)
        self._upkeep = Threads(reactor, 1, 1)
        self._faults: list[str] = []
        self._logins = Logins(reactor, self.users, counters.failed_logins, limits.failed_logins_per_minute)

    async def log_in(self, name: str, password: str, address: str) -> User:
        """Raises `LoginRefused`, or its subclass `TooManyFailedLogins`. See also `access.may_read`."""
        self.waiting_requests += 1
        try:
            return await self._logins.log_in(name, password, address)
        finally:
            self.waiting_requests -= 1

    async def run(self, work: Callable[[], T], address: str, *, cheap: bool = False) -> T:
        """In a thread, until `query_seconds` have passed. Work that may be cheap is first tried here and now.

        In front of a cluster none is, since even showing a record may look up its host.
        """
        if cheap and not self.catalogue.is_remote:
            try:
                return run_within_budget(work)
            except NeedsThread:
                pass
        seconds = self.limits.query_seconds
        self.waiting_requests += 1
        try:
            running = Deferred.fromCoroutine(self._threads.run(work, address))
            return await running.addTimeout(seconds, self.reactor)
        except TimeoutError:
            raise refuse_as_too_slow(seconds) from None
        finally:
            self.waiting_requests -= 1

    def answered(
        self,
        door: str,
        operation: str,
        address: str,
        started: float,
        *,
        user: User | None,
        outcome: str = "ok",
        **details: str | int | None,
    ) -> None:
        """Count and log one request. `started` is from `perf_counter`; `details` may hold a client's text.

        `door`, `operation` and `outcome` label the metrics, so they must be words of our own.
        """
        seconds = perf_counter() - started
        self.metrics.request(door, operation, outcome, seconds)
        if self.log.lists_requests:
            brief = {name: shortened(text) for name, text in details.items() if isinstance(text, str)}
            self.log.write(
                door,
                address=address,
                user=user and user.name,
                operation=operation,
                **details | brief,
                outcome=outcome,
                ms=round(seconds * 1000, 2),
            )

    def limit_reached(self, limit: str, address: str) -> None:
        """A connection was refused or ended by the setting of this name."""
        self.metrics.limit_reached(limit)
        self.log.write("limit", address=address, limit=limit)

    async def refresh(self) -> None:
        """Pick up loads and changes of users. What is wrong is logged once, when it starts."""
        try:
            self.users.refresh()
            faults = await self._upkeep.run(self.catalogue.refresh, LOOPBACK)
        except (ComarcError, OSError) as error:
            faults = [str(error)]
        except Exception as error:  # the next refresh must still come
            self.log.fault(error)
            return
        for fault in faults:
            if fault not in self._faults:
                self.log.write("warning", why=fault)
        self._faults = faults

    def close(self) -> None:
        self._threads.close()
        self.catalogue.close()
        self.log.close()

    def _record_counts(self) -> dict[str, int]:
        counts = {}
        for database in self.catalogue.databases():
            with suppress(Refusal):
                counts[database.name] = database.record_count()
        return counts
