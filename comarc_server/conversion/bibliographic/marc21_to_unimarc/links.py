"""Linking fields, and series."""

import re

from comarc_server.description.text import compare_form
from comarc_server.records.model import Field, Record, Subfield

_IMPRINT, _PLACE_IN_HOST = "C", "Q"
_IMPRINT_PARTS = re.compile(r"(?:(?P<c>[^:]+?) ?: )?(?P<n>.*?)(?:(?:^|, ?)(?P<d>[\[c©]*[0-9]{4}[^,]*))?")
_ARTICLE, _MONOGRAPH = "a", "m"
_UNTRACED, _SAME_FORM, _OTHER_FORM = "1 ", "2 ", "0 "


def tidy_link(link: Field, source: Field, record: Record) -> Field:
    """Divide a link's imprint, and tell an article's book from its serial."""
    # Some agencies repeat an article's numbering, in coded form, in a link of its own.
    if not source.values("astxzw") and record.values(source.tag, "t"):
        return link.with_subfields([])
    subfields: list[Subfield] = []
    for code, text in link.subfields:
        if code == _IMPRINT and (parts := _IMPRINT_PARTS.fullmatch(text)):
            subfields += [(name, part) for name, part in parts.groupdict().items() if part]
        elif code == _PLACE_IN_HOST:
            subfields += [] if link.value("v") else [("v", text)]
        else:
            subfields.append((code, text))
    in_book = bool(link.value("y")) or source.value("7")[3:4] == _MONOGRAPH
    tag = "463" if link.tag == "461" and record.leader[7] == _ARTICLE and in_book else link.tag
    return Field(tag, link.indicators, tuple(subfields))


def embed(tag: str, *fields: Field) -> Field:
    """Make a link of embedded fields, so that a name and a title keep their parts."""
    subfields = [part for field in fields for part in (("1", field.tag + field.indicators), *field.subfields)]
    return Field(tag, " 0", tuple(subfields))


def mark_tracing(statement: Field, source: Field, record: Record) -> Field:
    """Say in the first indicator of a 225 whether the series has an entry, and in the same form."""
    entries = record.tagged("800", "810", "811", "830")
    titles = {compare_form(entry.value("a" if entry.tag == "830" else "t")) for entry in entries}
    if compare_form(statement.value("a")) in titles:
        indicators = _SAME_FORM
    else:
        indicators = _OTHER_FORM if entries and source.indicators[0] == "1" else _UNTRACED
    return Field(statement.tag, indicators, statement.subfields)


def make_series_link(statement: Field) -> Field:
    subfields = [
        ("t" if code == "a" else code, text) for code, text in statement.subfields if code in "ahivx"
    ]
    return Field("410", " 0", tuple(subfields))
