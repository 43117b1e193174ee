"""Slow work runs in threads, so that the reactor stays free. No address can take all of them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import Context
from typing import Any, TypeVar

from twisted.internet.defer import CancelledError, Deferred, DeferredSemaphore

from comarc_server.catalogue.scheduling import Job, TimeSlicer
from comarc_server.server.network.address_counters import network_of

T = TypeVar("T")


class PerAddressLimiter:
    """Lets `at_once` calls from each address through, and queues the others."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._gates: dict[bytes, DeferredSemaphore] = {}

    async def take(self, address: str) -> None:
        await self._gates.setdefault(network_of(address), DeferredSemaphore(self._at_once)).acquire()

    def give_back(self, address: str) -> None:
        network = network_of(address)
        gate = self._gates[network]
        gate.release()
        if gate.tokens == gate.limit:
            self._gates.pop(network, None)


class Threads:
    def __init__(self, reactor: Any, size: int, per_address: int) -> None:
        self._reactor = reactor
        self._pool = ThreadPoolExecutor(size)
        self._limiter = PerAddressLimiter(per_address)
        self._slicer = TimeSlicer()

    async def run(self, work: Callable[[], T], address: str) -> T:
        """When cancelled, work that has not started never does, and other work stops at its next check."""
        await self._limiter.take(address)
        job = Job(self._slicer)
        future = self._pool.submit(Context().run, job.run, work)
        ended: Deferred[None] = Deferred()
        future.add_done_callback(lambda _: self._reactor.callFromThread(self._finish, ended, address))
        try:
            await ended
        except CancelledError:
            job.abandoned.set()
            future.cancel()
            raise
        return future.result()

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _finish(self, ended: Deferred[None], address: str) -> None:
        # Only now: work that was abandoned half-way holds its thread until it ends.
        self._limiter.give_back(address)
        if not ended.called:
            ended.callback(None)
