"""The forms of the subfields of 996, 997 and 998."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache, lru_cache

from comarc_server.checks.field_list import list_current_codes, name_field
from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.checks.structure import report_code
from comarc_server.holdings.copies import COPY, SUMMARY, VOLUME
from comarc_server.holdings.elements import list_elements
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.identifiers import parse_place_in_set
from comarc_server.holdings.issues import parse_numbering
from comarc_server.holdings.loans import parse_loan_limits
from comarc_server.holdings.notes import strip_notes
from comarc_server.holdings.summaries import parse_counts
from comarc_server.holdings.years import parse_summary_years, parse_volume_year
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
def load_element_tables() -> dict[str, dict[str, Element]]:
    """Return the elements of each subfield, by tag and code: `996d`."""
    tags = {"copy": (COPY, VOLUME), "summary": (SUMMARY,), "both": (COPY, VOLUME, SUMMARY)}
    tables = read_rules("holdings-elements", dict[str, dict[str, dict[str, Element]]])
    return {
        tag + code: table for name in tables for code, table in tables[name].items() for tag in tags[name]
    }


def check_forms(field: Field) -> Iterator[Finding]:
    """Check the form of each subfield of a 996, 997 or 998."""
    tables = load_element_tables()
    invoices = set()
    for code, keyed in field.subfields:
        key = field.tag + code
        if key in tables:
            yield from _check_elements(key, strip_notes(keyed), tables[key])
            if code in _INVOICES:
                invoices.add(code)
        elif key in _PARSERS and (value := strip_notes(keyed)):
            check, parse = _PARSERS[key]
            try:
                parse(value)
            except StatementError as error:
                yield make_finding(
                    check, key, f"{name_field(field.tag, code)} is {quote(value)}, but {error}"
                )
    for code in invoices:
        if not _has_its_price(field, code):
            yield make_finding("H/15", field.tag + code, _INVOICES[code])


def _has_its_price(field: Field, invoice: str) -> bool:
    """Tell whether each invoice stands next to a price. A field that has no price passes."""
    order = "".join(code for code, _ in field.subfields if code in (invoice, "3"))
    return "3" not in order or order.count(invoice) == order.count("13" if invoice == "1" else "37")


def _check_elements(key: str, value: str, table: dict[str, Element]) -> Iterator[Finding]:
    seen = set()
    for code, text in list_elements(value):
        element = table.get(code)
        if not element:
            yield make_finding("H/9", key, f"{key} has no element {quote(code)}")
        elif code in seen:
            yield make_finding("H/9", key, f"{_name_element(key, code)} is there twice")
        elif element.longest and len(text) > element.longest:
            yield make_finding("H/9", key, f"{_name_element(key, code)} is longer than {element.longest}")
        elif element.date and not _is_date(text):
            yield make_finding(
                "H/9", key, f"{_name_element(key, code)} is {quote(text)}, not a date as YYYYMMDD"
            )
        elif element.codes and text not in list_current_codes(element.codes):
            yield report_code(key, _name_element(key, code), text, element.codes)
        if code == "n" and text.startswith("0") and element:
            yield make_finding("H/4", key, f"The running number {quote(text)} has a leading zero")
        seen.add(code)


def _name_element(key: str, code: str) -> str:
    return f"{key}\\{code} ({load_element_tables()[key][code].label})"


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
    if value.startswith("#") and not parse_place_in_set(value):
        raise StatementError("a place in a set is #lead inventory number#set#item/items#copy id#")


def _check_price(value: str) -> None:
    found = _PRICE.fullmatch(value)
    if not found:
        raise StatementError("a price is written as EUR 1.215,50")
    if found[1] and found[1] not in list_current_codes("currency"):
        raise StatementError(f"{found[1]} is not a known currency")


_COPY_PARSERS: dict[str, tuple[str, Callable[[str], object]]] = {
    "c": ("H/12", _check_copy_id),
    "f": ("B.1.1/6", _check_inventory_number),
    "o": ("H/12", _check_day),
    "t": ("H/12", _check_day),
    "u": ("H/12", parse_loan_limits),
    "3": ("H/12", _check_price),
}
_PARSERS: dict[str, tuple[str, Callable[[str], object]]] = {
    **{tag + code: parser for tag in (COPY, VOLUME) for code, parser in _COPY_PARSERS.items()},
    "997k": ("H/10", parse_volume_year),
    "997m": ("H/11", parse_numbering),
    "998a": ("H/12", _check_day),
    "998c": ("H/12", lru_cache(maxsize=1024)(parse_counts)),  # nearly every record has one of a few values
    "998k": ("H/10", parse_summary_years),
    "9983": ("H/12", _check_price),
}
