"""The limit on the lendable units of a record."""

import pytest

from comarc_server.holdings.issue_ranges import IssueRange
from comarc_server.holdings.reading import HoldingsReader
from comarc_server.holdings.units import estimate_units
from comarc_server.settings.database import DatabaseSettings
from tests.support.conversion import comarc, xml

TITLE = "200 1# $aZvon"
OVER_THE_LIMIT = "997m is passed on as text: a record has at most 5,000 lendable units"


def read(*fields):
    warnings = []
    holdings = HoldingsReader(DatabaseSettings()).read(comarc(TITLE, *fields), warnings.append)
    return holdings, warnings


def count_units(holdings):
    return [len(list(holding.circulations)) for holding in holdings]


def test_the_limit_is_for_the_whole_record():
    holdings, warnings = read("997 01 $f1$m1-4000", "997 01 $f2$m1-1001", "997 01 $f3$m1-1000")
    assert count_units(holdings) == [4000, 1, 1000]
    assert warnings == [OVER_THE_LIMIT]


def test_a_volume_past_the_limit_keeps_its_statement_and_loan_numbers():
    record = comarc(TITLE, "997 01 $f1$m1-5000", r"997 01 $f2$mšt.\1-12$9701#7$9801#8")
    _, second = xml(record, "opac").iterfind("holdings/holding")
    (unit,) = second.iterfind("circulations/circulation")
    assert second.findtext("enumAndChron") == "št. 1-12"
    assert unit.findtext("itemId") == "2"
    assert unit.findtext("enumAndChron") == "št. 1-12 (loan numbers: 701 for 7, 801 for 8)"


@pytest.mark.parametrize("volume", ["$f1$m{}\\1-5000", "$f{}$m1-5000", "$f1$u{}$m1-5000"])
def test_a_long_text_is_not_repeated_for_thousands_of_units(volume):
    holdings, warnings = read("997 01 " + volume.format("x" * 1000))
    assert count_units(holdings) == [1]
    assert OVER_THE_LIMIT in warnings


def test_a_long_text_in_998b_is_not_repeated_for_each_copy():
    holdings, _ = read("996 #1 $f1", "996 #1 $f2", f"998 #1 $b{'x' * 1000}$c0")
    assert ["x" in holding.nuc_code for holding in holdings] == [False, False, True]


def test_reading_and_estimating_expand_no_range(monkeypatch):
    monkeypatch.delattr(IssueRange, "expand")
    volumes = ["997 01 $f1$m1-5000"] * 25
    holdings, _ = read(*volumes)
    assert [holding.enum_and_chron for holding in holdings] == ["1-5000"] * 25
    assert estimate_units(comarc(TITLE, *volumes)) == 5025


@pytest.mark.parametrize(("fields", "units"), [
    ([], 0),
    (["996 #1 $f1", "996 #1 $f2"], 2),
    (["997 01 $f1$m1-12"], 12),
    (["997 11 $f1$m1-6+7-12"], 2),
    (["997 21 $f1$m1-12"], 1),
    (["997 01 $f1$m12-1"], 1),
    (["997 01 $f1$m1-5000"] * 3, 5002),
])  # fmt: skip
def test_the_estimate_is_close_and_never_too_low(fields, units):
    assert sum(count_units(read(*fields)[0])) == units
    assert units <= estimate_units(comarc(TITLE, *fields)) <= units + len(fields)
