"""Years held: one volume's in 997k (`1990<izšlo 1989>`), a run of them in 998k (`1983/1984-`)."""

import re
from typing import NamedTuple

from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.notes import strip_notes

_YEAR = re.compile("([0-9]{4})(?:/([0-9]{4}))?")


class Year(NamedTuple):
    """The year of a volume. Its two ends differ in a split year, such as 1989/1990."""

    begins: int
    ends: int


class Years(NamedTuple):
    """A run of years that a library holds."""

    first: Year
    last: Year | None
    """None while the serial is still subscribed."""


def parse_volume_year(value: str) -> Year:
    return _parse_year(strip_notes(value).replace(" ", ""), widest_split=1)


def parse_summary_years(value: str) -> Years:
    opening, dash, closing = value.replace(" ", "").partition("-")
    first = _parse_year(opening, widest_split=9)
    if not closing:
        return Years(first, None if dash else first)
    last = _parse_year(closing, widest_split=9)
    if last.begins < first.ends or last.ends <= first.ends:
        raise StatementError("a range of years must ascend")
    return Years(first, last)


def _parse_year(text: str, widest_split: int) -> Year:
    found = _YEAR.fullmatch(text)
    if not found:
        raise StatementError("a year is four digits, or split as in 1989/1990")
    year = Year(int(found[1]), int(found[2] or found[1]))
    if found[2] and not 1 <= year.ends - year.begins <= widest_split:
        later = "the next year" if widest_split == 1 else f"1 to {widest_split} years later"
        raise StatementError(f"the second half of a split year must be {later}")
    return year
