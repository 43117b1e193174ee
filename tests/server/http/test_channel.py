"""HTTP itself, and each limit from just under and just over."""

import gzip
import socket
import ssl
from contextlib import contextmanager, suppress
from http.client import HTTPResponse

import pytest

from tests.support.certificate import self_signed
from tests.support.server import HOST, PATIENCE_SECONDS, serving, until
from tests.support.sru import CANKAR, READER, Reply, fetch

LIMITS = """
[limits]
request_bytes = 4000
query_bytes = 200
query_terms = 12
nesting_levels = 5
page_records = 30
scan_terms = 8
request_seconds = 0.5
idle_seconds = 1.5
failed_logins_per_minute = 2
"""
COUNT = b"GET /Default?query=dc.creator=%s&maximumRecords=0 HTTP/1.1\r\n\r\n"


class Client:
    """Raw bytes out, one response at a time in."""

    def __init__(self, connection):
        self.send = connection.sendall
        self._file = connection.makefile("rb")

    def makefile(self, _):
        return self

    def __getattr__(self, name):
        return getattr(self._file, name)

    def close(self):
        """HTTPResponse closes its file after each response."""

    def reply(self, method="GET"):
        response = HTTPResponse(self, method=method)
        response.begin()
        return Reply(response.status, response.headers, response.read())

    def is_closed(self):
        return self._file.read(1) == b""

    def leave(self):
        self._file.close()


@contextmanager
def connected(server, tls=None):
    plain = socket.create_connection((HOST, server.port), PATIENCE_SECONDS)
    with tls.wrap_socket(plain, server_hostname="localhost") if tls else plain as connection:
        client = Client(connection)
        try:
            yield client
        finally:
            client.leave()


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("strict"), "--demo", settings=LIMITS) as server:
        yield server


def test_requests_in_pieces_and_several_at_once_are_answered_in_order(demo):
    with connected(demo) as client:
        for byte in COUNT % b"kafka":
            client.send(bytes([byte]))
        # The scan runs in a thread, and the searches behind it do not.
        client.send(
            b"\r\nGET /Default?scanClause=a HTTP/1.1\r\n\r\n" + (COUNT % b"cankar" + COUNT % b"kafka") * 300
        )
        assert client.reply().hits == 1
        assert len(client.reply().texts("term")) == 20
        assert [client.reply().hits for _ in range(600)] == [6, 1] * 300


@pytest.mark.parametrize(
    ("ending", "stays"),
    [
        (b"HTTP/1.1\r\n", True),
        (b"HTTP/1.1\r\nConnection: TE, close\r\n", False),
        (b"HTTP/1.0\r\n", False),
        (b"HTTP/1.0\r\nConnection: Keep-Alive\r\n", True),
    ],
)
def test_keep_alive(demo, ending, stays):
    with connected(demo) as client:
        client.send(b"GET /-/health %s\r\n" % ending)
        assert client.reply().body == b"ok\n"
        if stays:
            client.send(COUNT % b"kafka")
        assert client.reply().hits == 1 if stays else client.is_closed()


def test_head_has_the_length_and_no_body(demo):
    with connected(demo) as client:
        client.send((COUNT % b"kafka").replace(b"GET", b"HEAD") + COUNT % b"kafka")
        assert int(client.reply("HEAD").headers["Content-Length"]) == len(client.reply().body)


@pytest.mark.parametrize(
    "request_",
    [
        "GET /Default?query=author=Цанкар Иван HTTP/1.1\r\n\r\n",
        "GET http://opac.example/Default/?query=author=cankar HTTP/1.1\r\n\r\n",
        "POST /Default HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n6\r\nquery=\r\nd\r\nauthor=cankar\r\n0\r\n\r\n",
        "POST /Default HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 19\r\n\r\nquery=author=cankar",
    ],
)
def test_forms_of_a_request(demo, request_):
    with connected(demo) as client:
        client.send(request_.encode())
        assert client.reply().ids == CANKAR


@pytest.mark.parametrize(
    ("accepted", "coding"), [("br, gzip;q=0.5", "gzip"), ("gzip;q=0, br", None), ("br", None)]
)
def test_gzip(demo, accepted, coding):
    reply = fetch(demo, query="cankar", headers={"Accept-Encoding": accepted})
    assert (reply.headers["Content-Encoding"], reply.headers["Vary"]) == (coding, "Accept-Encoding")
    assert (gzip.decompress(reply.body) if coding else reply.body) == fetch(demo, query="cankar").body


def test_media_type(demo):
    assert fetch(demo, query="a").headers.get_content_type() == "text/xml"
    assert (
        fetch(demo, query="a", httpAccept="application/sru+xml").headers.get_content_type()
        == "application/sru+xml"
    )


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        (b"hello\r\n", 400),
        (b"\r\n" * 5, 400),
        (b"GET / HTTP/1.1\r\nno colon\r\nA: b\r\n\r\n", 400),
        (b"POST / HTTP/1.1\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n", 400),
        (b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n", 400),
        (b"DELETE /Default HTTP/1.0\r\n\r\n", 405),
        (b"POST / HTTP/1.1\r\nContent-Length: %s\r\n\r\n" % (b"9" * 5000), 413),
        (b"GET / HTTP/1.1\r\n" + b"A: b\r\n" * 300, 431),
    ],
    ids=lambda value: str(value)[:30],
)
def test_malformed_request_is_told_why_and_ends_the_connection(demo, request_, status):
    with connected(demo) as client:
        client.send(request_)
        reply = client.reply()
        assert (reply.status, bool(reply.body.strip()), client.is_closed()) == (status, True, True)


def nested(levels):
    """Alternating operators, so that no level can be flattened away; the innermost term is one too."""
    return "a" if levels == 1 else f"b {('and', 'or')[levels % 2]} ({nested(levels - 1)})"


def in_url(size):
    return b"GET /Default?query=kafka&%s HTTP/1.1\r\n\r\n" % (b"x" * (size - 38))


def in_body(size):
    head = b"POST /Default HTTP/1.1\r\nContent-Length: %d\r\n\r\n" % (size - 48)
    return head + b"query=kafka&".ljust(size - 48, b"x")


@pytest.mark.parametrize("request_of", [in_url, in_body])
def test_request_bytes(strict, request_of):
    assert len(request_of(4000)) == 4000
    with connected(strict) as client:
        client.send(request_of(4000) * 2 + request_of(4001))
        assert [client.reply().hits, client.reply().hits] == [1, 1]
        reply = client.reply()
        assert (reply.status, reply.body) == (413, b"a request may have 4000 bytes (request_bytes)\n")


@pytest.mark.parametrize(
    "start",
    [
        b"GET /" + b"x" * 5000,
        b"POST / HTTP/1.1\r\nContent-Length: 1000000000\r\n\r\n",
        b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n" + b"400\r\n%s\r\n" % (b"x" * 1024) * 4,
    ],
    ids=["line", "declared", "chunked"],
)
def test_too_large_is_refused_before_it_ends(strict, start):
    with connected(strict) as client:
        client.send(start)
        assert client.reply().status == 413


def test_a_url_has_room_for_the_longest_query(demo):
    assert fetch(demo, query="ж" * 8192).hits == 0
    assert fetch(demo, query="ж" * 8192 + "a").diagnostics == [12]


def test_a_chain_of_500_isbns(demo):
    isbns = [f"bath.isbn={number}" for number in range(9789619790000, 9789619790500)]
    assert "1234" in fetch(demo, query=" or ".join(isbns)).ids


@pytest.mark.parametrize(
    ("under", "over", "number", "limit"),
    [
        ({"query": "a" * 200}, {"query": "a" * 201}, 12, "query_bytes"),
        ({"query": " or ".join("a" * 12)}, {"query": " or ".join("a" * 13)}, 38, "query_terms"),
        ({"query": nested(5)}, {"query": nested(6)}, 13, "nesting_levels"),
        ({"scanClause": "a", "maximumTerms": 8}, {"scanClause": "a", "maximumTerms": 9}, 121, "scan_terms"),
        ({"query": "a", "facetLimit": 8}, {"query": "a", "facetLimit": 9}, 6, "scan_terms"),
        (
            {"query": "cankar", "facetLimit": "1:year", "facetSort": "alphanumeric"},
            {"query": "cql.allRecords=1", "facetLimit": "1:year", "facetSort": "alphanumeric"},
            6,
            "scan_terms",
        ),
    ],
)
def test_limit_is_named_by_a_diagnostic(strict, under, over, number, limit):
    refused = fetch(strict, **over)
    assert (fetch(strict, **under).diagnostics, refused.diagnostics) == ([], [number])
    assert limit in refused.texts("message")[0]


@pytest.mark.parametrize("asked", [30, 31])
def test_page_records_shortens_the_page(strict, asked):
    reply = fetch(strict, query="cql.allRecords=1", maximumRecords=asked)
    assert (len(reply.ids), reply.texts("nextRecordPosition")) == (30, ["31"])


def test_the_page_keeps_the_limits(strict):
    bibliography = "/-/bibliography?q=PY=1000:3000&as=text&from=2"
    assert fetch(strict, bibliography, to=31).status == fetch(strict, "/", q="a" * 200).status == 200
    assert b"page_records" in fetch(strict, bibliography, to=32).body
    assert b"query_bytes" in fetch(strict, "/", q="a" * 201).body


def test_response_bytes_shortens_the_page(tmp_path):
    with serving(tmp_path, "--demo", settings="limits.response_bytes = 1") as server:
        reply = fetch(server, query="dc.creator=cankar")
        assert (reply.ids, reply.texts("nextRecordPosition")) == (CANKAR[:1], ["2"])


def test_query_seconds(tmp_path):
    with serving(tmp_path, "--demo", settings="limits.query_seconds = 1e-9") as server:
        reply = fetch(server, scanClause="a")
        assert reply.diagnostics == [47]
        assert "query_seconds" in reply.texts("message")[0]
        assert fetch(server, "/-/browse").status == 503


def test_failed_logins(strict):
    strict.command("user", "add", READER[0], "--password", "another password")
    messages = [fetch(strict, query="a", login=READER).texts("message")[0] for _ in range(3)]
    assert ["failed_logins_per_minute" in message for message in messages] == [False, False, True]
    assert fetch(strict, "/", login=READER).status == 429


def test_an_unfinished_request_ends_before_an_idle_connection(strict):
    with connected(strict) as resting, connected(strict) as unfinished:
        resting.send(COUNT % b"kafka")
        assert resting.reply().hits == 1
        unfinished.send(COUNT % b"kafka" + b"GET /Def")
        assert unfinished.reply().hits == 1
        reply = unfinished.reply()
        assert (reply.status, reply.body) == (408, b"a request must arrive within 0.5 s (request_seconds)\n")
        resting.send(COUNT % b"cankar")
        assert resting.reply().hits == 6
        assert resting.is_closed()


def test_a_client_that_does_not_read_is_not_answered_without_end(strict):
    logged = len(strict.log())
    with connected(strict) as client:
        with suppress(ConnectionError):
            client.send(b"GET /Default HTTP/1.1\r\n\r\n" * 2000)  # about 50 MB of explain
        assert fetch(strict, query="kafka").hits == 1
        until(lambda: "limit=idle_seconds" in strict.log()[logged:])
    assert strict.log()[logged:].count("operation=explain") < 1000


def test_work_for_a_client_that_has_gone_is_dropped(demo):
    logged = len(demo.log())
    with connected(demo) as client:
        client.send(b"GET /Default?query=a&x-username=nobody HTTP/1.1\r\n\r\n")  # a hash takes a while
    assert until(lambda: "outcome=abandoned" in demo.log()[logged:])


def test_stopping_does_not_wait_for_an_idle_tls_connection(tmp_path):
    self_signed(tmp_path / "a.pem")
    settings = 'server.certificate_file = "a.pem"\nlimits.shutdown_seconds = 3600'
    with serving(tmp_path, "--demo", settings=settings) as server:
        trusting = ssl.create_default_context(cafile=tmp_path / "a.pem")
        with connected(server, trusting) as client:
            client.send(b"GET /Default?query=cql.allRecords=1&maximumRecords=50 HTTP/1.1\r\n\r\n" * 2)
            assert [len(client.reply().ids), len(client.reply().ids)] == [50, 50]
            server.process.terminate()
            assert client.is_closed()


def test_health_waits_for_records(tmp_path):
    with serving(tmp_path) as server:
        assert fetch(server, "/-/health").status == 503
        assert b"comarc-server load" in fetch(server, "/").body
        server.command("load", "-", stdin="ID=1\n001 ## [a]n  [b]a  [c]m\n200 0# [a]Title\n")
        assert fetch(server, "/-/health").status == fetch(server, "/").status == 200
