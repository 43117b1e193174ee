"""Long work runs in shifts, with clocks that the test moves."""

from contextvars import Context

import pytest

from comarc_server.catalogue import scheduling
from comarc_server.catalogue.scheduling import SLICE_SECONDS, Deadline, Job, TimeSlicer
from comarc_server.query.refusal import Refusal


class Time:
    """In shifts."""

    def __init__(self, monkeypatch):
        self.now = self.worked = 0
        monkeypatch.setattr(scheduling, "monotonic", lambda: self.now * SLICE_SECONDS)
        monkeypatch.setattr(scheduling, "thread_time", lambda: self.worked * SLICE_SECONDS)


def started(job):
    """Its deadline, and the list of how many shifts it sleeps at each pause."""
    sleeps = []
    job.abandoned.wait = lambda seconds: sleeps.append(round(seconds / SLICE_SECONDS))
    return Context().run(job.run, lambda: Deadline(60)), sleeps


@pytest.mark.parametrize(
    ("passed", "worked", "sleeps"),
    [
        (0.9, 0.9, [[], [], []]),  # short work
        (50, 0.1, [[], [], []]),  # it was waiting for the store
        (1.1, 1.1, [[0], [1], [2]]),
    ],
)
def test_only_long_work_waits_and_each_for_a_shift_of_its_own(monkeypatch, passed, worked, sleeps):
    time, shared = Time(monkeypatch), TimeSlicer()
    jobs = [started(Job(shared)) for _ in range(3)]
    time.now, time.worked = passed, worked
    for deadline, _ in jobs:
        deadline.checkpoint()
    assert [slept for _, slept in jobs] == sleeps


def test_abandoned_work_ends_at_its_next_check():
    deadline, _ = started(job := Job(TimeSlicer()))
    deadline.checkpoint()
    job.abandoned.set()
    with pytest.raises(Refusal):
        deadline.checkpoint()
