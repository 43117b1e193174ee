"""The work of the checks grows in step with the input. Work is counted as calls, never timed."""

import sys

import pytest

from comarc_server.checks.checker import Checker
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.settings.database import DatabaseSettings
from tests.support.validation import check_across


def field(tag, *subfields, indicators="01"):
    return Field(tag, indicators, tuple((text[0], text[1:]) for text in subfields))


def record(fields, id="1"):
    return Record(Dialect.COMARC, "", (field("000", f"x{id}"), *fields))


def validate(records, catalogue=None):
    alone = [finding for one in records for finding in Checker(DatabaseSettings()).check(one)]
    return alone + [finding for _, finding in check_across(records, catalogue)]


def count_calls(records, catalogue=None):
    validate(records, catalogue)  # The tables are read, and the caches filled, before counting.
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    try:
        validate(records, catalogue)
    finally:
        sys.setprofile(None)
    return calls


def volumes(size):
    return [field("997", f"f{n}", "m1-12") for n in range(size)]


SHAPES = {
    "variant headings": lambda size: [record(field(tag, f"6{n:04}") for tag in ("702", "902") for n in range(size))],
    "invoices": lambda size: [record([field("996", *["1m1", "3EUR 1"] * size)])],
    "one inventory number": lambda size: [record([field("996", "f1")] * size)],
    "links to volumes": lambda size: [record([*volumes(size), *(field("992", f"y{n},3") for n in range(size))])],
    "links to a serial": lambda size: [record([field("011", "e0378-5955"), *[field("430", "x0378-5955")] * size])],
    "parts of a host": lambda size: [record(volumes(size)), *(record([field("464", "11")], f"p{n}") for n in range(size))],
}  # fmt: skip


@pytest.mark.parametrize("shape", SHAPES)
def test_four_times_the_input_is_about_four_times_the_work(shape):
    assert count_calls(SHAPES[shape](400)) < 4.5 * count_calls(SHAPES[shape](100))


def test_a_long_range_costs_no_more_than_a_short_one():
    def serial(last):
        return [record([field("997", "f1", "k1990", f"m1-{last}", "97#3")] * 2 + [field("992", "y1,4")])]

    assert count_calls(serial(5000)) < 1.1 * count_calls(serial(5))


@pytest.mark.parametrize(("without_id", "with_id", "share_an_issue"), [
    ("1-6", "7-12", False),
    ("1-7", "7-12", True),
    ("8", "7-12", True),
    ("1-12", "3", True),
    ("1/2-11/12", "5/6", True),
    ("1/2-11/12", "4/5+5", False),
    ("jun", "1+jun", True),
    ("07", "1-12", False),
    ("", "", True),
    ("", "0", False),
])  # fmt: skip
def test_volumes_are_copies_if_they_share_an_issue(without_id, with_id, share_an_issue):
    fields = [field("997", "f1", "k1990", f"m{without_id}"), field("997", "f2", "c2", "k1990", f"m{with_id}")]
    assert any(finding.check == "H/5" for finding in validate([record(fields)])) == share_an_issue


def test_a_catalogued_record_is_searched_once_for_all_its_numbers():
    def count(size):
        other = record(volumes(size), "other")
        links = [field("992", f"y{n},3") for n in range(size)]
        return count_calls([record([*volumes(size), *links])], lambda phrases: [other])

    assert count(400) < 4.5 * count(100)
