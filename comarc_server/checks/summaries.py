"""How the subfields of the libraries' summaries in 998 agree."""

from collections.abc import Iterator, Mapping
from math import isclose

from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.holdings.copies import read_subfield
from comarc_server.holdings.elements import parse_elements
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.notes import strip_notes
from comarc_server.holdings.summaries import is_subscribed
from comarc_server.holdings.years import parse_summary_years
from comarc_server.records.model import Field

_SUBSCRIBED = "o"
_OPEN_END = 9999


def check_summaries(summaries: list[Field], *, is_foreign_serial: bool) -> Iterator[Finding]:
    """Check that each library has one 998, and that its subfields agree."""
    libraries = set()
    for summary in summaries:
        library = summary.value("b")
        if library and library in libraries:
            yield make_finding("H/7", "998b", f"Library {quote(library)} has more than one 998")
        libraries.add(library)
        if summary.values("k234"):
            yield from _check_order_of_years(summary)
            yield from _check_subscription(summary, is_foreign_serial)
            yield from _check_funding(summary)


def _check_order_of_years(summary: Field) -> Iterator[Finding]:
    if summary.value("g") and next(code for code, _ in summary.subfields if code in "gk") == "k":
        yield make_finding("H/10", "998k", "The years in 998k must follow the 998g that governs them")
    # Supplements, indexes and other forms each have years of their own.
    reached: dict[tuple[str, str], int] = {}
    general: Mapping[str, str] = {}
    for code, value in summary.subfields:
        if code == "g":
            general = parse_elements(value)
        elif code == "k":
            try:
                years = parse_summary_years(strip_notes(value))
            except StatementError:
                continue  # `check_forms` reports it.
            unit = (general.get("t", "a"), general.get("o", ""))
            if years.first.begins < reached.get(unit, 0):
                yield make_finding(
                    "H/10", "998k", f"The years {quote(value)} do not follow those before them"
                )
            reached[unit] = years.last.ends if years.last else _OPEN_END


def _check_subscription(summary: Field, is_foreign_serial: bool) -> Iterator[Finding]:
    if is_subscribed(summary) and read_subfield(summary, "e") not in ("", _SUBSCRIBED):
        yield make_finding("H/13", "998e")
    if is_foreign_serial and summary.values("234") and not all(map(summary.value, "v234")):
        yield make_finding("H/6", "998")


def _check_funding(summary: Field) -> Iterator[Finding]:
    shares = [parse_elements(strip_notes(funder)).get("P", "0") for funder in summary.values("4")]
    try:
        adds_up = isclose(sum(float(share.replace(",", ".")) for share in shares), 100)
    except ValueError:
        adds_up = False
    if shares and not adds_up:
        yield make_finding("H/14", "9984")
