"""Shares work on many records among several processes, and gives the results in order.

Each worker has a pipe of its own, so its death is always noticed. Python's `ProcessPoolExecutor` can wait
for ever: when a worker dies as it sends a result, and before Python 3.11.5 also when a large job is waiting.
"""

import gc
import pickle
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from itertools import chain, islice
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from comarc_server.catalogue.processes import PROCESSES, describe_exit, follow_parent
from comarc_server.errors import ComarcError

T = TypeVar("T")
R = TypeVar("R")

BATCH_RECORDS = 250
BATCH_BYTES = 2_000_000
_BATCHES_WORTH_WORKERS = 16
"""Fewer batches are done before other processes would have started."""
_JOBS_AHEAD, _JOBS_AHEAD_PER_WORKER = 20, 4
"""There are enough for the parent to go on reading while the workers start."""


class WorkerDied(ComarcError):
    """A worker process ended before its work was done."""


def batches(items: Iterable[T], size_of: Callable[[T], int]) -> Iterator[list[T]]:
    """Group items into batches that are limited in number and in bytes."""
    batch, size = [], 0
    for item in items:
        batch.append(item)
        size += size_of(item)
        if len(batch) == BATCH_RECORDS or size > BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def in_workers(
    make: Callable[[], Callable[[Any], R]],
    jobs: Iterable[T],
    workers: int,
    part: Callable[[T], object] = lambda job: job,
) -> Iterator[tuple[T, R]]:
    """Yield each job with its result. Each process calls `make` once, for the function that does its jobs.

    That function gets only the `part` of a job. Only a few jobs are read ahead, so memory does not grow.
    """
    jobs = iter(jobs)
    first = list(islice(jobs, _BATCHES_WORTH_WORKERS))
    if workers < 2 or len(first) < _BATCHES_WORTH_WORKERS:
        work = make()
        yield from ((job, work(part(job))) for job in chain(first, jobs))
        return
    with _collecting_garbage_rarely(), closing(_Pool(make, workers)) as pool:
        pending: deque[tuple[T, Future[R]]] = deque()
        for job in chain(first, jobs):
            pending.append((job, pool.submit(part(job))))
            if len(pending) > _JOBS_AHEAD + _JOBS_AHEAD_PER_WORKER * workers:
                done, future = pending.popleft()
                yield done, future.result()
        yield from ((done, future.result()) for done, future in pending)


@contextmanager
def _collecting_garbage_rarely() -> Iterator[None]:
    """Look for cycles rarely. Records make none, and looking took a fifth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class _Pool(Generic[T, R]):
    """Worker processes, with as many threads that give them jobs and wait for the results."""

    def __init__(self, make: Callable[[], Callable[[T], R]], size: int) -> None:
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._threads = ThreadPoolExecutor(size)
        with ExitStack() as stack:
            stack.callback(self._threads.shutdown, cancel_futures=True)
            for _ in range(size):
                worker = _Worker(make)
                stack.callback(worker.stop)
                self._idle.put(worker)
            self.close = stack.pop_all().close

    def submit(self, job: T) -> Future[R]:
        return self._threads.submit(self._run, job)

    def _run(self, job: T) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(job)
        finally:
            self._idle.put(worker)


class _Worker:
    """One worker process, as its parent sees it."""

    def __init__(self, make: Callable[[], Callable[[Any], Any]]) -> None:
        self._pipe, theirs = PROCESSES.Pipe()
        self._process = PROCESSES.Process(target=_answer_jobs, args=(make, theirs), daemon=True)
        with theirs:
            self._process.start()

    def run(self, job: Any) -> Any:
        try:
            # A `send` that fails leaves a buffer behind, of which newer Pythons complain on standard error.
            self._pipe.send_bytes(pickle.dumps(job))
            result, error, trace = self._pipe.recv()
        except (EOFError, OSError):
            self._process.join()
            how = describe_exit(self._process.exitcode)
            raise WorkerDied(f"the work was stopped, because a worker process {how}") from None
        if error:
            raise error from RuntimeError(f"In a worker process:\n{trace}")
        return result

    def stop(self) -> None:
        self._process.kill()  # A worker writes no files, so nothing is lost.
        self._process.join()


def _answer_jobs(make: Callable[[], Callable[[Any], Any]], pipe: Connection) -> None:
    """Do the jobs that come through the pipe. This is the main function of a worker process."""
    follow_parent()
    make_once = cache(make)
    with _collecting_garbage_rarely(), suppress(EOFError, ConnectionError):  # The parent has ended.
        while True:
            job = pipe.recv()
            try:
                answer: tuple[Any, Exception | None, str] = make_once()(job), None, ""
            except Exception as error:
                answer = None, error, traceback.format_exc()
            pipe.send(answer)
