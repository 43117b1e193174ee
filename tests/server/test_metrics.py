"""The metrics, as Prometheus's own parser reads them."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from comarc_server.server.monitoring.metrics import Metrics
from comarc_server.server.monitoring.totals import CAPACITY, SharedTotals
from tests.support.server import serving, until
from tests.support.sru import fetch

SEARCHES = ("comarc_requests_total", "sru", "searchRetrieve", "ok")


def samples_in(text):
    families = text_string_to_metric_families(text.decode())
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def workers_of(server):
    children = Path(f"/proc/{server.process.pid}/task/{server.process.pid}/children")
    if not children.exists():
        pytest.skip("needs Linux's /proc")
    return [
        int(pid)
        for pid in children.read_text().split()
        if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes()
    ]


def test_counters_gauges_and_the_histogram():
    metrics = Metrics(SharedTotals(1), lambda: 3, lambda: {"Default": 7})
    for seconds in (0.001, 0.25, 20):
        metrics.count_request("sru", "searchRetrieve", "ok", seconds)
    metrics.count_limit("connections")
    samples = samples_in(metrics.render())
    buckets = {key[2]: count for key, count in samples.items() if key[0] == "comarc_request_seconds_bucket"}
    assert buckets == {"0.0005": 0, "0.001": 1, "0.005": 1, "0.025": 1, "0.1": 1, "0.5": 2, "2.5": 2, "10.0": 2, "+Inf": 3}  # fmt: skip
    assert samples["comarc_request_seconds_sum", "sru"] == pytest.approx(20.251)
    assert (
        samples["comarc_request_seconds_count", "sru"]
        == samples[SEARCHES]
        == samples["comarc_connections",]
        == 3
    )
    assert (samples["comarc_limits_reached_total", "connections"], samples["comarc_records", "Default"]) == (
        1,
        7,
    )


def test_a_full_table_fails_nothing_and_keeps_what_it_has():
    totals = SharedTotals(1)
    for number in [*range(CAPACITY + 1), 0]:
        totals.add((str(number),), 1)
    assert (totals.is_full, len(totals.read()), totals.read()["0",]) == (True, CAPACITY, 2)


def test_nothing_is_lost_when_the_temporary_folder_is_cleaned_and_workers_die(tmp_path, monkeypatch):
    (temporary := tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    with serving(tmp_path, "--demo", "--workers", 2, settings="server.store_renditions = false") as server:
        shutil.rmtree(temporary)
        assert all(fetch(server, query="cankar").hits for _ in range(6))
        for worker in workers_of(server):
            os.kill(worker, signal.SIGKILL)
        until(lambda: server.log().count("outcome=replaced") == 2)
        assert all(fetch(server, query="cankar").hits for _ in range(6))
        assert samples_in(fetch(server, "/-/metrics").body)[SEARCHES] == 12
