"""The forms of the subfields of 996, 997 and 998."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache, lru_cache

from comarc_server.checks.field_list import current_codes, named
from comarc_server.checks.findings import Finding, finding, quoted
from comarc_server.checks.structure import report_code
from comarc_server.holdings.copies import COPY, SUMMARY, VOLUME
from comarc_server.holdings.elements import element_list
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.identifiers import place_in_set
from comarc_server.holdings.issues import numbering
from comarc_server.holdings.loans import loan_limits
from comarc_server.holdings.notes import without_notes
from comarc_server.holdings.summaries import copy_counts
from comarc_server.holdings.years import summary_years, volume_year
from comarc_server.records.model import Field
from comarc_server.rules import Table, read_rules

_INVENTORY_NUMBER = re.compile(r".{1,11}(?:\.[0-9]+)?")
_PRICE = re.compile(r"(?:([A-Za-z]{3}) *)?-?[0-9][0-9.]*(?:,[0-9]+)? *%?")
_DATE = re.compile("[0-9]{8}")
_INVOICES = {
    "1": "Each invoice (1) must stand before its own price (3)",
    "7": "Each internal invoice (7) must stand after its own price (3)",
}


class Element(Table, frozen=True):
    """What config/holdings-elements.toml says of one element of a subfield."""

    label: str
    longest: int = 0
    date: bool = False
    codes: str = ""


@cache
def element_tables() -> dict[str, dict[str, Element]]:
    """Return the elements of each subfield, by tag and code: `996d`."""
    tags = {"copy": (COPY, VOLUME), "summary": (SUMMARY,), "both": (COPY, VOLUME, SUMMARY)}
    tables = read_rules("holdings-elements", dict[str, dict[str, dict[str, Element]]])
    return {
        tag + code: table for name in tables for code, table in tables[name].items() for tag in tags[name]
    }


def check_forms(field: Field) -> Iterator[Finding]:
    tables = element_tables()
    invoices = set()
    for code, keyed in field.subfields:
        key = field.tag + code
        if key in tables:
            yield from _check_elements(key, without_notes(keyed), tables[key])
            if code in _INVOICES:
                invoices.add(code)
        elif key in _PARSERS and (value := without_notes(keyed)):
            check, parse = _PARSERS[key]
            try:
                parse(value)
            except StatementError as error:
                yield finding(check, key, f"{named(field.tag, code)} is {quoted(value)}, but {error}")
    for code in invoices:
        if not _has_its_price(field, code):
            yield finding("H/15", field.tag + code, _INVOICES[code])


def _has_its_price(field: Field, invoice: str) -> bool:
    """Only their order ties an invoice to a price. A field with no price has nothing to tie."""
    order = "".join(code for code, _ in field.subfields if code in (invoice, "3"))
    return "3" not in order or order.count(invoice) == order.count("13" if invoice == "1" else "37")


def _check_elements(key: str, value: str, table: dict[str, Element]) -> Iterator[Finding]:
    seen = set()
    for code, text in element_list(value):
        element = table.get(code)
        if not element:
            yield finding("H/9", key, f"{key} has no element {quoted(code)}")
        elif code in seen:
            yield finding("H/9", key, f"{_element(key, code)} is there twice")
        elif element.longest and len(text) > element.longest:
            yield finding("H/9", key, f"{_element(key, code)} is longer than {element.longest}")
        elif element.date and not _is_date(text):
            yield finding("H/9", key, f"{_element(key, code)} is {quoted(text)}, not a date as YYYYMMDD")
        elif element.codes and text not in current_codes(element.codes):
            yield report_code(key, _element(key, code), text, element.codes)
        if code == "n" and text.startswith("0") and element:
            yield finding("H/4", key, f"The running number {quoted(text)} has a leading zero")
        seen.add(code)


def _element(key: str, code: str) -> str:
    return f"{key}\\{code} ({element_tables()[key][code].label})"


def _is_date(text: str) -> bool:
    try:
        return bool(_DATE.fullmatch(text) and date.fromisoformat(text))
    except ValueError:
        return False


def _check_day(value: str) -> None:
    # Anything but eight digits is reported by B.1.1.
    if _DATE.fullmatch(value) and not _is_date(value):
        raise StatementError("there is no such day")


def _check_inventory_number(value: str) -> None:
    if not _INVENTORY_NUMBER.fullmatch(value):
        raise StatementError("its length must be at most 11, before any suffix such as .1")


def _check_copy_id(value: str) -> None:
    if value.startswith("#") and not place_in_set(value):
        raise StatementError("a place in a set is #lead inventory number#set#item/items#copy id#")


def _check_price(value: str) -> None:
    found = _PRICE.fullmatch(value)
    if not found:
        raise StatementError("a price is written as EUR 1.215,50")
    if found[1] and found[1] not in current_codes("currency"):
        raise StatementError(f"{found[1]} is not a known currency")


_COPY_PARSERS: dict[str, tuple[str, Callable[[str], object]]] = {
    "c": ("H/12", _check_copy_id),
    "f": ("B.1.1/6", _check_inventory_number),
    "o": ("H/12", _check_day),
    "t": ("H/12", _check_day),
    "u": ("H/12", loan_limits),
    "3": ("H/12", _check_price),
}
_PARSERS: dict[str, tuple[str, Callable[[str], object]]] = {
    **{tag + code: parser for tag in (COPY, VOLUME) for code, parser in _COPY_PARSERS.items()},
    "997k": ("H/10", volume_year),
    "997m": ("H/11", numbering),
    "998a": ("H/12", _check_day),
    "998c": ("H/12", lru_cache(maxsize=1024)(copy_counts)),  # nearly every record has one of a few values
    "998k": ("H/10", summary_years),
    "9983": ("H/12", _check_price),
}
