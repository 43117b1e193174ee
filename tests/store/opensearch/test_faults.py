"""Answers that are partly a failure, and writers that die."""

import json
import threading

import pytest

from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.errors import in_full
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.store.errors import Outage, StoreError
from tests.support.opensearch.proxy import Request

RECORDS = {str(number): "200 0# [a]Stara" for number in range(10)}
NEWER = {str(number): "200 0# [a]Nova" for number in range(5, 15)}
BUSY = {"status": 429, "error": {"type": "rejected_execution_exception", "reason": "the queue is full"}}
DOWN = 503, {"error": {"type": "cluster_block_exception", "reason": "no cluster-manager"}}


def refusing_items(refusal, times):
    """The first item of each bulk request is not passed on, and gets this answer."""
    left = iter(range(times))

    def answer(request):
        if "_bulk" not in request.path or next(left, None) is None:
            return request.passed_on()
        request.body = request.body.split(b"\n", 2)[2]
        items = request.passed_on()[1]["items"] if request.body else []
        return 200, {"items": [{"index": refusal}, *items]}

    return answer


def test_an_item_that_the_cluster_is_too_busy_for_is_sent_again(proxy, behind_proxy):
    shelf = behind_proxy()
    shelf.load(RECORDS)
    proxy.answer = refusing_items(BUSY, times=3)
    shelf.load(NEWER)
    assert shelf.ids("nova") == list(NEWER)


def test_one_that_it_refuses_fails_the_load_and_a_failed_replace_changes_nothing(
    cluster, prefix, proxy, behind_proxy
):
    shelf = behind_proxy()
    shelf.load(RECORDS)
    proxy.answer = refusing_items({"status": 400, "error": {"type": "mapper_parsing_exception"}}, times=1)
    with pytest.raises(Outage) as failed:
        shelf.load(NEWER, replace=True)
    assert "mapper_parsing_exception" in in_full(failed.value)
    assert (behind_proxy().ids("stara"), behind_proxy().ids("nova")) == (list(RECORDS), [])
    assert len(cluster.ask("GET", f"/{prefix}-*/_alias")) == 1


def test_a_new_index_that_lacks_a_record_never_answers(proxy, behind_proxy):
    proxy.answer = refusing_items({"status": 201}, times=1)
    with pytest.raises(StoreError, match="holds 9 of the 10 records"):
        behind_proxy().load(RECORDS)
    assert behind_proxy().catalogue.databases() == []


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        ({"_shards": {"total": 2, "successful": 1, "failed": 1}}, Problem.UNAVAILABLE),
        ({"_shards": {"total": 1, "successful": 1, "failed": 0}}, Problem.UNAVAILABLE),
        ({"timed_out": True}, Problem.TOO_SLOW),
    ],
)
def test_a_partial_answer_is_never_taken_for_a_whole_one(proxy, behind_proxy, monkeypatch, damage, problem):
    monkeypatch.setattr("comarc_server.store.opensearch.point.READING_SECONDS", 0.1)
    shelf = behind_proxy()
    shelf.load(RECORDS)
    hits = shelf.search("stara")

    def answer(request):
        status, told = request.passed_on()
        return status, told | damage if request.path.startswith("/_search?") else told

    proxy.answer = answer
    for use in (
        lambda: shelf.search("stara"),
        lambda: hits.hits(0, 1),
        lambda: hits.facet("PY=", 3),
        lambda: shelf.scan("TI=a"),
    ):
        with pytest.raises(Refusal) as refused:
            use()
        assert refused.value.problem is problem
    proxy.answer = Request.passed_on
    assert [hit.id for hit in hits] == list(RECORDS)


def test_a_half_finished_load_adds_nothing_and_running_it_again_finishes_it(
    cluster, prefix, proxy, behind_proxy, monkeypatch
):
    monkeypatch.setattr("comarc_server.store.opensearch.lock.LEASE_SECONDS", 0.5)
    loader, reader = behind_proxy(retry_seconds=0), behind_proxy()
    loader.load(RECORDS)
    assert reader.ids("nova") == []

    def cut_off_after_the_records(request):
        if "_bulk" in request.path:
            proxy.answer = lambda _: DOWN
        return request.passed_on()

    proxy.answer = cut_off_after_the_records
    with pytest.raises(Outage) as failed:
        loader.load(NEWER | {"never again": "200 0# [a]Nova"})
    assert "run it again" in in_full(failed.value)
    proxy.answer = Request.passed_on
    cluster.ask("POST", f"/{prefix}-default/_refresh")  # as a failover would

    assert reader.ids("nova") == [], "a server that was running goes on as before"
    assert behind_proxy().finds("nova") == "5 6 7 8 9"
    report = behind_proxy().load(NEWER)  # it waits until the dead writer's lock has run out
    assert (report.added, report.unchanged) == (5, 5)
    assert reader.ids("nova") == list(NEWER)
    assert reader.database.snapshot().size == 15


def test_a_writer_whose_lock_was_taken_writes_no_more(cluster, prefix, shelve, monkeypatch):
    monkeypatch.setattr("comarc_server.store.opensearch.lock.LEASE_SECONDS", 0)
    monkeypatch.setattr("comarc_server.store.opensearch.lock.Lock._keep", lambda *_: None)
    shelf = shelve(RECORDS)

    def overtaken():
        with shelf.database.store.change("ana", pytest.fail) as change:
            change.erase("1")
            delete(shelf.database, ["2"])

    with pytest.raises(StoreError, match="another has taken its place"):
        overtaken()
    assert shelf.finds("stara") == "0 1 3 4 5 6 7 8 9"


def test_a_living_writer_keeps_its_lock_for_longer_than_the_lease(proxy, behind_proxy, monkeypatch):
    monkeypatch.setattr("comarc_server.store.opensearch.lock.LEASE_SECONDS", 2)
    shelf, renewals = behind_proxy(), threading.Semaphore(0)
    shelf.load(RECORDS)

    def counting(request):
        if request.command == "PUT" and " of ana " in json.loads(request.body).get("holder", ""):
            renewals.release()
        return request.passed_on()

    proxy.answer = counting
    with shelf.database.store.change("ana", pytest.fail) as change:
        (second := threading.Thread(target=behind_proxy().load, args=({"1": "200 0# [a]Nova"},))).start()
        assert all(renewals.acquire(timeout=60) for _ in range(20))
        assert second.is_alive()
        change.erase("1")
    second.join()
    assert shelf.finds("nova") == "1"
