import pytest

from tests.support.server import serving, until
from tests.support.sru import CANKAR, READER, STAFF, assert_valid, fetch

WITHHELD = b"Dar zapu"  # an inventory note, 996 $r, of record 1234


@pytest.mark.parametrize(
    ("database", "login", "status"),
    [
        ("Default", None, 200),
        ("Members", None, 401),
        ("Members", READER, 200),
        ("Members", STAFF, 200),
        ("Office", READER, 403),
        ("Office", STAFF, 200),
        ("Default", ("staff", "wrong"), 401),
    ],
)
def test_sru_and_the_page_let_the_same_people_in(demo, database, login, status):
    reply = fetch(demo, f"/{database}", login=login, query="rec.id=1234")
    assert reply.diagnostics == ([] if status == 200 else [3])
    assert ("WWW-Authenticate" in reply.headers) == (reply.status == 401) == (status == 401)
    for path in (
        "/?q=klancu",
        "/-/record?id=1234",
        "/-/download?id=1234",
        "/-/browse",
        "/-/bibliography?q=klancu&as=text",
    ):
        assert fetch(demo, path, login=login, db=database).status == status


def test_explain_and_scan_are_closed_too(demo):
    explain, scan = fetch(demo, "/Office"), fetch(demo, "/Office", scanClause="a")
    assert (set(explain.diagnostics), explain.texts("index"), scan.diagnostics) == ({3}, [], [3])
    assert_valid(explain.xml)


def test_login_by_parameters(demo):
    right = fetch(
        demo, "/Members", query="cql.allRecords=1", **{"x-username": READER[0], "x-password": READER[1]}
    )
    wrong = fetch(demo, "/Members", query="a", **{"x-username": READER[0], "x-password": "wrong"})
    assert (right.ids, right.headers["Cache-Control"]) == (CANKAR, "no-store")
    assert (wrong.status, wrong.diagnostics) == (200, [3])


def test_wrong_password_and_unknown_user_look_the_same(demo):
    wrong, unknown = (fetch(demo, query="a", login=(name, "guess")) for name in ("staff", "nobody"))
    assert (wrong.status, wrong.body) == (unknown.status, unknown.body)


def test_damaged_authorization(demo):
    assert fetch(demo, query="a", headers={"Authorization": "Basic a"}).diagnostics == [3]


@pytest.mark.parametrize(
    "target",
    ["/Default?query=rec.id=1234&recordSchema=comarc", "/-/record?id=1234", "/-/download?id=1234&as=xml"],
)
def test_withheld_data_is_for_staff(demo, target):
    shown = [WITHHELD in fetch(demo, target, login=login).body for login in (None, READER, STAFF)]
    assert shown == [False, False, True]


def test_staff_index_does_not_exist_for_others(demo):
    assert fetch(demo, query="cobiss.IR=dar", login=READER).diagnostics == [16]
    assert "1234" in fetch(demo, query="cobiss.IR=dar", login=STAFF).ids


def test_the_page_names_only_databases_that_the_reader_may_open(demo):
    def offered(login):
        return fetch(demo, "/", login=login).html.xpath("//select[@name='db']/option/@value")

    assert offered(None) == ["Default", "Awkward", "Names"]
    assert offered(READER) == ["Default", "Awkward", "Members", "Names"]


def test_logging_in_to_the_page(demo):
    assert fetch(demo, "/?login").headers["WWW-Authenticate"].startswith("Basic ")
    assert fetch(demo, "/?login", login=STAFF).headers["Location"] == "/"


@pytest.mark.parametrize(("database", "origin"), [("Default", "*"), ("Members", None)])
def test_cors_is_for_public_databases(demo, database, origin):
    for method in ("GET", "OPTIONS"):
        reply = fetch(demo, f"/{database}", method=method, login=READER, query="a")
        assert reply.headers["Access-Control-Allow-Origin"] == origin


def test_metrics_are_for_this_machine_or_staff(demo):
    fetch(demo, query="a")
    assert (
        b'comarc_requests_total{door="sru",operation="searchRetrieve",outcome="ok"}'
        in fetch(demo, "/-/metrics").body
    )
    proxied = {"X-Forwarded-For": "192.0.2.1"}
    statuses = [
        fetch(demo, "/-/metrics", headers=proxied, login=login).status for login in (None, READER, STAFF)
    ]
    assert statuses == [401, 401, 200]


def test_log_has_a_line_a_request_and_no_password(tmp_path):
    with serving(tmp_path, "--demo", settings="server.dump = true") as server:
        fetch(server, "/-/health")
        fetch(server, query="first", login=("a", "secret-1"))
        fetch(server, body="query=second&x-username=a&x-password=secret-2")
        fetch(server, query="third\nline")
        log = until(lambda: r'query="third\nline"' in server.log() and server.log())
    assert log.count(" sru address=") == 3
    assert "query: second" in log
    assert not [text for text in ("secret", "YTpzZWNyZXQtMQ", "health") if text in log]
