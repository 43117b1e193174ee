"""A MARC 21 authority record as MADS 2.1. The schema fixes the order of authority, related and variant."""

from itertools import groupby

from lxml import etree

from comarc_server.conversion.authority.marc21_headings import (
    MARC21_SUBDIVISIONS,
    list_text,
    retag_other_script,
)
from comarc_server.conversion.authority.unimarc_to_marc21 import NO_HEADING
from comarc_server.conversion.bibliographic.marc21_to_unimarc.subfields import strip_end
from comarc_server.conversion.log import ConversionLog
from comarc_server.conversion.xml import Element, add, add_text, read_text, serialize_element
from comarc_server.description.authority.tables import heading_tables
from comarc_server.description.history import read_008, read_entry_date
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Record, Subfield
from comarc_server.rules import Table, key_by_tag, read_rules

MADS = "http://www.loc.gov/mads/v2"
_NAME_TYPES = {"00": "personal", "10": "corporate", "11": "conference"}
_VARIANT_TYPES = ("acronym", "other")


class MadsTables(Table, frozen=True):
    """The shape of config/authority/mads.toml."""

    terms: dict[str, str]
    subdivisions: dict[str, str]
    name_parts: dict[str, str]
    title_parts: dict[str, str]
    fields: dict[str, dict[str, str]]


_TABLES = read_rules("authority/mads", MadsTables)
_FIELDS = key_by_tag(_TABLES.fields)


def convert_to_mads(record: Record, log: ConversionLog) -> bytes:
    root = etree.Element(f"{{{MADS}}}mads", nsmap={None: MADS}, version="2.1")
    fields = list(map(retag_other_script, record.fields))
    headings = [field for field in fields if field.tag[0] in "1457" and _is_heading(field)]
    main = next((field for field in headings if field.tag[0] == "1"), NO_HEADING)
    _add_heading(add(root, "authority"), main)
    for field in sorted(headings, key=lambda field: field.tag[0] == "4"):
        if field is not main:
            _add_heading(_add_reference(root, field), field)
    for field in fields:
        _add_details(root, field)
        log.carried(field)
    _add_dates(root, record)
    _add_record_info(add(root, "recordInfo"), record)
    log.converted(record, "MARC 21 to MADS", lambda: read_text(root))
    return serialize_element(root)


def _is_heading(field: Field) -> bool:
    is_known = field.tag[1:] in (*_NAME_TYPES, "30", *_TABLES.terms)
    return is_known and any(plain(text) for _, text in list_text(field))


def _add_reference(root: Element, field: Field) -> Element:
    code, words = field.value("w")[:1], plain(field.value("i")).rstrip(" :")
    known = next((one.mads for one in heading_tables().relations.values() if one.marc21 == code), "other")
    if field.tag[0] == "4":
        element = add(root, f"variant type={known if known in _VARIANT_TYPES else 'other'}")
    else:
        kind = "equivalent" if field.tag[0] in "17" else "other" if known in _VARIANT_TYPES else known
        element = add(root, f"related type={kind}")
    if words.isprintable() and words and element.get("type") == "other":
        element.set("otherType", words)
    return element


def _add_heading(parent: Element, field: Field) -> None:
    text = [(code, plain(value)) for code, value in list_text(field) if plain(value)]
    own, ending = [part for part in text if part[0] not in MARC21_SUBDIVISIONS], field.tag[1:]
    if ending in _NAME_TYPES:
        start = next((at for at, (code, _) in enumerate(own) if code in "tk"), len(own))
        name_type = "family" if ending == "00" and field.indicators[0] == "3" else _NAME_TYPES[ending]
        if own[:start]:
            _add_name(add(parent, f"name type={name_type}"), own[:start], name_type)
        _add_title(parent, own[start:])
    elif ending == "30":
        _add_title(parent, own)
    else:
        add_text(parent, _TABLES.terms[ending], " ".join(value for _, value in own))
    for code, value in text:
        if code in MARC21_SUBDIVISIONS:
            add(parent, _TABLES.subdivisions[code], value)


def _add_name(name: Element, subfields: list[Subfield], name_type: str) -> None:
    if name_type == "personal":
        parts = [(_TABLES.name_parts.get(code, "namePart"), text) for code, text in subfields]
    else:  # Each subordinate unit is a part. Numbers, dates and places stay with the name before them.
        units = [""]
        for code, text in subfields:
            if code in "be" and units[-1]:
                units.append("")
            units[-1] = f"{units[-1]} {text}".strip()
        parts = [("namePart", unit) for unit in units]
    for path, text in parts:
        bare = strip_end(text) or text
        add(name, path, bare.strip("()") if "fullerForm" in path else bare)


def _add_title(parent: Element, subfields: list[Subfield]) -> None:
    title = add(parent, "titleInfo") if subfields else parent
    # What is neither a number nor a name of a part reads on in the element before it.
    paths: list[str] = []
    for code, _ in subfields:
        paths.append(_TABLES.title_parts.get(code) or (paths[-1] if paths else "title"))
    for path, parts in groupby(zip(paths, subfields, strict=True), key=lambda pair: pair[0]):
        text = " ".join(text for _, (_, text) in parts)
        add(title, path, strip_end(text) or text)


def _add_details(root: Element, field: Field) -> None:
    for codes, path in _FIELDS.get(field.tag, {}).items():
        texts = list(filter(None, map(plain, field.values(codes))))
        for text in [" ".join(texts)] if len(codes) > 1 else texts:
            add_text(root, path, text)
    if field.tag == "024" and plain(field.value("a")):
        identifier = add(root, "identifier", plain(field.value("a")))
        if (system := plain(field.value("2"))).isprintable() and system:
            identifier.set("type", system)


def _add_dates(root: Element, record: Record) -> None:
    for parent, names in (
        ("personInfo", {"f": "birthDate", "g": "deathDate"}),
        ("organizationInfo", {"sq": "startDate", "tr": "endDate"}),
    ):
        dates = {
            name: plain(texts[0]) for codes, name in names.items() if (texts := record.values("046", codes))
        }
        if dates and (parent == "personInfo" or record.tagged("110", "111")):
            element = add(root, parent)
            for name, text in dates.items():
                add_text(element, name, text)


def _add_record_info(info: Element, record: Record) -> None:
    add_text(info, "recordContentSource", plain(record.value("040", "a")))
    add_text(info, "recordCreationDate encoding=iso8601", read_entry_date(read_008(record)))
    add_text(info, "recordChangeDate encoding=iso8601", record.control("005"))
    add(info, "recordIdentifier", record.id)
    language = "languageOfCataloging/languageTerm type=code authority=iso639-2b"
    add_text(info, language, plain(record.value("040", "b")))
    add_text(info, "descriptionStandard", plain(record.value("040", "e")))
