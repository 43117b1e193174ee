import re

import pytest

from comarc_server.query.refusal import Problem
from comarc_server.server.z3950.diagnostics import CONDITIONS
from protocol.z3950.decode import PDU
from tests.support.z3950 import Origin, diagnostic, init, present, records, search, type_1


def test_the_default_order_is_newest_first(found):
    assert found("@attr 1=4 klancu") == [2, 1, 3]


@pytest.mark.parametrize(
    ("commands", "hits"),
    [
        (["querytype cql", "find dc.creator=cankar not dc.date=1995"], 1),
        (["querytype ccl", "find AU=Cankar, I* AND klancu/TI"], 2),  # type-2
        (["find @prox 0 1 1 2 k 2 @attr 1=4 na @attr 1=4 klancu"], 2),
        (["find @prox 0 2 0 2 k 2 @attr 1=4 na @attr 1=4 klancu"], 3),
        (["find @attr 1=4 klancu", "find @attr 1=1 izidor", "find @not @set 1 @set 2"], 2),
        (["find @term numeric @attr 1=31 1995"], 1),
        (["find @term string @attr 1=TI Dnevnik"], 1),
        (["base Default Recent", "find @attr 1=4 klancu"], 4),
        (["base Default default", "find @attr 1=4 klancu"], 3),
    ],
)
def test_kinds_of_search(server, commands, hits):
    assert re.findall(r"Number of hits: (\d+)", server.yaz_client(*commands))[-1] == str(hits)


def test_type_101_is_type_1(origin):
    assert origin.ask(search(("type_101", type_1("dnevnik")[1])))["resultCount"] == 1


@pytest.mark.parametrize(
    ("commands", "condition", "advice"),
    [
        (["find @attr 1=999 x"], 114, "1016"),
        (["find @attr 2=100 x"], 117, "102"),
        (["find @attr 3=9 x"], 119, "1, 2, 3"),
        (["find @attr 4=999 x"], 118, "1, 2"),
        (["find @attr 5=106 x"], 120, "100"),
        (["find @attr 6=9 x"], 122, "1, 2, 3"),
        (["find @attr 99=1 x"], 113, "1 to 7"),
        (["find @attrset gils x"], 121, "Bib-1"),
        (["find @prox 0 1 1 2 k 6 a b"], 132, "word"),
        (["find x", "find @set nothing"], 30, "use one of 1"),
        (["querytype ccl", "find (a OR"], 108, "column"),
        (["base Nowhere", "find x"], 235, "Legacy or "),
    ],
)
def test_a_refusal_has_its_number_and_says_what_would_work(server, commands, condition, advice):
    [line] = [line for line in server.yaz_client(*commands).splitlines() if "addinfo" in line]
    assert f"[{condition}]" in line
    assert advice in line


@pytest.mark.parametrize(
    ("query", "condition"),
    [
        (("type_100", b"find x"), 107),
        (("type_0", b"\x05\x00"), 107),
        (type_1({"value": 1, "unitUsed": {}}, kind="integerAndUnit"), 229),
    ],
)
def test_what_has_no_meaning_here_fails_the_search_and_not_the_session(origin, query, condition):
    response = origin.ask(search(query, referenceId=b"7"))
    assert (response["referenceId"], response["searchStatus"], diagnostic(response)[0]) == (
        b"7",
        False,
        condition,
    )
    assert origin.ask(search("dnevnik"))["resultCount"] == 1


def test_a_set_is_replaced_only_when_the_origin_says_so(origin):
    origin.ask(search("klancu"))
    assert diagnostic(origin.ask(search("dnevnik", replaceIndicator=False)))[0] == 21
    assert b"klancu" in records(origin.ask(present()))[0]
    origin.ask(search("dnevnik"))
    assert b"Dnevnik" in records(origin.ask(present()))[0]


@pytest.mark.parametrize("failing", [type_1("x", use=999), ("type_100", b"x"), type_1("x", operators=275)])
def test_a_failed_search_leaves_no_set_of_its_name(origin, failing):
    origin.ask(search("klancu"))
    assert origin.ask(search(failing))["resultSetStatus"] == 3
    assert diagnostic(origin.ask(present()))[0] == 30


@pytest.mark.parametrize(
    ("small", "large", "medium", "returned", "following"),
    [(3, 4, 0, 3, 0), (2, 4, 2, 2, 3), (2, 3, 2, 0, 1), (0, 9, 5, 3, 0)],
)
def test_piggybacked_records(origin, small, large, medium, returned, following):
    bounds = {"smallSetUpperBound": small, "largeSetLowerBound": large, "mediumSetPresentNumber": medium}
    response = origin.ask(search(type_1("klancu", use=4), **bounds))
    assert (response["resultCount"], len(records(response))) == (3, returned)
    assert (response["numberOfRecordsReturned"], response["nextResultSetPosition"]) == (returned, following)


def test_a_piggyback_that_fails_leaves_the_search_good(origin):
    response = origin.ask(
        search("dnevnik", smallSetUpperBound=1, preferredRecordSyntax="1.2.840.10003.5.105")
    )
    assert (response["searchStatus"], response["resultCount"], response["presentStatus"]) == (True, 1, 5)
    assert diagnostic(response)[0] == 239
    assert len(records(origin.ask(present()))) == 1


def test_each_record_names_its_database(origin):
    response = origin.ask(search("izidor", databaseNames=[b"recent", b"LEGACY"], smallSetUpperBound=9))
    named = {each["name"]: each["record"][1]["direct_reference"] for each in response["records"][1]}
    assert named == {b"Recent": "1.2.840.10003.5.1", b"Legacy": "1.2.840.10003.5.10"}


def test_facets(server):
    output = server.yaz_client("facets @attr 1=language, @attr 1=31 @attr 3=2", "find @attr 1=4 klancu")
    assert re.findall(r"^ +(\w+) \((\d)\)", output, re.MULTILINE) == [
        ("language", "1"), ("slv", "3"), ("31", "2"), ("1988", "1"), ("1995", "1"),
    ]  # fmt: skip


def test_an_unknown_facet_costs_neither_the_hits_nor_the_other_facets(server):
    output = server.yaz_client("facets @attr 1=colour, @attr 1=language", "find @attr 1=4 klancu")
    assert "Search was a success" in output
    assert "Facets(1)" in output
    assert "slv (" in output


@pytest.mark.parametrize(("database", "form"), [("Nowhere", "v2"), ("Knjižnica", "v3")])
def test_the_text_of_a_diagnostic_is_in_the_form_of_version_2_when_it_is_ascii(server, database, form):
    assert f"{form} addinfo" in server.yaz_client(f"base {database}", "find x")


def test_rusmarc_is_answered_with_unimarc(server):
    output = server.yaz_client("format rusmarc", "find @attr 1=4 klancu", "show 1")
    assert "record type: rusmarc" in output.lower()
    assert "\n200 " in output


def test_facets_through_zoom_from_a_later_term(server):
    output = server.zoomsh("search @attr 1=_ALLRECORDS x", "facets", facets="@attr 1=language @attr 4=2")
    assert re.findall(r"^term: (\w+) (\d)$", output, re.MULTILINE) == [("fre", "1"), ("srp", "1")]


def test_delete(origin):
    def delete(function, *names):
        request = {"deleteFunction": function, "resultSetList": list(names) or None}
        return origin.ask(PDU.encode(("deleteResultSetRequest", request)))

    for name in "abc":
        origin.ask(search("dnevnik", name))
    assert delete(0, b"a")["deleteOperationStatus"] == 0
    assert delete(0, b"a", b"b") == {
        "deleteOperationStatus": 9,
        "deleteListStatuses": [{"id": b"a", "status": 1}, {"id": b"b", "status": 0}],
    }
    assert diagnostic(origin.ask(present(name="c"))) is None
    assert delete(1) == {"deleteOperationStatus": 0}
    assert diagnostic(origin.ask(present(name="c")))[0] == 30


def test_yaz_client_deletes(server):
    output = server.yaz_client("find dnevnik", "delete 1", "show 1")
    assert "deleteResultSetResponse status=0" in output
    assert "[30]" in output


def test_a_result_set_is_a_snapshot_and_loads_show(server, tmp_path):
    def load(title):
        (tmp_path / "one.txt").write_text(f"ID=9\n001 ## [a]n  [b]a  [c]m  [d]0\n200 0# [a]{title}\n")
        server.command("load", tmp_path / "one.txt", "--database", "Changing")

    with Origin(server.port) as origin:
        origin.ask(init())
        load("Prva izdaja")
        origin.ask(search("izdaja", "before", databaseNames=[b"Changing"]))
        load("Druga izdaja")
        origin.ask(search("izdaja", "after", databaseNames=[b"Changing"]))
        assert b"Prva" in records(origin.ask(present(name="before")))[0]
        assert b"Druga" in records(origin.ask(present(name="after")))[0]


def test_every_problem_has_a_condition():
    assert set(CONDITIONS) == set(Problem)


@pytest.mark.parametrize(("names", "condition"), [(1000, None), (1001, 111)])
def test_a_list_of_databases_has_an_end(origin, names, condition):
    refusal = diagnostic(origin.ask(search("dnevnik", databaseNames=[b"Default"] * names)))
    assert (refusal and refusal[0]) == condition
