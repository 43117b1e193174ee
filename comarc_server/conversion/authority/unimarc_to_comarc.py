"""A UNIMARC/A record as COMARC/A: the view that the indexes read, and the record that goes out."""

import re
from collections.abc import Iterator
from operator import attrgetter

from comarc_server.conversion.authority.tables import RESEARCHER_CODE, comarc_tables
from comarc_server.conversion.log import ConversionLog, join_text
from comarc_server.conversion.tables import comarc_countries
from comarc_server.description.authority import headings
from comarc_server.description.authority.dates import read_coded_dates
from comarc_server.records.embedded import split_link
from comarc_server.records.model import Dialect, Field, Record, Subfield

TITLE_PROPER = "T"
"""A subfield of our own in the view. It has a work's title without the parts that follow it."""
_RECODED = ("001", "005", "100", "102", "103", "106", "120", "835")
_CODE = re.compile("[a-z0-9]+")


def make_view(record: Record) -> Record:
    """Convert a record for our own use. It keeps the fields and subfields that COMARC/A lacks."""
    fields = [Field("000", subfields=(("x", record.id),)), _make_identifier(record)]
    researcher_codes = [one for one in record.tagged("017") if one.value("2") == RESEARCHER_CODE]
    for field in record.fields:
        if headings.find_type(field):
            own_codes = [("r", one.value("a")) for one in researcher_codes if field is record.field("200")]
            fields.append(flatten(field.with_subfields([*_convert_controls(field), *own_codes])))
        elif field.tag[0] != "9" and not (field in researcher_codes and record.field("200")):
            fields += (converted for converted in _convert_field(field) if converted.subfields)
    return Record(Dialect.COMARC, "", tuple(fields))


def flatten(field: Field) -> Field:
    """Give a name and title one shape: the name in $a, the title in $t, and whose it is in indicator 1."""
    if not headings.has_name_and_title(field):
        return field
    names, title = headings.split_name_and_title(field)
    subfields = [(code, text) for code, text in split_link(field).own if code.isdigit() or code == "p"]
    subfields += [("a", headings.write_heading(name)) for name in names]
    if title:
        subfields += [
            ("t", headings.write_heading(title, subdivided=False)),
            (TITLE_PROPER, title.value("a")),
        ]
        subfields += [part for part in title.subfields if part[0] in headings.SUBDIVISIONS]
    subfields.append((headings.AS_WRITTEN, headings.write_heading(field)))
    whose = headings.name_type(names[0]) if names else ""
    owner = {"person": "1", "family": "1", "meeting": "3"}.get(whose, "2")
    return Field(field.tag, f"{owner} ", tuple(subfields))


def convert_to_comarc(record: Record, log: ConversionLog) -> Record:
    """Convert a record for others to read, with only the fields and subfields that COMARC/A has."""
    allowed, fields = comarc_tables().subfields_by_tag, []
    for field in map(_retag, make_view(record).fields):
        if kept := [part for part in field.subfields if part[0] in allowed.get(field.tag, "")]:
            fields.append(field.with_subfields(kept))
    converted = Record(Dialect.COMARC, "", tuple(sorted(fields, key=attrgetter("tag"))))
    for field in record.fields:
        log.carried(field)
        log.recoded(field, None if field.tag in _RECODED else "178")
    log.converted(record, "UNIMARC/A to COMARC/A", lambda: join_text(converted))
    return converted


def read_general_data(record: Record) -> str:
    return record.value("100", "a").lstrip()


def _make_identifier(record: Record) -> Field:
    leader, ids = record.leader, record.values("835", "39") if record.is_deleted else []
    status = "r" if len(ids) > 1 else leader[5]
    codes = {"a": status, "b": leader[6], "c": leader[9], "g": leader[17], "x": "; ".join(ids)}
    return Field("001", subfields=tuple((code, text) for code, text in codes.items() if text.strip(" #")))


def _convert_field(field: Field) -> Iterator[Field]:
    tag, text = field.tag, field.value("a")
    if field.data is not None:
        if tag == "003" and "://" in field.data:
            yield Field("033", subfields=(("a", field.data),))
    elif places := comarc_tables().positions.get(tag):
        coded = text.lstrip() if tag == "100" else text
        codes = ((code, coded[at.start : at.start + at.length]) for code, at in places.items())
        yield Field(tag, subfields=tuple(part for part in codes if _CODE.fullmatch(part[1])))
    elif tag == "102":
        yield field.with_subfields([_convert_country(*part) for part in field.subfields])
    elif tag == "103":
        for own_tag, date in zip(("190", "191"), read_coded_dates(text), strict=True):
            parts = (("a", date.year.replace(".", "?")), ("b", date.month), ("c", date.day))
            yield Field(own_tag, subfields=tuple(part for part in parts if part[1]))
    else:
        yield field


def _convert_country(code: str, text: str) -> Subfield:
    return code, comarc_countries().get(text.strip().upper(), text) if code == "a" else text


def _convert_controls(field: Field) -> Iterator[Subfield]:
    """Read $7 and $8 by position. $9 is local in UNIMARC, and so is a researcher code's letter."""
    for code, text in field.subfields:
        if code == "7":
            parts = [("7", text[4:6] if len(text) > 4 else text[:2])]
        elif code == "8":
            parts = [("8", text[:3]), ("9", text[3:6])]
        elif code == "5":
            parts = [("5", text[:4].replace("|", "x") if text[:1] in "x|" else text[:1])]
        else:
            if code != "9" and (code != "r" or field.tag[1:] != "00"):
                yield code, text
            continue
        yield from (part for part in parts if _CODE.fullmatch(part[1]))


def _retag(field: Field) -> Field:
    """Move a heading or a note that COMARC/A lacks to the nearest field that it has."""
    known = headings.find_type(field)
    if not known:
        is_other_note = field.tag[0] == "3" and field.tag not in comarc_tables().subfields_by_tag
        text = " ".join(map(str.strip, field.values("abcdef")))
        return Field("300", "0 ", (("a", text),)) if is_other_note and text else field
    tag = field.tag[0] + (known.comarc or field.tag)[1:]
    if headings.has_name_and_title(field):
        rest = field.without("a").subfields
        controls, others = (
            [one for one in rest if one[0].isdigit()],
            [one for one in rest if one[0].islower()],
        )
        return Field(tag, "  ", (*controls, ("a", " ; ".join(field.values("a"))), *others))
    if tag[1:] == "00":
        return Field(
            tag, " 1" if field.value("b") else f" {field.indicators[1].strip() or 0}", field.subfields
        )
    if tag[1:] == "10" and known.name != "trademark":
        indicators = (field.indicators[0].strip(" |") or "0") + (field.indicators[1].strip(" |") or "2")
        return Field(tag, indicators, field.subfields)
    if not known.comarc:
        return field
    # Its subfields mean other things under the new tag, so the heading becomes one text.
    name = ("a", headings.write_heading(field, subdivided=False))
    controls = [one for one in field.subfields if one[0].isdigit()]
    subdivisions = [one for one in field.subfields if one[0] in headings.SUBDIVISIONS]
    return Field(tag, "02" if tag[1:] == "10" else "  ", (*controls, name, *subdivisions))
