"""Each limit on connections, just under it and just over it, with a clock that the test moves."""

import pytest
import pytest_twisted
from twisted.internet.defer import Deferred

from tests.support.z3950 import diagnostic, init, present, records, scan, search, type_1

RESOURCES, LACK_OF_ACTIVITY = 4, 7
HEALTH = b"GET /-/health HTTP/1.1\r\nHost: x\r\n\r\n"


def assert_closed(client, reason, limit):
    [close] = client.received()
    assert (close["closeReason"], client.wire.disconnecting) == (reason, True)
    assert f"({limit})" in close["diagnosticInformation"].decode()


@pytest_twisted.ensureDeferred
async def test_request_bytes(with_limits):
    client = await with_limits(request_bytes=len(search("knjiga"))).session()
    assert (await client.ask(search("knjiga")))["resultCount"] == 4
    client.send(search("knjigaa"))
    assert_closed(client, RESOURCES, "request_bytes")


@pytest_twisted.ensureDeferred
async def test_nesting_levels(with_limits):
    client = await with_limits().session()
    assert (await client.ask(search(type_1("knjiga", operators=256))))["resultCount"] == 4
    response = await client.ask(search(type_1("knjiga", operators=257)))
    assert diagnostic(response) == (6, "a query may nest 256 deep (nesting_levels)")


@pytest.mark.parametrize(
    ("limit", "under", "over", "condition"),
    [
        ({"query_bytes": 6}, search("knjiga"), search("knjigaa"), 11),
        ({"query_terms": 2}, search("a b"), search("a b c"), 5),
        ({"scan_terms": 3}, scan("", 4, 3), scan("", 4, 4), 1029),
    ],
)
@pytest_twisted.ensureDeferred
async def test_sizes_of_a_query(with_limits, limit, under, over, condition):
    client = await with_limits(**limit).session()
    assert diagnostic(await client.ask(under)) is None
    refused, addinfo = diagnostic(await client.ask(over))
    assert (refused, addinfo.endswith(f"({next(iter(limit))})")) == (condition, True)


@pytest_twisted.ensureDeferred
async def test_page_records(with_limits):
    client = await with_limits(page_records=3).session()
    await client.ask(search("knjiga"))
    whole, cut = await client.ask(present(2, 3)), await client.ask(present(1, 4))
    assert (len(records(whole)), whole["presentStatus"]) == (3, 0)
    assert (len(records(cut)), cut["presentStatus"], cut["nextResultSetPosition"]) == (3, 4, 4)


@pytest.mark.parametrize(("asked", "granted"), [(4999, 4999), (5001, 5000)])
@pytest_twisted.ensureDeferred
async def test_response_bytes(with_limits, asked, granted):
    response = await with_limits(response_bytes=5000).connect().ask(init(preferredMessageSize=asked))
    assert response["preferredMessageSize"] == granted


@pytest_twisted.ensureDeferred
async def test_result_sets(with_limits):
    client = await with_limits().session()
    for number in range(50):
        await client.ask(search("knjiga", str(number)))
    assert diagnostic(await client.ask(present(name="0"))) is None
    await client.ask(search("knjiga", "50"))
    condition, addinfo = diagnostic(await client.ask(present(name="0")))
    assert (condition, "(result_sets)" in addinfo) == (27, True)
    assert diagnostic(await client.ask(present(name="1"))) is None


@pytest.mark.parametrize(
    ("limit", "addresses"),
    [
        ("connections", ["192.0.2.1", "192.0.2.2", "192.0.2.3"]),
        ("connections_per_address", ["192.0.2.1", "192.0.2.1", "::ffff:192.0.2.1"]),
        ("connections_per_address", ["2001:db8::1", "2001:db8::2", "2001:db8::3"]),
    ],
)
@pytest_twisted.ensureDeferred
async def test_connections(with_limits, limit, addresses):
    running = with_limits(**{limit: 2})
    first, _ = [await running.session(address) for address in addresses[:2]]
    condition, addinfo = diagnostic(await running.connect(addresses[2]).ask(init()))
    assert (condition, f"({limit})" in addinfo) == (1018, True)
    browser = running.connect(addresses[2])
    browser.send(HEALTH)
    assert browser.wire.value().startswith(b"HTTP/1.1 503")
    assert f"({limit})".encode() in browser.wire.value()
    first.leave()
    await running.session(addresses[2])


@pytest_twisted.ensureDeferred
async def test_one_address_at_its_limit_does_not_shut_out_another(with_limits):
    running = with_limits(connections_per_address=1)
    await running.session("192.0.2.1")
    assert (await running.connect("192.0.2.2").ask(init()))["result"]


@pytest_twisted.ensureDeferred
async def test_idle_seconds(with_limits):
    running = with_limits()
    client = await running.session()
    for _ in range(2):
        running.clock.advance(899)
        assert (await client.ask(search("knjiga")))["searchStatus"]
    running.clock.advance(901)
    assert_closed(client, LACK_OF_ACTIVITY, "idle_seconds")


@pytest_twisted.ensureDeferred
async def test_request_seconds_count_from_the_first_byte(with_limits):
    running, request = with_limits(), search("knjiga")
    client = await running.session()
    client.send(request[:5])
    running.clock.advance(29)
    assert (await client.ask(request[5:]))["searchStatus"]
    for octet in request[:3]:
        assert not client.wire.disconnecting
        client.send(bytes([octet]))
        running.clock.advance(10.5)
    assert_closed(client, LACK_OF_ACTIVITY, "request_seconds")


def test_a_connection_that_never_speaks_is_ended(with_limits):
    running = with_limits()
    client = running.connect()
    running.clock.advance(29)
    assert not client.wire.disconnected
    running.clock.advance(2)
    assert client.wire.disconnected


@pytest_twisted.ensureDeferred
async def test_failed_logins_per_minute(with_limits):
    running = with_limits(failed_logins_per_minute=2)

    async def outcome(password, address="192.0.2.1"):
        refusal = diagnostic(await running.connect(address).ask(init("ana", password)))
        return refusal and refusal[0]

    assert [await outcome(each) for each in ("a", "geslo", "b", "geslo")] == [1011, None, 1011, 1016]
    assert await outcome("geslo", "192.0.2.2") is None
    running.clock.advance(59)
    assert await outcome("geslo") == 1016
    running.clock.advance(2)
    assert await outcome("geslo") is None


@pytest_twisted.ensureDeferred
async def test_guesses_sent_at_once_are_counted_too(with_limits):
    running = with_limits(failed_logins_per_minute=1)
    clients = [running.connect() for _ in range(3)]
    for client in clients:
        client.send(init("nihce", "a"))
    await clients[-1].until(clients[-1].wire.value)
    assert [diagnostic(client.received()[0])[0] for client in clients] == [1011, 1016, 1016]


@pytest_twisted.ensureDeferred
async def test_a_slow_query_holds_up_nobody_and_ends_at_query_seconds(with_limits, stalled):
    running = with_limits()
    stall, slow, other = stalled(running), await running.session(), await running.session()
    slow.send(scan("", 4, 3))
    await slow.until(lambda: stall.begun)
    running.clock.advance(9.9)
    assert (await other.ask(search("knjiga")))["resultCount"] == 4
    assert slow.received() == []
    running.clock.advance(0.2)
    condition, addinfo = diagnostic(slow.received()[0])
    assert (condition, "(query_seconds)" in addinfo, stall.begun[0]()) == (31, True, False)


@pytest.mark.parametrize(
    ("limits", "running_at_once"), [({"threads_per_address": 2}, 3), ({"threads": 2}, 2)]
)
@pytest_twisted.ensureDeferred
async def test_threads_and_work_for_clients_that_have_gone(with_limits, stalled, limits, running_at_once):
    running = with_limits(**limits)
    stall = stalled(running)
    clients = [await running.session(f"192.0.2.{host}") for host in (1, 1, 1, 2)]
    for client in clients:
        client.send(scan("", 4, 3))
    await clients[0].until(lambda: len(stall.begun) == running_at_once)
    for client in clients[:3]:
        client.leave()
    assert sum(not goes_on() for goes_on in stall.begun) == 2
    stall.over.set()
    await clients[3].until(clients[3].wire.value)
    assert len(stall.begun) == 3  # the third client's never began


@pytest_twisted.ensureDeferred
async def test_a_client_that_does_not_read_is_neither_answered_nor_read_from(with_limits):
    running = with_limits(request_bytes=500)
    client, request = await running.session(), search("knjiga")
    client.wire.producer.pauseProducing()  # as the transport does when its buffer is full
    for _ in range(20):
        client.send(request)
    assert (len(client.received()), client.wire.producerState) == (1, "paused")
    client.wire.producer.resumeProducing()
    running.clock.advance(0)
    assert (len(client.received()), client.wire.producerState) == (19, "producing")
    client.wire.producer.pauseProducing()
    client.send(request)
    running.clock.pump([901, 3])
    assert client.wire.disconnected


@pytest_twisted.ensureDeferred
async def test_a_fault_of_ours_is_logged_and_not_sent(with_limits, monkeypatch, capfd):
    running = with_limits()
    client = await running.session()
    monkeypatch.setattr(running.service.catalogue.database("Default"), "search", lambda *_: {}["secret"])
    condition, addinfo = diagnostic(await client.ask(search("knjiga")))
    assert (condition, "secret" in addinfo) == (1, False)
    running.service.close()
    assert "KeyError: 'secret'" in capfd.readouterr().err


@pytest.mark.parametrize(("seconds", "is_answered"), [(4.9, True), (5.1, False)])
@pytest_twisted.ensureDeferred
async def test_shutdown_seconds(with_limits, stalled, seconds, is_answered):
    running = with_limits(shutdown_seconds=5)
    stall, client = stalled(running), await running.session()
    client.send(scan("", 4, 3))
    await client.until(lambda: stall.begun)
    Deferred.fromCoroutine(running.listener.stop())
    running.clock.advance(seconds)
    stall.over.set()
    await client.until(client.wire.value)
    running.clock.advance(0.05)
    assert [response.get("closeReason") for response in client.received()] == [None] * is_answered + [1]
