"""Dates of publication: the coded ones of field 100, and the year in the imprint where those fail."""

import re
from typing import NamedTuple, assert_never

from comarc_server.records.model import Dialect, Field, Record

STILL_PUBLISHED = "9999"
_SPANS = ("f", "g")
_SECOND_IS_NO_YEAR_OF_PUBLICATION = ("b", "j")  # a serial's end; a month and day
_YEAR = re.compile("(?<![0-9])[12][0-9]{3}(?![0-9])")
_OPENING_YEAR = re.compile("[^0-9]*([12][0-9]{3})(?![0-9])")


class CodedDates(NamedTuple):
    """The dates of field 100. Each has four signs, with `u` for an unknown digit, or is empty."""

    type: str
    first: str
    second: str


def read_coded_dates(record: Record) -> CodedDates:
    match record.dialect:
        case Dialect.COMARC:
            return _read_subfields(record.field("100") or Field("100"))
        case Dialect.UNIMARC:
            general = record.value("100", "a").ljust(17)
            return _make_dates(general[8], general[9:13], general[13:17])
        case Dialect.MARC21:
            raise ValueError("a MARC 21 record is described through its UNIMARC or COMARC view")
        case _:
            assert_never(record.dialect)


def list_years(general: Field) -> list[str]:
    """List the years of publication in COMARC's field 100. A span gives every year in it."""
    date_type, first, second = _read_subfields(general)
    if date_type in _SECOND_IS_NO_YEAR_OF_PUBLICATION or second == STILL_PUBLISHED:
        second = ""
    years = [year for year in (first, second) if year.isdigit()]
    if date_type in _SPANS and len(years) == 2 and first < second:
        return [f"{year:04}" for year in range(int(first), int(second) + 1)]
    return years


def list_uncertain_years(general: Field) -> list[str]:
    """List the first and the last year of a decade or a century in COMARC's field 100."""
    first = _read_subfields(general).first
    return [first.replace("u", digit) for digit in "09"] if "u" in first and first[:2].isdigit() else []


def write_range(dates: CodedDates) -> str:
    """Write the years that an uncertain date or a publication in several parts spans: `1990-1999`."""
    first, last = dates.first, dates.second if dates.type in _SPANS else dates.first
    if not first[:2].isdigit() or (first.isdigit() and last in ("", first)):
        return ""
    end = "" if last == STILL_PUBLISHED or not last[:2].isdigit() else last.replace("u", "9")
    return f"{first.replace('u', '0')}-{end}"


def find_imprint_year(imprint_date: str, coded: str) -> str:
    """Find the first year of publication in the imprint's date, given an uncertain or empty coded year.

    Beside an uncertain year it must come first, because in `19??-2008` the year is the last one.
    """
    if coded:
        opening = _OPENING_YEAR.match(imprint_date)
        return opening[1] if opening else ""
    found = _YEAR.search(imprint_date)
    return found[0] if found else ""


def _read_subfields(general: Field) -> CodedDates:
    return _make_dates(general.value("b"), general.value("c").strip(), general.value("d").strip())


def _make_dates(date_type: str, first: str, second: str) -> CodedDates:
    return CodedDates(date_type, "" if first == STILL_PUBLISHED else _read_year(first), _read_year(second))


def _read_year(date: str) -> str:
    if len(date) > 4 or not "0" <= date[:1] <= "9":
        return ""
    if date.isascii() and date.isdigit():
        return date.ljust(4, "u")
    return "".join(sign if "0" <= sign <= "9" else "u" for sign in date.ljust(4))
