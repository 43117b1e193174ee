"""What /-/metrics shows, in Prometheus's text format, summed over all workers."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import accumulate

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from comarc_server.server.monitoring.totals import Key, SharedTotals

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
BUCKET_SECONDS = (0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0)
BUCKET_NAMES = (*map(str, BUCKET_SECONDS), "+Inf")


class Metrics(Collector):
    """Counts requests and limits. Label values must be the server's own words, never a client's."""

    def __init__(
        self,
        totals: SharedTotals,
        count_connections: Callable[[], int],
        count_records: Callable[[], dict[str, int]],
    ) -> None:
        self._totals = totals
        self._count_connections = count_connections
        self._count_records = count_records
        self._registry = CollectorRegistry()
        self._registry.register(self)

    @property
    def is_full(self) -> bool:
        return self._totals.is_full

    def count_request(self, protocol: str, operation: str, outcome: str, seconds: float) -> None:
        bucket = BUCKET_NAMES[bisect_left(BUCKET_SECONDS, seconds)]
        self._totals.add(("requests", protocol, operation, outcome), 1)
        self._totals.add(("bucket", protocol, bucket), 1)
        self._totals.add(("seconds", protocol), seconds)

    def count_limit(self, limit: str) -> None:
        self._totals.add(("limits", limit), 1)

    def render(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        totals = self._totals.read()
        yield GaugeMetricFamily("comarc_connections", "Open connections", self._count_connections())

        records = GaugeMetricFamily("comarc_records", "Records in each database", labels=["database"])
        for name, count in self._count_records().items():
            records.add_metric([name], count)
        yield records

        requests = CounterMetricFamily("comarc_requests", "Requests", labels=["door", "operation", "outcome"])
        for labels, total in _select(totals, "requests"):
            requests.add_metric(labels, total)
        yield requests

        seconds = HistogramMetricFamily("comarc_request_seconds", "Time to answer", labels=["door"])
        for labels, total in _select(totals, "seconds"):
            counts = accumulate(totals.get(("bucket", *labels, name), 0) for name in BUCKET_NAMES)
            seconds.add_metric(labels, list(zip(BUCKET_NAMES, counts, strict=True)), total)
        yield seconds

        limits = CounterMetricFamily(
            "comarc_limits_reached", "Connections that a limit ended", labels=["limit"]
        )
        for labels, total in _select(totals, "limits"):
            limits.add_metric(labels, total)
        yield limits


def _select(totals: dict[Key, float], kind: str) -> list[tuple[Key, float]]:
    """Return the totals of one kind, each with the values of its labels."""
    return [(key[1:], total) for key, total in sorted(totals.items()) if key[0] == kind]
