"""A whole MARC 21 record as UNIMARC."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from comarc_server.conversion.bibliographic.marc21_to_unimarc.coded import make_coded_fields, make_leader
from comarc_server.conversion.bibliographic.marc21_to_unimarc.fields import FieldConverter
from comarc_server.conversion.bibliographic.marc21_to_unimarc.imprint import merge_statements
from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import tables
from comarc_server.conversion.log import ConversionLog, join_text
from comarc_server.description.bibliographic.scripts import find_script
from comarc_server.description.history import RecordDates
from comarc_server.records.model import Dialect, Field, Record

_LINKAGE = re.compile(r"\s*([0-9]{3})-([0-9]{2,3})")
# Text that runs from right to left has these around its punctuation.
_DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F)])
_AGENCY_FUNCTIONS = {"a": " 0", "c": " 1", "d": " 2"}
_ISSUING_AGENCY = " 3"
_ISIL_COUNTRY = re.compile("([A-Z]{2})-")
_OTHER_SCRIPT = "zz"
_HEADING_CODES = "abcdnpqt"


class _Entry(NamedTuple):
    """A field to convert. An 880 has the tag of its partner here."""

    field: Field
    sources: list[Field]
    """The fields of the record that it stands for."""
    pair: int
    """The number that ties it to its form in another script, or 0."""


def convert_to_unimarc(
    record: Record, dates: RecordDates, locations: list[Field], log: ConversionLog, *, onward: bool
) -> Record:
    """Convert a record, and add these 852 fields. `onward` says that another conversion follows."""
    described = _convert_data_fields(record, log, onward=onward)
    title = next((field for field in described if field.tag == "200"), Field("200"))
    fields = [
        Field("001", data=record.id),
        *([Field("005", data=dates.changed)] if dates.changed else []),
        *make_coded_fields(record, dates.entered, _code_script(title), log),
        *_make_source_number(record),
        *described,
        *_make_agencies(record, dates, log),
        *locations,
    ]
    for field in record.tagged("001", "003", "005"):
        log.carried(field)
    ordered = sorted(dict.fromkeys(fields), key=lambda field: field.tag if field.tag.isdigit() else "608")
    converted = Record(Dialect.UNIMARC, make_leader(record), tuple(ordered))
    log.converted(record, "MARC 21 to UNIMARC", lambda: join_text(converted))
    return converted


def _convert_data_fields(record: Record, log: ConversionLog, *, onward: bool) -> list[Field]:
    converter, made = FieldConverter(record, log, onward=onward), list[tuple[Field, int]]()
    for entry in _merge_imprints(list(_list_entries(record))):
        fields, read = converter.convert(entry.field)
        made += [(field, entry.pair) for field in fields]
        for source in entry.sources if fields else ():
            log.carried(source, read if source.tag != "264" else "abc")
            for code, text in source.subfields:
                if code == "6" and _LINKAGE.match(text):
                    log.recoded(source, code)
                elif tables().noise in text:
                    log.translated(text, text.replace(tables().noise, ""))
    return _tie_scripts(made)


def _list_entries(record: Record) -> Iterator[_Entry]:
    """List the data fields, each followed by its forms in other scripts."""
    own, others = list[_Entry](), dict[tuple[str, int], list[_Entry]]()
    for source in record.fields:
        linkage = _LINKAGE.match(source.value("6"))
        tag = linkage[1] if linkage and source.tag == "880" else source.tag
        subfields = tuple((code, text.translate(_DIRECTION_MARKS)) for code, text in source.subfields)
        entry = _Entry(Field(tag, source.indicators, subfields), [source], int(linkage[2]) if linkage else 0)
        (own if tag == source.tag else others.setdefault((tag, entry.pair), [])).append(entry)
    for entry in own:
        partners = others.pop((entry.field.tag, entry.pair), []) if entry.pair else []
        # Some union catalogues use an 880 for the same heading in another authority file.
        partners = [one for one in partners if not _is_same_heading(one.field, entry.field)]
        yield from (entry, *partners) if partners else [entry._replace(pair=0)]
    yield from (entry._replace(pair=0) for alone in others.values() for entry in alone)


def _is_same_heading(one: Field, other: Field) -> bool:
    return one.tag[0] in "17" and one.values(_HEADING_CODES) == other.values(_HEADING_CODES)


def _merge_imprints(entries: list[_Entry]) -> list[_Entry]:
    groups: dict[tuple[str, str], list[_Entry]] = {}
    for entry in entries:
        if entry.field.tag == "264":
            groups.setdefault((entry.sources[0].tag, entry.field.indicators[0]), []).append(entry)
    merged = [
        _Entry(
            merge_statements([entry.field for entry in group]),
            [entry.sources[0] for entry in group],
            max(entry.pair for entry in group),
        )
        for group in groups.values()
    ]
    return [entry for entry in entries if entry.field.tag != "264"] + merged


def _tie_scripts(made: list[tuple[Field, int]]) -> list[Field]:
    """Tie the forms of one field by $6 and $7. A field that may not repeat does so only in another script."""
    fields, seen, first_tags = [], set(), dict[tuple[int, str], str]()
    for field, pair in made:
        # Both forms of a name are co-authors, or neither is.
        is_added_name = pair and field.tag[0] == "7" and field.tag[2] in "12"
        tag = first_tags.setdefault((pair, field.tag[:2]), field.tag) if is_added_name else field.tag
        script = _code_script(field) if pair or tag in tables().variants else ""
        if tag in tables().variants and (tag, script) in seen:
            subfields = [part for part in field.subfields if tag != "200" or part[0] in "aehi"]
            fields.append(Field(tables().variants[tag], field.indicators, tuple(subfields)))
            continue
        seen.add((tag, script))
        ties = (("6", f"a{pair:02}"), ("7", script)) if pair else ()
        fields.append(Field(tag, field.indicators, ties + field.subfields))
    return fields


def _code_script(field: Field) -> str:
    return tables().scripts.get(find_script(field), _OTHER_SCRIPT)


def _make_source_number(record: Record) -> list[Field]:
    agency = record.control("003").strip()
    return [Field("035", "  ", (("a", f"({agency}){record.id}"),))] if agency else []


def _make_agencies(record: Record, dates: RecordDates, log: ConversionLog) -> list[Field]:
    """Make an 801 for each agency in 040. UNIMARC needs at least one."""
    source = record.field("040") or Field("040")
    log.carried(source, "acde")
    log.recoded(source, "b")
    agencies = [
        (_AGENCY_FUNCTIONS[code], text) for code, text in source.subfields if code in _AGENCY_FUNCTIONS
    ]
    fields: list[Field] = []
    for indicators, agency in agencies or [(_ISSUING_AGENCY, record.control("003").strip())]:
        country = _ISIL_COUNTRY.match(agency)
        subfields = [("a", country[1] if country else tables().country), ("b", agency.strip())]
        if not fields:
            subfields += [("c", dates.entered), *(("g", rules) for rules in source.values("e"))]
        fields.append(Field("801", indicators, tuple(part for part in subfields if part[1])))
    return fields
