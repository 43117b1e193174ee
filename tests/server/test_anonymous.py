"""Names that mean no log-in: `anonymous`, and any name on a server with no users."""

import pytest
import pytest_twisted

from comarc_server.server.access.users import USERS_FILE, Users
from tests.server.in_process import Running
from tests.support.server import serving
from tests.support.shelves import Shelf
from tests.support.sru import CANKAR, fetch
from tests.support.z3950 import Origin, diagnostic, init, search

SETTINGS = """
limits.failed_logins_per_minute = 2
databases.Members = { view_of = "Default", readers = "user" }
"""


@pytest.fixture(scope="module")
def without_users(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("no-users"), "--demo", settings=SETTINGS) as server:
        yield server


@pytest.fixture(scope="module")
def with_users(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("users"), "--demo", settings=SETTINGS) as server:
        server.command("user", "add", "ana", "--password", "geslo")
        yield server
        assert fetch(
            server, "/Members", query="cankar", login=("ana", "geslo")
        ).hits  # No failure was counted.


@pytest.fixture(
    params=[
        ("with_users", "anonymous", "koha@example.org"),
        ("with_users", "ANONYMOUS", ""),
        ("without_users", "Anonymous", "guest"),
        ("without_users", "koha", "secret"),
    ],
    ids=str,
)
def guest(request):
    server, name, password = request.param
    return request.getfixturevalue(server), name, password


@pytest.mark.parametrize("form", ["open", "idPass", "anonymous"])
def test_z3950(guest, form):
    server, name, password = guest
    given = {
        "open": f"{name}/{password}".rstrip("/").encode(),
        "idPass": {"userId": name.encode(), "password": password.encode()},
        "anonymous": None,
    }
    with Origin(server.port) as origin:
        assert origin.ask(init(idAuthentication=(form, given[form])))["result"]
        assert origin.ask(search("klancu"))["resultCount"]
        assert diagnostic(origin.ask(search("klancu", databaseNames=[b"Members"])))[0] == 236


def test_http(guest):
    server, name, password = guest
    for credentials in ({"login": (name, password)}, {"x-username": name, "x-password": password}):
        assert fetch(server, query="dc.creator=cankar", **credentials).ids == CANKAR
        assert fetch(server, "/Members", query="cankar", **credentials).diagnostics == [3]
        assert [fetch(server, "/", q="a", db=db, **credentials).status for db in ("Default", "Members")] == [
            200,
            401,
        ]


def test_an_anonymous_x_username_does_not_hide_a_basic_log_in(with_users):
    assert fetch(
        with_users, "/Members", query="cankar", login=("ana", "geslo"), **{"x-username": "anonymous"}
    ).hits


@pytest.fixture
def running(tmp_path):
    Shelf(tmp_path).load({1: "200 0# [a]Knjiga"})
    running = Running(tmp_path, {"failed_logins_per_minute": 2})
    yield running
    running.service.close()


async def user_for(running, name, password):
    user = await running.service.log_in(name, password, "192.0.2.1")
    running.clock.advance(0)
    return user and user.name


@pytest_twisted.ensureDeferred
async def test_a_real_user_named_anonymous_logs_in_with_the_right_password(running, tmp_path):
    Users(tmp_path).add("Anonymous", "geslo", staff=True)
    passwords = ["guest"] * 5 + ["", "geslo"]  # A gateway repeats its one wrong password.
    assert [await user_for(running, "anonymous", each) for each in passwords] == [None] * 6 + ["Anonymous"]


@pytest_twisted.ensureDeferred
async def test_that_users_password_cannot_be_guessed_without_limit(running, tmp_path):
    Users(tmp_path).add("anonymous", "geslo", staff=True)
    Users(tmp_path).add("ana", "geslo", staff=False)
    assert [await user_for(running, "anonymous", each) for each in ("a", "b", "geslo")] == [None] * 3
    assert await user_for(running, "ana", "geslo") == "ana"
    running.clock.advance(61)
    assert await user_for(running, "anonymous", "geslo") == "anonymous"


@pytest_twisted.ensureDeferred
async def test_an_address_that_is_blocked_may_still_be_anonymous(running, tmp_path):
    Users(tmp_path).add("ana", "geslo", staff=False)
    refusals = [diagnostic(await running.connect().ask(init("ana", each)))[0] for each in "abc"]
    assert refusals == [1011, 1011, 1016]
    assert (await running.connect().ask(init("anonymous", "a")))["result"]


@pytest_twisted.ensureDeferred
async def test_a_users_file_that_cannot_be_read_is_not_no_users(running, tmp_path):
    (tmp_path / USERS_FILE).write_text("[{")
    condition, addinfo = diagnostic(await running.connect().ask(init("ana", "geslo")))
    assert (condition, "cannot read its list of users" in addinfo) == (1011, True)
    assert (await running.connect().ask(init("anonymous", "a")))["result"]
