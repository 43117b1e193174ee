"""The checks of B.1.3 that compare one subfield with another, which the rules in config/ cannot."""

import re
from collections.abc import Iterator

from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.records.model import Field, Record

VARIANT_HEADINGS = {
    "901": "701", "902": "702", "911": "711", "912": "712",
    **{f"96{digit}": f"60{digit}" for digit in "012456789"},
}  # fmt: skip

PERIODS = frozenset("abcfg")
"""The codes of 100b with which 100d ends a period."""

_REPRODUCTION = "e"
_CONTAINS_TRANSLATIONS = "2"
_YEAR = re.compile(r"[0-9?]{4}")


def is_surely_before(year: str, other: str, *, or_same: bool = False) -> bool:
    """Compare two years whose unknown digits (`?`) may be anything. It is false if either is no year."""
    if not (_YEAR.fullmatch(year) and _YEAR.fullmatch(other)):
        return False
    latest, earliest = year.replace("?", "9"), other.replace("?", "0")
    return latest < earliest or (or_same and latest == earliest)


def check_years(field: Field) -> Iterator[Finding]:
    """Check the order of the two years in 100."""
    if second := field.value("d"):
        kind, first = field.value("b"), field.value("c")
        if kind in PERIODS and is_surely_before(second, first, or_same=True):
            yield make_finding("B.1.3/19", "100d")
        if kind == _REPRODUCTION and is_surely_before(first, second, or_same=True):
            yield make_finding("B.1.3/42", "100c")


def check_languages(field: Field) -> Iterator[Finding]:
    """Check that 101 does not repeat a language where it must not."""
    if len(field.subfields) == 1:
        return
    languages = field.values("abc")
    if field.indicators[:1] != _CONTAINS_TRANSLATIONS and len(set(languages)) < len(languages):
        yield make_finding("B.1.3/23", "101")
    if field.value("a") in field.values("efg"):
        yield make_finding("B.1.3/24", "101")


def check_link_note(field: Field) -> Iterator[Finding]:
    """Check that a note in 856z does not come before the address."""
    if next((code for code, _ in field.subfields if code in "guz"), "") == "z":
        yield make_finding("B.1.3/76", "856z")


def check_variant_headings(record: Record) -> Iterator[Finding]:
    """Check that each variant heading is tied to a heading, or to an authority record."""
    variants = [field for field in record.fields if field.tag in VARIANT_HEADINGS and not field.value("3")]
    if not variants:
        return
    links = {(field.tag, link) for field in record.fields for link in field.values("6")}
    for field in variants:
        heading, link = VARIANT_HEADINGS[field.tag], field.value("6")
        if not link:
            message = f"{field.tag} must be tied to its {heading} by subfield 6 or 3"
            yield make_finding("B.1.3/58", field.tag, message)
        elif (heading, link) not in links:
            yield make_finding("B.1.3/58", field.tag + "6", f"No {heading} has {quote(link)} in subfield 6")
