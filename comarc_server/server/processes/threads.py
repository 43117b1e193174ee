"""Slow work runs in threads, so that the reactor stays free. No address can take all of them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import Context
from typing import Any, TypeVar

from twisted.internet.defer import Deferred, DeferredSemaphore

from comarc_server.catalogue.scheduling import Job, TimeSlicer
from comarc_server.server.network.address_counters import network_of

T = TypeVar("T")


class PerAddressLimiter:
    """Lets `at_once` calls from each address through, and queues the others."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._semaphores: dict[bytes, DeferredSemaphore] = {}

    def acquire(self, address: str) -> Deferred[Any]:
        semaphore = self._semaphores.setdefault(network_of(address), DeferredSemaphore(self._at_once))
        return semaphore.acquire()

    def release(self, address: str) -> None:
        network = network_of(address)
        semaphore = self._semaphores[network]
        semaphore.release()
        if semaphore.tokens == semaphore.limit:
            self._semaphores.pop(network, None)


class Threads:
    """A pool of threads, of which each address may use only some."""

    def __init__(self, reactor: Any, size: int, per_address: int) -> None:
        self._reactor = reactor
        self._pool = ThreadPoolExecutor(size)
        self._limiter = PerAddressLimiter(per_address)
        self._slicer = TimeSlicer()

    async def run(self, work: Callable[[], T], address: str, deadline: float | None = None) -> T:
        """Run the work in a thread. Raises Twisted's `TimeoutError` at the deadline, by the reactor's clock.

        After that, or when cancelled, work that waits never starts, and other work stops at a checkpoint.
        """
        await self._add_timeout(self._limiter.acquire(address), deadline)
        job = Job(self._slicer)
        future = self._pool.submit(Context().run, job.run, work)
        ended: Deferred[None] = Deferred()
        future.add_done_callback(lambda _: self._reactor.callFromThread(self._finish, ended, address))
        try:
            await self._add_timeout(ended, deadline)
            return future.result()
        finally:
            job.abandoned.set()
            future.cancel()
            del future  # It may hold an exception, whose traceback holds this frame.

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _add_timeout(self, waiting: Deferred[T], deadline: float | None) -> Deferred[T]:
        if deadline is not None and not waiting.called:
            waiting.addTimeout(max(deadline - self._reactor.seconds(), 0), self._reactor)
        return waiting

    def _finish(self, ended: Deferred[None], address: str) -> None:
        # The place is free only now, because abandoned work holds its thread until it ends.
        self._limiter.release(address)
        if not ended.called:
            ended.callback(None)
