"""What /-/metrics shows, in Prometheus's text format, summed over all workers."""

import os
from collections.abc import Callable, Iterator
from functools import cache

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    disable_created_metrics,
    generate_latest,
    multiprocess,
)
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
SECONDS = (0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10)


class Metrics(Collector):
    """Label values are the server's own words, never a client's, so their number is bounded."""

    def __init__(self, connections: Callable[[], int], records: Callable[[], dict[str, int]]) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self._connections = connections
        self._records = records
        self._registry = CollectorRegistry()
        self._registry.register(self)
        own: CollectorRegistry | None = self._registry
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:  # each worker then counts in a file there
            multiprocess.MultiProcessCollector(self._registry)  # type: ignore[no-untyped-call]
            own = None
        requests = Counter("comarc_requests", "Requests", ["door", "operation", "outcome"], registry=own)
        seconds = Histogram(
            "comarc_request_seconds", "Time to answer", ["door"], buckets=SECONDS, registry=own
        )
        limits = Counter("comarc_limits_reached", "Connections that a limit ended", ["limit"], registry=own)
        self._requests = cache(requests.labels)
        self._seconds = cache(seconds.labels)
        self._limits = limits.labels

    def request(self, door: str, operation: str, outcome: str, seconds: float) -> None:
        self._requests(door, operation, outcome).inc()
        self._seconds(door).observe(seconds)

    def limit_reached(self, limit: str) -> None:
        self._limits(limit).inc()

    def text(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("comarc_connections", "Open connections", self._connections())
        records = GaugeMetricFamily("comarc_records", "Records in each database", labels=["database"])
        for name, count in self._records().items():
            records.add_metric([name], count)
        yield records
