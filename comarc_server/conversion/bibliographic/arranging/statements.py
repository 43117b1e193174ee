"""Statements that a record makes twice, and notes that hold codes."""

import re

from comarc_server.conversion.bibliographic.arranging.arrangement import Arrangement
from comarc_server.description.text import compare_form
from comarc_server.records.model import Field, Subfield

_PUBLICATION = " 0"
_DATE = re.compile(r"([12][0-9]{3})([01][0-9])([0-3][0-9])?")
_LONGEST_COUNTRY_CODE = 3


def merge_imprints(record: Arrangement) -> None:
    """Of a 210 and a 214 that agree, keep the one that says more."""
    for new in record.tagged("214"):
        for old in record.tagged("210") if new.indicators[1] in _PUBLICATION else ():
            old_parts, new_parts = _list_parts(old), _list_parts(new)
            if new_parts <= old_parts or old_parts <= new_parts:
                record.log.carried(old)
                record.log.carried(new)
                record.fields.remove(new if new_parts <= old_parts else old)
                break


def tidy_notes(record: Arrangement) -> None:
    """Give a thesis its year, and take the country code out of an awards note."""
    for thesis in record.tagged("328"):
        subfields = [new for subfield in thesis.subfields for new in _write_date(*subfield)]
        if thesis.value("b") and record.was_comarc:
            # Beside the degree, COMARC's text names the university.
            subfields = [("e" if code == "a" else code, text) for code, text in subfields]
            record.log.carried(thesis, "a")
        record.replace(thesis, thesis.with_subfields(subfields))
    for award in record.tagged("334"):
        if 0 < len(award.value("d").strip()) <= _LONGEST_COUNTRY_CODE:
            record.replace(award, award.without("d"))


def _list_parts(imprint: Field) -> set[Subfield]:
    return {(code, compare_form(text)) for code, text in imprint.subfields if code.isalpha()}


def _write_date(code: str, text: str) -> list[Subfield]:
    """Write a coded date with hyphens. In $d, only its year stays."""
    if code not in "dz" or not (found := _DATE.fullmatch(text.strip())):
        return [(code, text)]
    date = ("z", "-".join(filter(None, found.groups())))
    return [("d", found[1]), date] if code == "d" else [date]
