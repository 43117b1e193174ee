"""A load knows an unchanged record by its bytes, and reports what it would have found in them."""

import sqlite3
from contextlib import closing

import pytest

from comarc_server.catalogue import preparing
from comarc_server.catalogue.maintenance.cache import fill_conversion_cache
from comarc_server.catalogue.maintenance.undo import undo
from comarc_server.rules import CONFIG
from tests.support.requirements import shared
from tests.support.shelves import Shelf, lines_of

pytestmark = pytest.mark.embedded

RECORDS = {str(number): f"200 0# [a]Knjiga{number}" for number in range(1, 21)}


@pytest.fixture
def parsed(monkeypatch):
    """The raw records that loads have parsed."""
    seen, real = [], preparing.parse_record
    monkeypatch.setattr(preparing, "parse_record", lambda raw: seen.append(raw) or real(raw))
    return seen


def counts(report):
    return report.added, report.replaced, report.unchanged, report.deleted, report.rejected


def notes(report):
    return report.warnings, report.charsets, report.findings, report.rejected, report.with_fatal


@pytest.mark.parametrize("name", ["serbian-lines.txt", "russian-cp1251.mrc", "bnf-with-items.xml", None])
@pytest.mark.parametrize("strict", [False, True])
def test_the_second_load_reports_the_same_without_parsing(tmp_path, parsed, name, strict):
    raw = (
        shared(f"records/{name}").read_bytes()
        if name
        else (CONFIG / "demo.txt").read_bytes() + lines_of(RECORDS).encode()
    )
    shelf = Shelf(tmp_path)
    first = shelf.load(raw, strict=strict)
    parsed.clear()
    second = shelf.load(raw, strict=strict)
    assert notes(second) == notes(first)
    assert (second.unchanged, len(parsed)) == (first.added + first.deleted, first.rejected)


def test_only_what_changed_is_parsed_and_converted_again(shelve, parsed):
    shelf = shelve(RECORDS)
    fill_conversion_cache(shelf.catalogue)
    parsed.clear()
    tonight = {"30": ""} | {id: text for id, text in RECORDS.items() if id != "7"} | {"3": "200 0# [a]Nova"}
    assert counts(shelf.load(tonight, replace=True)) == (1, 1, 18, 1, 0)
    assert (len(parsed), fill_conversion_cache(shelf.catalogue)) == (2, 2)
    assert shelf.finds("nova OR knjiga3 OR knjiga7 OR knjiga8") == "3 8"


def test_the_later_of_two_records_with_one_id_wins_although_it_is_unchanged(shelve):
    shelf = shelve(RECORDS)
    report = shelf.load(
        "\n".join(
            [lines_of({"1": "200 0# [a]Vmes"}), lines_of(RECORDS), lines_of({"2": RECORDS["2"]})]
        ).encode()
    )
    assert counts(report) == (0, 0, 22, 0, 0)
    assert [repeats.count for repeats in report.warnings.values()] == [2]
    assert (shelf.finds("vmes"), shelf.finds("knjiga1")) == ("", "1")


def test_strict_rejects_an_unchanged_record_with_a_fatal_finding_and_keeps_it(shelve):
    shelf = shelve(RECORDS)
    assert counts(shelf.load(RECORDS, strict=True)) == (0, 0, 0, 0, 20)
    assert shelf.finds("knjiga5") == "5"


def test_other_settings_check_the_records_again(tmp_path, parsed):
    Shelf(tmp_path).load(RECORDS)
    assert Shelf(tmp_path, 'database.country = "SI"').load(RECORDS).unchanged == 20
    assert len(parsed) == 40


def test_the_same_bytes_in_another_character_set_are_another_record(tmp_path):
    shelf, raw = Shelf(tmp_path), lines_of({"1": "200 0# [a]Čas"}).encode("cp1250")
    shelf.load(raw, encoding="cp1250")
    assert shelf.load(raw, encoding="cp1252").replaced == 1


def test_a_load_that_was_undone_can_be_made_again(shelve):
    shelf, changed = shelve(RECORDS), RECORDS | {"1": "200 0# [a]Nova"}
    shelf.load(changed)
    undo(shelf.database)
    assert shelf.load(changed).replaced == 1


def test_a_damaged_record_is_repaired(shelve):
    shelf = shelve(RECORDS)
    with closing(sqlite3.connect(next(shelf.folder.rglob("records.sqlite")))) as file, file:
        file.execute("UPDATE records SET source = x'00' WHERE id = '4'")
    assert counts(shelf.load(RECORDS)) == (0, 1, 19, 0, 0)
    assert shelf.finds("knjiga4") == "4"
