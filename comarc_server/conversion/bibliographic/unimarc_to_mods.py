"""MODS 3, by config/bibliographic/mods.toml."""

import re
from functools import cache
from urllib.parse import quote

from lxml import etree

from comarc_server.conversion.bibliographic.crosswalk import Row, walk
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.nonfiling import nonfiling
from comarc_server.conversion.bibliographic.values import cataloguing_language, marc_country
from comarc_server.conversion.xml import Element, add, add_text, serialize_element
from comarc_server.description.text import plain
from comarc_server.holdings.holding import Holding
from comarc_server.records.model import Field
from comarc_server.rules import Table, read_rules

MODS = "http://www.loc.gov/mods/v3"
_MANUSCRIPTS, _COLLECTION, _MEETING = "bdf", "c", "1"
_RUNS_OF_YEARS = "abcg"
_URI = re.compile(r"[a-z][a-z0-9+.-]*:(?://[\w.~-]+(?::[0-9]{1,5})?(?:[/?#]|\Z)|(?=\w))", re.IGNORECASE)
_STRAY_PER_CENT = re.compile("%(?![0-9A-Fa-f]{2})")
# Elements that many fields add to, and of which one is enough.
_SHARED = ("originInfo", "physicalDescription")
_SOURCE_ATTRIBUTES = {
    "subject": "authority",
    "genre": "authority",
    "classification": "authority",
    "identifier": "type",
}


class ModsTables(Table, frozen=True):
    """The rules from UNIMARC to MODS."""

    rows: list[Row]
    types: dict[str, str]
    issuance: dict[str, str]


@cache
def mods_tables() -> ModsTables:
    return read_rules("bibliographic/mods", ModsTables)


def convert_to_mods(source: Source) -> bytes:
    root = etree.Element(f"{{{MODS}}}mods", nsmap={None: MODS}, version="3.6")
    for row, field, texts in walk(mods_tables().rows, source):
        _add_field(root, row, field, texts, source)
    _add_type(root, source)
    _add_coded_origin(_find_or_add_parent(root, "originInfo"), source)
    for holding in source.holdings:
        _add_holding(root, holding)
    _add_record_info(add(root, "recordInfo"), source)
    root[:] = [element for element in root if len(element) or element.text]
    source.log.converted(source.unimarc, "UNIMARC to MODS")
    return serialize_element(root)


def _add_field(root: Element, row: Row, field: Field, texts: list[tuple[str, str]], source: Source) -> None:
    before = len(root)
    parent = _find_or_add_parent(root, row.within)
    if parent.get("type") == "corporate" and field.indicators[0] == _MEETING:
        parent.set("type", "conference")
    for path, text in texts:
        if path == "title" and (length := int(nonfiling(field, source.unimarc))):
            add(parent, "nonSort", text[:length])
            add(parent, path, text[length:])
        elif path != "url":
            add(parent, path, text)
        elif _URI.match(text):
            add(parent, path, _escape_address(text))
        else:
            add(root, "note type=address", text)
    for element in root[before:]:
        _name_the_source(element, field, source)


def _name_the_source(element: Element, field: Field, source: Source) -> None:
    attribute, name = _SOURCE_ATTRIBUTES.get(etree.QName(element).localname), plain(field.value("2"))
    if attribute and name and name.isprintable() and not element.get(attribute):
        element.set(attribute, name.lower())
        source.log.carried(field, "2")


def _find_or_add_parent(root: Element, path: str) -> Element:
    if not path:
        return root
    found = root.find(f"{{{MODS}}}{path}") if path in _SHARED else None
    return add(root, path) if found is None else found


def _escape_address(text: str) -> str:
    """Escape an address. The schema wants a URI, but cataloguers type spaces, brackets and per cent signs."""
    address, _, fragment = text.partition("#")
    escaped = (
        quote(_STRAY_PER_CENT.sub("%25", part), safe="%/:?=&;,+@!$'()*~") for part in (address, fragment)
    )
    return "#".join(filter(None, escaped))


def _add_type(root: Element, source: Source) -> None:
    record = source.unimarc
    kind = "a" if record.leader[6] == "l" and record.value("135", "a")[:1] == "d" else record.leader[6]
    element = add(root, "typeOfResource", mods_tables().types.get(kind, ""))
    if kind in _MANUSCRIPTS:
        element.set("manuscript", "yes")
    if record.leader[7] == _COLLECTION:
        element.set("collection", "yes")


def _add_coded_origin(origin: Element, source: Source) -> None:
    record = source.unimarc
    for country in record.values("102", "a"):
        add_text(origin, "place/placeTerm type=code authority=marccountry", marc_country(country.strip()))
    dates, first_year = source.description.coded_dates, source.description.year_to_code
    if dates.type in _RUNS_OF_YEARS:
        add_text(origin, "dateIssued encoding=marc point=start", first_year)
        add_text(origin, "dateIssued encoding=marc point=end", dates.second)
    else:
        add_text(origin, "dateIssued encoding=marc", first_year)
    add_text(origin, "issuance", mods_tables().issuance.get(record.leader[7], ""))
    for field in record.tagged("100", "102"):
        source.log.carried(field, "a")


def _add_holding(root: Element, holding: Holding) -> None:
    location = add(root, "location")
    add_text(location, "physicalLocation", holding.nuc_code)
    copy = add(location, "holdingSimple/copyInformation")
    add_text(copy, "subLocation", " ".join(filter(None, (holding.local_location, holding.shelving_location))))
    add_text(copy, "shelfLocator", holding.call_number)
    add_text(copy, "note", holding.public_note)
    add_text(copy, "enumerationAndChronology", holding.enum_and_chron)
    add_text(copy, "itemIdentifier", holding.item_id)


def _add_record_info(info: Element, source: Source) -> None:
    record = source.unimarc
    add_text(info, "recordContentSource", plain(record.value("801", "b")))
    add_text(info, "recordCreationDate encoding=iso8601", source.dates.entered)
    add_text(info, "recordChangeDate encoding=iso8601", source.dates.changed)
    identifier = add(info, "recordIdentifier", record.id)
    if source.settings.id_prefix:
        identifier.set("source", source.settings.id_prefix)
    add_text(
        info, "languageOfCataloging/languageTerm type=code authority=iso639-2b", cataloguing_language(source)
    )
    for field in record.tagged("001", "005", "801"):
        source.log.carried(field, "b" if field.data is None else None)
