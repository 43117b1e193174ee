"""A client that has left holds no old index open. The cycle collector is off, so it cannot help."""

import gc
import weakref

import pytest
import pytest_twisted

from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.scheduling import current_job, require_thread
from protocol.z3950.decode import PDU
from tests.server.in_process import Running
from tests.support.server import PATIENCE_SECONDS
from tests.support.shelves import Shelf
from tests.support.z3950 import diagnostic, init, present, records, scan, search

BOOKS = {id: f"200 0# [a]Knjiga {id}" for id in range(1, 5)}
BY_TITLE = {"sortElement": ("generic", ("sortfield", b"title")), "sortRelation": 0, "caseSensitivity": 1}


def sort(*keys):
    return PDU.encode(("sortRequest", {"inputResultSetNames": [b"default"], "sortedResultSetName": b"sorted", "sortSequence": list(keys)}))  # fmt: skip


class OldIndex:
    """Watches the snapshot that a server has now, through a weak reference."""

    def __init__(self, folder):
        self._shelf = Shelf(folder)
        self._shelf.load(BOOKS)
        self.running = Running(folder, {})
        self._snapshot = weakref.ref(self.running.database.snapshot())

    def replace(self):
        self._shelf.load({5: "200 0# [a]Nova"})
        self.running.database.snapshot()

    def is_freed(self):
        return self._snapshot() is None


@pytest.fixture
def old_index(tmp_path):
    old_index = OldIndex(tmp_path)
    gc.disable()
    yield old_index
    gc.enable()
    old_index.running.service.close()


def fail(*_):
    raise ValueError


def fail_in_a_thread(*_):
    require_thread()
    fail()


@pytest.fixture
def slow_records(monkeypatch):
    """Holds each conversion in its thread until nobody waits for it. Gives a list of those begun."""
    begun = []

    def render(*_):
        require_thread()
        begun.append(True)
        current_job.get().abandoned.wait(PATIENCE_SECONDS)
        return b"<record/>"

    monkeypatch.setattr(Hit, "render", render)
    return begun


@pytest.mark.parametrize("how", ["Close", "Init", "reset", "time-out", "malformed request"])
@pytest_twisted.ensureDeferred
async def test_each_way_to_leave(old_index, how):
    client = await old_index.running.session()
    for request in (search("knjiga"), present(1, 4), sort(BY_TITLE), present(name="sorted"), scan("", 4, 3)):
        assert diagnostic(await client.ask(request)) is None
    old_index.replace()
    assert not old_index.is_freed()
    {
        "Close": lambda: client.send(PDU.encode(("close", {"closeReason": 0}))),
        "Init": lambda: client.send(init()),
        "reset": client.leave,
        "time-out": lambda: old_index.running.clock.advance(901),
        "malformed request": lambda: client.send(b"\xb4\x00"),
    }[how]()
    await client.until(old_index.is_freed)


@pytest.mark.parametrize(
    "refused",
    [
        present(9),
        present(9, referenceId=b"long enough for a thread" * 100),
        present(preferredRecordSyntax="1.2.3"),
        sort(BY_TITLE, BY_TITLE),
        search("knjiga", smallSetUpperBound=9, preferredRecordSyntax="1.2.3"),
    ],
    ids=["present", "present in a thread", "syntax", "sort", "records with a search"],
)
@pytest_twisted.ensureDeferred
async def test_after_a_diagnostic(old_index, refused):
    client = await old_index.running.session()
    await client.ask(search("knjiga"))
    assert diagnostic(await client.ask(refused))
    old_index.replace()
    client.leave()
    await client.until(old_index.is_freed)


@pytest_twisted.ensureDeferred
async def test_after_records_that_were_too_large(old_index):
    client = old_index.running.connect()
    await client.ask(init(preferredMessageSize=50, exceptionalRecordSize=50))
    await client.ask(search("knjiga"))
    assert records(await client.ask(present())) == [17]
    old_index.replace()
    client.leave()
    await client.until(old_index.is_freed)


@pytest.mark.parametrize(
    "target",
    [
        "/Default?query=knjiga%20sortBy%20dc.title&facetLimit=5",
        "/Default?query=knjiga&startRecord=9",
        "/Default?query=knjiga&facetLimit=5000",
        "/Default?scanClause=knjiga",
        "/Default",
        "/?q=knjiga",
        "/-/record?id=1",
        "/-/record?id=9",
        "/-/metrics",
    ],
)
@pytest_twisted.ensureDeferred
async def test_an_http_connection_holds_nothing_between_requests(old_index, target):
    client = old_index.running.connect()
    await client.get(target)
    old_index.replace()
    await client.until(old_index.is_freed)


@pytest.mark.parametrize("fault", [fail, fail_in_a_thread])
@pytest.mark.parametrize(
    "method", ["comarc_server.catalogue.results.Hit.render", "comarc_server.catalogue.results.ResultSet.hits"]
)
@pytest_twisted.ensureDeferred
async def test_after_a_fault(old_index, monkeypatch, method, fault):
    monkeypatch.setattr(method, fault)
    client, browser = await old_index.running.session(), old_index.running.connect()
    await client.ask(search("knjiga"))
    await client.ask(present())
    await browser.get("/Default?query=knjiga")
    await browser.get("/?q=knjiga")
    old_index.replace()
    client.leave()
    await client.until(old_index.is_freed)


@pytest.mark.parametrize("is_too_slow", [False, True], ids=["abandoned", "too slow"])
@pytest.mark.parametrize("protocol", ["Z39.50", "SRU"])
@pytest_twisted.ensureDeferred
async def test_with_a_request_still_running(old_index, slow_records, protocol, is_too_slow):
    if protocol == "SRU":
        client = old_index.running.connect()
        client.send(b"GET /Default?query=knjiga HTTP/1.1\r\n\r\n")
    else:
        client = await old_index.running.session()
        await client.ask(search("knjiga"))
        client.send(present(1, 4))
    await client.until(lambda: slow_records)
    old_index.replace()
    if is_too_slow:
        old_index.running.clock.advance(11)
    client.leave()
    await client.until(old_index.is_freed)
