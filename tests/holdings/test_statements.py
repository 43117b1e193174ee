"""The small grammars: elements, notes, years, loan limits and numbers."""

import pytest

from comarc_server.holdings.elements import parse_elements
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.identifiers import list_loan_keys, parse_inventory_number, parse_place_in_set
from comarc_server.holdings.loans import parse_loan_limits
from comarc_server.holdings.notes import find_public_notes, find_staff_notes, strip_notes, strip_staff_notes
from comarc_server.holdings.years import parse_summary_years, parse_volume_year
from tests.support.conversion import field


@pytest.mark.parametrize(("value", "found"), [
    (r"lA\f1\n129340", {"l": "A", "f": "1", "n": "129340"}),
    (r"ENV\D19920601\eother", {"E": "NV", "D": "19920601", "e": "other"}),
    ("\\lA\\\\n\\lB", {"l": "A"}),
    (r"Xsee <a\b>\e20200101", {"X": r"see <a\b>", "e": "20200101"}),
    ("", {}),
])  # fmt: skip
def test_elements(value, found):
    assert parse_elements(value) == found


@pytest.mark.parametrize(("value", "bare", "public", "staff"), [
    ("EUR 2.821,82<CS>", "EUR 2.821,82", ["CS"], []),
    (r"0<CS\0003-3944>", "0", [r"CS\0003-3944"], []),
    ("1990<izšlo 1989>", "1990", ["izšlo 1989"], []),
    ("1-4<<claimed>><torn>", "1-4", ["torn"], ["claimed"]),
    ("1<<a <b> c>>", "1", [], ["a <b> c"]),
    ("1<<never closed", "1", [], ["never closed"]),
])  # fmt: skip
def test_notes(value, bare, public, staff):
    assert (strip_notes(value), find_public_notes(value), find_staff_notes(value)) == (bare, public, staff)
    assert not any(note in strip_staff_notes(value) for note in staff)


@pytest.mark.parametrize(("value", "first", "last"), [
    ("1976-1988", (1976, 1976), (1988, 1988)),
    ("1983/1984-1989/1990", (1983, 1984), (1989, 1990)),
    ("1989/1990", (1989, 1990), (1989, 1990)),
    ("1985-", (1985, 1985), None),
    ("2006-", (2006, 2006), None),
    ("1980/1989-1989/1990", (1980, 1989), (1989, 1990)),
])  # fmt: skip
def test_years_of_a_summary(value, first, last):
    assert parse_summary_years(value) == (first, last)


@pytest.mark.parametrize(
    "value", ["1988-1976", "1980/1990", "1980/1980", "1980/1985-1984/1986", "85-", "-1990"]
)
def test_faulty_years_of_a_summary(value):
    with pytest.raises(StatementError):
        parse_summary_years(value)


def test_year_of_a_volume():
    assert parse_volume_year("1990<izšlo 1989>") == (1990, 1990)
    assert parse_volume_year("1990/1991") == (1990, 1991)
    with pytest.raises(StatementError, match="the next year"):
        parse_volume_year("1990/1992")


@pytest.mark.parametrize(("value", "words"), [
    ("*5d,13d", "loan 5 working days; renewal 13 days"),
    ("1m,0d", "loan 1 month; no renewal"),
    (",*10d", "renewal 10 working days"),
    ("0", "no loan"),
])  # fmt: skip
def test_loan_limits(value, words):
    assert str(parse_loan_limits(value)) == words


@pytest.mark.parametrize("value", ["5", "100d", "5w", "1d,2d,3d"])
def test_faulty_loan_limits(value):
    with pytest.raises(StatementError):
        parse_loan_limits(value)


@pytest.mark.parametrize(("line", "units", "keys"), [
    ("996 #1 $f019910124$900001612", (), {"": ["00001612", "019910124"]}),
    ("997 21 $f200000179$900008354", (), {"": ["00008354", "200000179"]}),
    ("997 11 $f200000240$900013344#1-5_7", ("1-5_7", "8"), {"1-5_7": ["00013344", "200000240,1-5_7"], "8": ["200000240,8"]}),
])  # fmt: skip
def test_what_lends_a_unit(line, units, keys):
    assert list_loan_keys(field(line), units) == keys


def test_inventory_numbers():
    assert parse_inventory_number("100012567") == (1, 0, 12567)
    assert parse_inventory_number("21989000123") == (2, 1989, 123)
    assert parse_inventory_number("100012567.1") == (1, 0, 12567)
    assert parse_inventory_number("A-12") is None


def test_place_in_a_set():
    assert str(parse_place_in_set("#019940275#2#3/4##")) == "set 2, item 3 of 4"
    assert parse_place_in_set("2") is None
