"""What the handlers of all protocols share: the catalogue, log-in, threads, the log and the metrics.

Coroutines here await Deferreds. Start one with `Deferred.fromCoroutine`, and cancel that Deferred when
the client has left, which stops its work. `faults.py` has the rules for exceptions.

The listener counts connections. Each protocol enforces `request_bytes`, `request_seconds` and
`idle_seconds` itself, because only it knows where a request ends, and reports them to `report_limit`.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

from twisted.internet.defer import TimeoutError

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.scheduling import NeedsThread, refuse_as_too_slow, run_within_budget
from comarc_server.errors import ComarcError
from comarc_server.query.refusal import Refusal
from comarc_server.server.access.logins import Logins, check_access
from comarc_server.server.access.users import User, Users, UsersError
from comarc_server.server.faults import drop_tracebacks, panics_as_errors
from comarc_server.server.monitoring.log import Log, shorten
from comarc_server.server.monitoring.metrics import Metrics
from comarc_server.server.processes.shared_counters import SharedCounters
from comarc_server.server.processes.threads import Threads
from comarc_server.server.z3950.result_sets import ResultSetMemory
from comarc_server.settings.file import Settings

T = TypeVar("T")

LOOPBACK = "127.0.0.1"


class Service:
    """One worker's way to the catalogue, for the handlers of every protocol."""

    def __init__(
        self, reactor: Any, catalogue: Catalogue, settings: Settings, counters: SharedCounters
    ) -> None:
        self.reactor = reactor
        self.catalogue = catalogue
        self.settings = settings
        self.limits = limits = settings.limits
        self.connections = counters.connections
        self.users = Users(Path(settings.data))
        self.log = Log(settings.server)
        self.metrics = Metrics(counters.metrics, self.connections.total, self._count_records)
        self.result_set_memory = ResultSetMemory(limits)
        self.waiting_requests = 0
        """How many requests are waiting for a thread's result."""
        self._threads = Threads(reactor, limits.threads, limits.threads_per_address)
        self._refresh_thread = Threads(reactor, 1, 1)
        self._logins = Logins(reactor, self.users, counters, limits.failed_logins_per_minute)
        self._warnings: list[str] = []
        self._refresh_fault = ""

    async def log_in(self, name: str, password: str, address: str) -> User | None:
        """Return the user, or None if the name means no log-in. Raises `LoginRefused`."""
        self.waiting_requests += 1
        try:
            return await self._logins.log_in(name, password, address)
        finally:
            self.waiting_requests -= 1

    def open_database(self, name: str, user: User | None) -> Database:
        """Return the named database if the user may read it. Raises `Refusal` or `LoginNeeded`."""
        with panics_as_errors:
            database = self.catalogue.database(name)
        check_access(user, database)
        return database

    async def run(self, work: Callable[[], T], address: str, *, try_on_reactor: bool = False) -> T:
        """Run a request's work in a thread, for at most `query_seconds`.

        With `try_on_reactor`, the work must obey the rules in `catalogue/scheduling.py`. In front of a
        cluster it has no effect, because even showing a record may wait for the network.
        """
        with panics_as_errors:
            if try_on_reactor and not self.catalogue.is_remote:
                try:
                    return run_within_budget(work)
                except NeedsThread:
                    pass
            return await self._run_in_thread(work, address)

    def report_request(
        self,
        protocol: str,
        operation: str,
        address: str,
        started: float,
        *,
        user: User | None,
        outcome: str = "ok",
        **details: str | int | None,
    ) -> None:
        """Count and log one request. `started` is from `perf_counter`; `details` may hold a client's text.

        `protocol`, `operation` and `outcome` label the metrics, so they must be words of our own.
        """
        seconds = perf_counter() - started
        self.metrics.count_request(protocol, operation, outcome, seconds)
        if self.log.lists_requests:
            shortened = {name: shorten(text) for name, text in details.items() if isinstance(text, str)}
            self.log.write(
                protocol,
                address=address,
                user=user and user.name,
                operation=operation,
                **details | shortened,
                outcome=outcome,
                ms=round(seconds * 1000, 2),
            )

    def report_limit(self, limit: str, address: str) -> None:
        """Count and log a connection that the setting of this name refused or ended."""
        self.metrics.count_limit(limit)
        self.log.write("limit", address=address, limit=limit)

    async def refresh(self) -> None:
        """Pick up loads and changes of users. Whatever is wrong is logged once, when it starts."""
        warnings = self._refresh_users() + await self._refresh_catalogue()
        if self.metrics.is_full:
            warnings.append("the metrics have no room for more labels, so some requests are not counted")
        for warning in warnings:
            if warning not in self._warnings:
                self.log.write("warning", why=warning)
        self._warnings = warnings

    def close(self) -> None:
        self._threads.close()
        self.catalogue.close()
        self.log.close()

    async def _run_in_thread(self, work: Callable[[], T], address: str) -> T:
        seconds = self.limits.query_seconds
        self.waiting_requests += 1
        try:
            return await self._threads.run(work, address, deadline=self.reactor.seconds() + seconds)
        except TimeoutError as timeout:
            drop_tracebacks(timeout)
            raise refuse_as_too_slow(seconds) from None
        finally:
            self.waiting_requests -= 1

    def _refresh_users(self) -> list[str]:
        try:
            self.users.refresh()
        except UsersError as error:
            return [str(error)]
        return []

    async def _refresh_catalogue(self) -> list[str]:
        """Return the warnings. It raises no fault, because the next refresh must still come."""
        try:
            with panics_as_errors:
                warnings = await self._refresh_thread.run(self.catalogue.refresh, LOOPBACK)
        except (ComarcError, OSError) as error:
            return [str(error)]
        except Exception as error:
            if repr(error) != self._refresh_fault:
                self.log.fault(error)
            self._refresh_fault = repr(error)
            return []
        self._refresh_fault = ""
        return warnings

    def _count_records(self) -> dict[str, int]:
        counts = {}
        for database in self.catalogue.databases():
            with suppress(Refusal):
                counts[database.name] = database.record_count()
        return counts
