"""Everything that the workers count together."""

from comarc_server.server.monitoring.totals import SharedTotals
from comarc_server.server.network.address_counters import AddressCounter


class SharedCounters:
    """Counters in shared memory. The supervisor makes them, and each worker writes one row of each."""

    def __init__(self, workers: int = 1) -> None:
        self.connections = AddressCounter(workers)
        self.failed_logins = AddressCounter(workers)
        self.anonymous_guesses = AddressCounter(workers)
        self.metrics = SharedTotals(workers)

    def take_rows(self, worker: int) -> None:
        for counter in (self.connections, self.failed_logins, self.anonymous_guesses, self.metrics):
            counter.take_row(worker)
