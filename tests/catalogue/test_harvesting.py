"""Datestamps, deletions, sets and tokens, on a clock that the test moves."""

import random
import sys
import threading
import time
from contextlib import suppress

import pytest
from lxml import etree

from comarc_server.catalogue.maintenance.backup import backup
from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.catalogue.maintenance.reindex import reindex
from comarc_server.catalogue.maintenance.undo import undo
from comarc_server.catalogue.writing import restamp
from comarc_server.errors import ComarcError
from comarc_server.formats.output import find_output_format
from comarc_server.formats.renderer import RecordRenderer
from tests.support.harvesting import OAI, Harvester, ask, error_of, headers, id_of, listed, pages, text
from tests.support.shelves import Shelf

SETTINGS = """
[oai]
page_records = 2
[database.oai_sets]
"language:slovene" = { query = "LA=slv", title = "In Slovene" }
[databases.Branch]
view_of = "Default"
view_query = "SI=1"
"""
DELETED = "001 ## [a]d [b]a [c]m"


def book(title, library=1, more=""):
    return f"200 0# [a]{title} | 998 ## [b]{library} {more}"


class Clock:
    """It begins at 2030-01-01T00:00:00Z."""

    def __init__(self):
        self.now, self.during_commit = 1893456000.0, None

    def __call__(self):
        now = self.now
        is_in_commit = sys._getframe(1).f_code.co_name == "commit"
        if self.during_commit and is_in_commit and threading.current_thread() is threading.main_thread():
            self.now += 3
            self.during_commit()
        return now

    def pass_day(self):
        self.now += 24 * 3600


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(time, "time", moved := Clock())
    return moved


@pytest.fixture
def shelf(tmp_path, clock):
    shelf = Shelf(tmp_path / "data", SETTINGS)
    shelf.load(
        {"1": book("Ena", 1, "| 101 ## [a]slv"), "2": book("Dve", 2), "3": book("Tri"), "4": book("Štiri")}
    )
    clock.pass_day()
    return shelf


def stamps(shelf):
    return {id_of(header): text(header, "o:datestamp")[:10] for header in headers(shelf)}


def test_a_replace_moves_only_what_changed(shelf):
    shelf.load({"1": book("Ena", 1, "| 101 ## [a]slv"), "2": book("Druga", 2), "3": DELETED}, replace=True)
    assert listed(shelf) == "1 2 -3 -4"
    assert stamps(shelf) == {"1": "2030-01-01", **dict.fromkeys("234", "2030-01-02")}


def test_every_way_of_deleting_is_told(shelf, clock):
    delete(shelf.database, ["1"])
    shelf.load({"5": book("Pet"), "2": DELETED})
    assert listed(shelf, from_="2030-01-02") == "-1 -2 5"
    shelf.load({"6": book("Šest"), "3": book("Tri")}, replace=True)
    clock.pass_day()
    undo(shelf.database)
    assert set(listed(shelf, from_="2030-01-03").split()) == {"-2", "4", "5", "-6"}
    gone = ask(shelf, verb="GetRecord", metadataPrefix="marc21", identifier="oai:catalogue.invalid:1")
    assert (text(gone, "//o:header/@status"), gone.find(".//o:metadata", OAI)) == ("deleted", None)


@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2030-01-01", "2030-01-01", "1 2 3 4"),
        ("2030-01-02", "2030-01-02", "5"),
        ("2030-01-02T10:00:00Z", "2030-01-02T10:00:00Z", "5"),
        ("2030-01-02T10:00:01Z", "", ""),
        ("", "2030-01-02T09:59:59Z", "1 2 3 4"),
        ("", "2029-12-31", ""),
    ],
)
def test_both_bounds_are_included(shelf, clock, first, last, expected):
    clock.now += 10 * 3600
    shelf.load({"5": book("Pet")})
    assert listed(shelf, from_=first, until=last) == expected


def test_the_last_page_has_an_empty_token_and_a_single_page_none(shelf):
    tokens = [page.find(".//o:resumptionToken", OAI) for page in pages(shelf)]
    assert [(one.get("cursor"), bool(one.text)) for one in tokens] == [("0", True), ("2", False)]
    (only,) = pages(shelf, set="library:2")
    assert only.find(".//o:resumptionToken", OAI) is None


def test_a_token_survives_a_load_and_a_restart_and_can_be_sent_again(shelf):
    token = text(next(pages(shelf)), "//o:resumptionToken")
    shelf.load({"1": book("Prva"), "4": book("Štiri"), "2": book("Dve", 2)}, replace=True)
    again = Shelf(shelf.folder, SETTINGS)
    for _ in range(2):
        assert listed(again, metadataPrefix="", resumptionToken=token) == "4 1 -3"
    assert (
        error_of(ask(again.beside("Branch"), verb="ListRecords", resumptionToken=token))
        == "badResumptionToken"
    )


def test_sets(shelf):
    sets = ask(shelf, verb="ListSets").xpath("//o:setSpec/text()", namespaces=OAI)
    assert sets == [
        "library",
        "library:1",
        "library:2",
        "material",
        "material:book",
        "language",
        "language:slovene",
    ]
    assert [listed(shelf, set=spec) for spec in sets] == [
        "1 2 3 4",
        "1 3 4",
        "2",
        "1 2 3 4",
        "1 2 3 4",
        "1",
        "1",
    ]
    specs = headers(shelf)[0].xpath("o:setSpec/text()", namespaces=OAI)
    assert specs == ["library:1", "material:book", "language:slovene"]
    delete(shelf.database, ["3"])
    assert listed(shelf, set="library:1") == "1 4 -3"
    assert error_of(next(pages(shelf, set="nothing"))) == "noRecordsMatch"


def test_any_library_code_and_any_id_can_be_sent_back(shelf):
    odd = ["a:b", "100%ž", "x" * 300]
    shelf.load({id: book("X", "SI_Ž 1:a") for id in odd})
    (spec,) = (
        one for one in ask(shelf, verb="ListSets").xpath("//o:setSpec/text()", namespaces=OAI) if "si" in one
    )
    found = headers(shelf, set=spec)
    assert list(map(id_of, found)) == odd
    for header in found:
        assert not error_of(
            ask(shelf, verb="GetRecord", metadataPrefix="mods", identifier=text(header, "o:identifier"))
        )


def test_a_record_that_leaves_a_view_is_deleted_there(shelf):
    branch = shelf.beside("Branch")
    assert listed(branch) == "1 3 4"
    shelf.load({"3": book("Tri", 2), "5": book("Pet", 2)})
    assert listed(branch, from_="2030-01-02") == "-3"
    assert listed(branch) == "1 4"
    never_seen = ask(branch, verb="GetRecord", metadataPrefix="marc21", identifier="oai:catalogue.invalid:5")
    assert error_of(never_seen) == "idDoesNotExist"


def test_a_change_to_a_host_moves_its_articles(shelf, clock):
    def serial(title, holdings=""):
        return {"s": f"001 ## [a]n [b]a [c]s | 011 ## [e]0350-1234 | 200 0# [a]{title} {holdings}"}

    article = "001 ## [a]n [b]a [c]a | 200 0# [a]Članek | "
    shelf.load(serial("Zvon") | {"a": f"{article}011 ## [a]0350-1234", "b": f"{article}464 #1 [1]2"})
    clock.pass_day()
    shelf.load(serial("Zvon", "| 997 #1 [f]1"))
    assert listed(shelf, from_="2030-01-03") == "s"
    clock.pass_day()
    shelf.load(serial("Novi zvon"))
    delete(shelf.database, ["2"])
    assert listed(shelf, from_="2030-01-04") == "s a -2 b"


def test_other_rules_and_the_command_restamp_everything(shelf, clock):
    reindex(shelf.database)
    assert set(stamps(shelf).values()) == {"2030-01-01"}
    changed = Shelf(shelf.folder, f'{SETTINGS}[database.withheld]\nalso = ["101"]')
    reindex(changed.database)
    assert set(stamps(changed).values()) == {"2030-01-02"}
    clock.pass_day()
    restamp(changed.database)
    assert listed(changed, from_="2030-01-03") == "1 2 3 4"
    assert text(ask(changed, verb="Identify"), "//o:earliestDatestamp") == "2030-01-01T00:00:00Z"


def test_a_restored_backup_is_restamped_and_refuses_old_tokens(shelf, clock, tmp_path):
    token = text(next(pages(shelf)), "//o:resumptionToken")
    backup(shelf.catalogue, [shelf.database], tmp_path / "copy")
    clock.pass_day()
    restored = Shelf(tmp_path / "copy", SETTINGS, embedded=True)
    assert error_of(ask(restored, verb="ListRecords", resumptionToken=token)) == "badResumptionToken"
    assert set(stamps(restored).values()) == {"2030-01-03"}
    restored.load({"5": book("Pet")})
    clock.pass_day()
    assert set(stamps(Shelf(tmp_path / "copy", SETTINGS, embedded=True)).values()) == {"2030-01-03"}


@pytest.mark.parametrize(("bad", "expected"), [("2", "1 3 4"), ("12", "3 4"), ("34", "1 2")])
def test_a_bad_record_does_not_break_its_page(shelf, monkeypatch, bad, expected):
    render, warnings = RecordRenderer.render, []
    monkeypatch.setattr(
        RecordRenderer, "render", lambda *given: 1 / 0 if given[1].id in bad else render(*given)
    )
    assert listed(shelf, verb="ListRecords", warnings=warnings) == expected
    assert not any(map(error_of, pages(shelf, verb="ListRecords", warnings=[])))
    assert all(any(f"record {id} is left out" in warning for warning in warnings) for id in bad)


@pytest.mark.parametrize("seed", range(4))
def test_a_harvester_ends_with_exactly_the_public_catalogue(shelf, clock, seed):
    chance, ids = random.Random(seed), "12345678"
    harvesters = [Harvester(shelf), Harvester(shelf.beside("Branch"))]

    def make_records():
        kinds = [
            DELETED,
            f"001 ## [a]n [b]a [c]a | 464 #1 [1]{chance.choice(ids)} | 998 ## [b]1",
            *(book(title, library, "| 830 ## [a]SECRET") for title in "AB" for library in (1, 2)),
        ]
        return {id: chance.choice(kinds) for id in chance.sample(ids, chance.randint(1, 6))}

    def harvest_a_little():
        for harvester in harvesters:
            for _ in range(chance.choice((0, 1, 1, 6))):
                harvester.fetch_page()
                clock.now += chance.choice((0, 2))

    def check():
        for harvester in harvesters:
            harvester.finish()
            harvester.finish()  # The first may have been begun before the last change.
            hits = harvester.shelf.search("cql.allRecords=1", "cql")
            public = {hit.id: etree.fromstring(hit.render(find_output_format("marc21"))) for hit in hits}
            assert harvester.records == {id: "|".join(record.itertext()) for id, record in public.items()}
            assert "SECRET" not in str(harvester.records)

    changes = [
        lambda: shelf.load(make_records()),
        lambda: shelf.load(make_records(), replace=True),
        lambda: delete(shelf.database, chance.sample(ids, 2)),
        lambda: undo(shelf.database, earlier=True),
    ]
    clock.during_commit = harvest_a_little
    for step in range(12):
        with suppress(ComarcError):  # There may be nothing to undo.
            chance.choice(changes)()
        clock.now += chance.choice((0, 2))
        harvest_a_little()
        if step % 3 == 2:
            check()
