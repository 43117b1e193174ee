"""A fault is logged and the client is told, also when an extension raises it as a BaseException."""

import re

import pytest
import pytest_twisted

from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.scheduling import require_thread
from tests.support.z3950 import diagnostic, present, records, search


class PanicException(BaseException):
    """What pyo3 raises when Rust code panics. No module exports the real class."""


def panic(*_):
    raise PanicException("index out of bounds")


def panic_in_a_thread(*_):
    require_thread()
    panic()


def logged_faults(running, capfd):
    running.service.log.close()
    return [line for line in capfd.readouterr().err.splitlines() if " fault traceback=" in line]


def sru_diagnostics(response):
    return [int(number) for number in re.findall(r"info:srw/diagnostic/1/(\d+)", response)]


@pytest.fixture(params=["searching", "searching in a thread", "finding the database"])
def panicking(request, with_limits, monkeypatch, capfd):
    running = with_limits()
    if request.param == "finding the database":
        monkeypatch.setattr(running.database, "is_loaded", panic)
    else:
        monkeypatch.setattr(
            running.database, "search", panic_in_a_thread if "thread" in request.param else panic
        )
    yield running
    [fault] = logged_faults(running, capfd)
    assert "PanicException: index out of bounds" in fault


@pytest_twisted.ensureDeferred
async def test_z3950_gets_a_diagnostic_and_the_session_goes_on(panicking, monkeypatch):
    client = await panicking.session()
    condition, addinfo = diagnostic(await client.ask(search("knjiga")))
    assert (condition, addinfo.startswith("internal error")) == (1, True)
    monkeypatch.undo()
    assert (await client.ask(search("knjiga")))["resultCount"] == 4


@pytest_twisted.ensureDeferred
async def test_sru_gets_a_diagnostic(panicking):
    response = await panicking.connect().get("/Default?query=knjiga")
    assert (sru_diagnostics(response), "internal error" in response) == ([1], True)


@pytest_twisted.ensureDeferred
async def test_the_web_page_gets_status_500(panicking):
    assert (await panicking.connect().get("/?q=knjiga")).startswith("HTTP/1.1 500")


@pytest_twisted.ensureDeferred
async def test_health_fails(with_limits, monkeypatch, capfd):
    running = with_limits()
    monkeypatch.setattr(running.database, "snapshot", panic)
    assert (await running.connect().get("/-/health")).startswith("HTTP/1.1 503")
    assert len(logged_faults(running, capfd)) == 1


@pytest_twisted.ensureDeferred
async def test_the_refresh_goes_on_and_logs_a_lasting_fault_once(with_limits, monkeypatch, capfd):
    running = with_limits()
    monkeypatch.setattr(running.database, "snapshot", panic)
    for _ in range(3):
        await running.service.refresh()
    assert len(logged_faults(running, capfd)) == 1


@pytest.mark.parametrize("signal", [KeyboardInterrupt, SystemExit])
def test_a_request_to_stop_is_no_fault(with_limits, signal):
    def stop():
        raise signal

    with pytest.raises(signal):
        with_limits().service.run(stop, "192.0.2.1", try_on_reactor=True).send(None)


@pytest.mark.parametrize("error", [ValueError, PanicException])
@pytest_twisted.ensureDeferred
async def test_one_record_that_cannot_be_converted_does_not_cost_the_page(with_limits, monkeypatch, error):
    def render(hit, output_format, real=Hit.render):
        if hit.id == "2":
            raise error
        return real(hit, output_format)

    monkeypatch.setattr(Hit, "render", render)
    running = with_limits()
    for parameters in ("version=1.1", "version=2.0&recordSchema=dc", "recordXMLEscaping=string"):
        response = await running.connect().get(f"/Default?query=knjiga&{parameters}")
        assert (sru_diagnostics(response), sorted(set(re.findall(r"Knjiga (\d)", response)))) == (
            [63],
            ["1", "3", "4"],
        )
    client = await running.session()
    await client.ask(search("knjiga"))
    page = records(await client.ask(present(1, 4)))
    assert (len(page), [record for record in page if not isinstance(record, bytes)]) == (4, [14])
