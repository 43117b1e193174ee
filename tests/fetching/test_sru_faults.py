"""What an SRU client must survive."""

import time
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

import pytest

from comarc_server.api import ComarcError, fetch
from tests.fetching.targets import mock_server
from tests.support.requirements import shared

SLIM = "http://www.loc.gov/MARC21/slim"
DIAGNOSTIC = '<diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/"><uri>info:srw/diagnostic/1/{}</uri></diagnostic>'


def book(number, title="Most"):
    fields = f'<controlfield tag="001">{number}</controlfield><datafield tag="245" ind1="0" ind2="0">'
    leader = "<leader>00000nam a2200000 i 4500</leader>"
    return (
        f'<record xmlns="{SLIM}">{leader}{fields}<subfield code="a">{title}</subfield></datafield></record>'
    )


def response(*records, hits=None, diagnostic=None):
    listed = "".join(
        f"<s:record><s:recordData>{one}</s:recordData><s:recordPosition>0</s:recordPosition></s:record>"
        for one in records
    )
    failure = f"<s:diagnostics>{DIAGNOSTIC.format(diagnostic)}</s:diagnostics>" if diagnostic else ""
    return (
        f'<s:searchRetrieveResponse xmlns:s="http://www.loc.gov/zing/srw/" xmlns:marc="{SLIM}">'
        f"<s:numberOfRecords>{len(records) if hits is None else hits}</s:numberOfRecords>"
        f"<s:records>{listed}</s:records>{failure}</s:searchRetrieveResponse>"
    )


def http(body, head="200 OK"):
    body = body.encode() if isinstance(body, str) else body
    return f"HTTP/1.1 {head}\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body


@pytest.fixture
def fetch_from(named):
    """`answer` is a whole HTTP response, or a function that makes one from the parameters."""

    def run(answer, settings="", limit=20):
        def converse(connection):
            with connection.makefile("rb") as request:
                path = request.readline().split()[1].decode()
                while request.readline().strip():
                    pass
            connection.sendall(answer(dict(parse_qsl(urlsplit(path).query))) if callable(answer) else answer)

        with mock_server(converse) as address:
            return fetch("there", "most", limit=limit, config=named(f"http://{address}/sru?key=1", settings))

    return run


def ids(fetched):
    return [record.id for record in fetched.records]


def test_records_are_read_however_they_are_packed(fetch_from):
    prefixed = book(4).replace(f' xmlns="{SLIM}"', "").replace("<", "<marc:").replace("<marc:/", "</marc:")
    packed = [book(1, "A &amp; B"), escape(book(2, "A &amp; B")), f"<![CDATA[{book(3)}]]>", prefixed]
    fetched = fetch_from(http(response(*packed)))
    assert (ids(fetched), fetched.problems) == (["1", "2", "3", "4"], [])
    assert [one.values("245", "a") for one in fetched.records[:2]] == [["A & B"]] * 2


def test_one_bad_record_does_not_cost_the_others(fetch_from):
    bad = [DIAGNOSTIC.format(64), "<dc><title>Most</title></dc>", "<record><datafield"]
    fetched = fetch_from(http(response(book(1), *bad, book(5), diagnostic=59)))
    assert ids(fetched) == ["1", "5"]
    assert [problem[:15] for problem in fetched.problems] == [f"there: record {at}" for at in (2, 3, 4)]


def test_capped_pages_another_version_and_another_schema_are_followed(fetch_from):
    def answer(asked):
        assert asked["key"] == "1"
        if asked["version"] != "1.1":
            return http(response(diagnostic=5))
        if asked["maximumRecords"] != "0" and asked["recordSchema"] != "MARC21-xml":
            return http(response(hits=5, diagnostic=66))
        return http(response(*map(book, range(int(asked["startRecord"]), 6)[:2]), hits=5))

    assert ids(fetch_from(answer)) == ["1", "2", "3", "4", "5"]


@pytest.mark.parametrize(
    ("declared", "real"), [("windows-1250", "cp1250"), ("iso-8859-1", "utf-8"), ("utf-16", "utf-16")]
)
def test_a_declared_character_set_is_used_unless_the_text_is_utf8(fetch_from, declared, real):
    body = f'<?xml version="1.0" encoding="{declared}"?>{response(book(1, "Šuma čeka"))}'.encode(real)
    assert fetch_from(http(body)).records[0].values("245", "a") == ["Šuma čeka"]


@pytest.mark.parametrize("name", ["dnb-sru-response.xml", "slsp-sru-response.xml"])
def test_real_responses_are_read(fetch_from, name):
    body = shared(f"more-records/marc21/{name}").read_bytes()
    count = body.count(b"<leader>")
    fetched = fetch_from(http(body), f"page_records = {count}", limit=count)
    assert (len(set(ids(fetched))), fetched.problems) == (count, [])


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (http("<!DOCTYPE html><html><body>Log in</body></html>"), "an HTML page"),
        (http("Gone fishing", "503 Service Unavailable"), "HTTP 503"),
        (
            http("", "302 Found\r\nLocation: http://127.0.0.1:1/other"),
            "redirects to http://127.0.0.1:1/other",
        ),
        (http(f'<!DOCTYPE a [<!ENTITY e "b">]>{response(book(1, "&e;"))}'), "a DTD"),
        (http(response(book(1)))[:-20], "closed the connection"),
        (http(response(book(1, "a" * 9999))), "larger than 5,000 bytes"),
        (http(response(diagnostic=16)), "refused the search: Unsupported index"),
        (b"", "closed the connection"),
        (b"\xbf\x30\x05\x9f\x81\x53\x01\x06", "not whole HTTP"),
    ],
)
def test_a_fault_is_named(fetch_from, answer, cause):
    with pytest.raises(ComarcError, match=f"there: .*{cause}"):
        fetch_from(answer, "response_bytes = 5000")


def test_a_target_that_drips_its_answer_times_out(named):
    def drip(connection):
        connection.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
        while True:
            time.sleep(0.05)
            connection.sendall(b" ")

    with (
        mock_server(drip) as address,
        pytest.raises(ComarcError, match=r"there: no whole answer in 0\.3 seconds"),
    ):
        fetch("there", "most", config=named(f"http://{address}/sru", "timeout_seconds = 0.3"))
