"""What a Z39.50 client must survive."""

import itertools
import time

import pytest

from comarc_server.api import ComarcError, fetch
from tests.fetching.targets import USMARC, Z3950Mock, book, diagnostic, mock_server
from tests.support.conversion import rendered, unimarc

BOOKS = [book(number) for number in (1, 2, 3)]


@pytest.fixture
def fetch_from(named):
    def run(converse, settings="", query="most"):
        with mock_server(converse) as address:
            return fetch("there", query, config=named(f"{address}/Default", settings))

    return run


def ids(fetched):
    return [record.id for record in fetched.records]


def test_one_bad_record_does_not_cost_the_others(fetch_from):
    fetched = fetch_from(Z3950Mock(book(1), 14, b"no record at all", book(4)[:30], book(5)))
    assert ids(fetched) == ["1", "5"]
    assert [problem[:15] for problem in fetched.problems] == [f"there: record {at}" for at in (2, 3, 4)]
    assert "diagnostic 14" in fetched.problems[0]


def test_a_record_is_judged_by_its_content_and_not_by_the_syntax_that_it_claims(fetch_from):
    record = unimarc("200 1# $aMost")
    fetched = fetch_from(Z3950Mock(*(rendered(record, "unimarc", kind) for kind in ("iso2709", "xml"))))
    assert [one.values("200", "a") for one in fetched.records] == [["Most"], ["Most"]]


def test_a_character_set_is_detected_although_the_leader_says_utf8(fetch_from):
    titles = ["Преступление и наказание : роман в шести частях", "Война и мир", "Мастер и Маргарита"]
    fetched = fetch_from(Z3950Mock(*(book(at, title, "cp1251") for at, title in enumerate(titles))))
    assert [one.values("245", "a")[0] for one in fetched.records] == titles


def test_query_and_records_each_have_their_character_set(fetch_from):
    mock = Z3950Mock(book(1, "Šuma", "cp852"))
    fetched = fetch_from(mock, 'query_charset = "windows-1250"\nrecord_charset = "cp852"', "šuma")
    assert mock.asked("search")[0]["query"][1]["rpn"][1][1]["term"] == ("general", b"\x9auma")
    assert fetched.records[0].values("245", "a") == ["Šuma"]
    with pytest.raises(ComarcError, match="query_charset"):
        fetch_from(mock, 'query_charset = "windows-1250"', "шума")


def test_other_syntaxes_are_tried_when_one_is_refused(fetch_from):
    class OnlyUsmarc(Z3950Mock):
        def present(self, request):
            return (
                super().present(request) if request["preferredRecordSyntax"] == USMARC else self.refuse(239)
            )

    assert ids(fetch_from(OnlyUsmarc(*BOOKS))) == ["1", "2", "3"]
    with pytest.raises(ComarcError, match=r"there: .*unsupported record syntax"):
        fetch_from(OnlyUsmarc(*BOOKS), 'syntax = "unimarc"')


@pytest.mark.parametrize("condition", [14, 16, 17, None])
def test_a_target_that_sends_only_one_record_at_a_time_gives_them_all(fetch_from, condition):
    class Small(Z3950Mock):
        def present(self, request):
            if condition and request["numberOfRecordsRequested"] > 1:
                return self.refuse(condition)
            return super().present(request | {"numberOfRecordsRequested": 1})

    fetched = fetch_from(Small(*BOOKS))
    assert (ids(fetched), fetched.problems) == (["1", "2", "3"], [])


def test_fewer_records_than_hits_end_the_fetch(fetch_from):
    class Boastful(Z3950Mock):
        def search(self, request):
            return super().search(request, resultCount=1000)

    fetched = fetch_from(Boastful(*BOOKS))
    assert ids(fetched) == ["1", "2", "3"]
    assert "none from 4 on" in fetched.problems[0]


@pytest.mark.parametrize("fault", [None, 27, ("close", {"closeReason": 7})])
def test_a_dropped_connection_or_result_set_is_searched_again(fetch_from, fault):
    class Forgetful(Z3950Mock):
        def present(self, request):
            if len(self.asked("search")) > 1:
                return super().present(request)
            return self.refuse(fault) if isinstance(fault, int) else fault

    assert ids(fetch_from(Forgetful(*BOOKS))) == ["1", "2", "3"]


def test_the_records_that_came_before_a_target_failed_for_good_are_kept(fetch_from):
    class Dying(Z3950Mock):
        def present(self, request):
            return super().present(request) if request["resultSetStartPoint"] == 1 else None

    fetched = fetch_from(mock := Dying(*BOOKS), "page_records = 2")
    assert (ids(fetched), fetched.problems) == (["1", "2"], ["there: closed the connection"])
    assert len(mock.asked("search")) == 2


def test_version_2_gets_an_open_log_in_and_no_close(fetch_from, tmp_path):
    (tmp_path / "password").write_bytes(b"\xef\xbb\xbfsecret\r\n")
    fetch_from(mock := Z3950Mock(*BOOKS), 'version = "2"\nuser = "ana"\npassword_file = "password"')
    assert mock.asked("init")[0]["idAuthentication"] == ("open", b"ana/secret")
    assert "close" not in dict(mock.requests)


def test_a_refusal_gives_its_reason(fetch_from):
    class Closed(Z3950Mock):
        def init(self, request):
            reason = {"encoding": ("octet_aligned", b"Closed on Sundays")}
            return super().init(request, result=False, userInformationField=reason)

    class NoIndex(Z3950Mock):
        def search(self, request):
            return super().search(
                request, searchStatus=False, records=("nonSurrogateDiagnostic", diagnostic(114))
            )

    with pytest.raises(ComarcError, match="there: refused the session: Closed on Sundays"):
        fetch_from(Closed())
    with pytest.raises(ComarcError, match="there: refused the search: unsupported use attribute"):
        fetch_from(NoIndex())


def test_indefinite_lengths_and_split_strings_are_read(fetch_from):
    def indefinite(tag, *parts):
        return tag + b"\x80" + b"".join(parts) + b"\0\0"

    class Streaming(Z3950Mock):
        def present(self, _request):
            halves = (b"\x04" + bytes([len(half)]) + half for half in (book(1)[:20], book(1)[20:]))
            external = indefinite(b"\x28", indefinite(b"\xa1", *halves))
            record = indefinite(b"\x30", indefinite(b"\xa1", indefinite(b"\xa1", external)))
            return indefinite(b"\xb9", b"\x98\x01\x01\x99\x01\x02\x9b\x01\x00", indefinite(b"\xbc", record))

    assert ids(fetch_from(Streaming(book(1)))) == ["1"]


def answer_with(chunks):
    def converse(connection):
        connection.recv(1 << 16)
        for chunk in chunks:
            connection.sendall(chunk)
        connection.recv(1)

    return converse


def drip():
    yield b"\xb5\x82\x7f\x00"
    while True:
        time.sleep(0.05)
        yield b"\0"


@pytest.mark.parametrize(
    ("chunks", "settings", "cause"),
    [
        (list, "timeout_seconds = 0.3", "no whole answer in 0.3 seconds"),
        (drip, "timeout_seconds = 0.3", "no whole answer in 0.3 seconds"),
        (lambda: [b"\xb5\x84\x7f\0\0\0"], "", "larger than 8,388,608 bytes"),
        (
            lambda: itertools.chain([b"\xb5\x80"], [b"\x04\x01a" * 999] * 99),
            "response_bytes = 9999",
            "larger than",
        ),
        (lambda: [b"HTTP/1.1 400 Bad Request\r\n\r\n"], "", "not Z39.50"),
        (lambda: [b"220 mail ready\r\n"], "", "not Z39.50"),
        (lambda: [b"\xb5\x80" + b"\xa1\x80" * 500 + b"\0\0" * 501], "", "not Z39.50"),
    ],
)
def test_a_slow_endless_or_foreign_answer_is_named(fetch_from, chunks, settings, cause):
    with pytest.raises(ComarcError, match=f"there: .*{cause}"):
        fetch_from(answer_with(chunks()), settings)


def test_a_target_that_hangs_up_at_once_is_named(fetch_from):
    with pytest.raises(ComarcError, match="there: closed the connection"):
        fetch_from(lambda connection: None)
