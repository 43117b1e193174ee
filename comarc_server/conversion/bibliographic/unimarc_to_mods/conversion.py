"""MODS 3, by config/bibliographic/mods.toml."""

import re
from urllib.parse import quote

from lxml import etree

from comarc_server.conversion.bibliographic.crosswalk import Match, walk
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_mods.citation import (
    GENRE,
    describe_host,
    find_genre,
    read_type,
)
from comarc_server.conversion.bibliographic.unimarc_to_mods.tables import MODS, mods_tables
from comarc_server.conversion.bibliographic.values import cataloguing_language, find_source_code, marc_country
from comarc_server.conversion.xml import Element, add, add_text, read_text, serialize_element
from comarc_server.description.articles import count_nonfiling
from comarc_server.description.numbers import is_isbn, split_isbn
from comarc_server.description.text import compare_form, plain
from comarc_server.holdings.holding import Holding
from comarc_server.records.model import Field

_MANUSCRIPTS, _COLLECTION, _MEETING = "bdf", "c", "1"
_COMPONENT, _PARENT = "a", "422"
_RUNS_OF_YEARS, _UNCERTAIN = "abcg", "f"
_URI = re.compile(r"[a-z][a-z0-9+.-]*:(?://[\w.~-]+(?::[0-9]{1,5})?(?:[/?#]|\Z)|(?=\w))", re.IGNORECASE)
_STRAY_PER_CENT = re.compile("%(?![0-9A-Fa-f]{2})")
# Elements that many fields add to, and of which one is enough.
_SHARED = ("originInfo", "physicalDescription")
# MODS 3.6 gives these no altRepGroup.
_WITHOUT_GROUPS = ("relatedItem", "cartographics")
_SOURCE_ATTRIBUTES = {
    "subject": "authority",
    "genre": "authority",
    "classification": "authority",
    "identifier": "type",
}


def convert_to_mods(source: Source) -> bytes:
    root = etree.Element(f"{{{MODS}}}mods", nsmap={None: MODS}, version="3.6")
    for match in walk(mods_tables().all_rows, source):
        _add_field(root, match, source)
    _add_series_entries(root, source)
    _add_type(root, source)
    add_text(root, GENRE, find_genre(source.unimarc))
    _add_coded_origin(_find_or_add_parent(root, "originInfo"), source)
    if "://" in (address := plain(source.unimarc.control("003"))):
        add(root, "identifier type=uri", address)
    for holding in source.holdings:
        _add_holding(root, holding)
    _add_record_info(add(root, "recordInfo"), source)
    root[:] = [element for element in root if len(element) or element.text]
    source.finish("MODS", lambda: read_text(root))
    return serialize_element(root)


def _add_field(root: Element, match: Match, source: Source) -> None:
    row, field, texts, is_repeat = match
    before = len(root)
    parent = add(root, row.within) if is_repeat and row.within else _find_or_add_parent(root, row.within)
    if parent.get("type") == "corporate" and field.indicators[0] == _MEETING:
        parent.set("type", "conference")
    for path, text in texts:
        if path == "title" and (length := count_nonfiling(field, source.unimarc)):
            add(parent, "nonSort", text[:length])
            add(parent, path, text[length:])
        elif path == "identifier type=isbn" and not is_isbn(split_isbn(text)[0]):
            add(parent, f"{path} invalid=yes", text)
        elif path == "titleInfo type=translated/title" and _has_parallel_title(source, text):
            continue
        elif path != "url":
            add(parent, path, text)
        elif _URI.match(text):
            add(parent, path, _escape_address(text))
        else:
            add(root, "note type=address", text)
    if parent.get("type") == "host" and source.unimarc.leader[7] == _COMPONENT and field.tag != _PARENT:
        describe_host(parent, field, source)
    for element in root[before:] if parent is root else [parent]:
        _name_the_source(element, field, source)
        if field.value("6") and etree.QName(element).localname not in _WITHOUT_GROUPS:
            element.set("altRepGroup", field.value("6"))
    if is_repeat:
        parent.attrib.pop("usage", None)


def _has_parallel_title(source: Source, text: str) -> bool:
    return compare_form(text) in map(compare_form, source.unimarc.values("510", "a"))


def _add_series_entries(root: Element, source: Source) -> None:
    """Add what the entry of a series says beyond its statement."""
    stated = {
        compare_form(item.findtext("{*}titleInfo/{*}title", "")): item
        for item in root.iterfind("{*}relatedItem[@type='series']")
    }
    for entry in (entry for entry in source.added_entries if entry.tag.endswith("series")):
        title = compare_form(entry.value("t"))
        item = next((item for known, item in stated.items() if title in known), None)
        if item is None:
            add(item := add(root, "relatedItem type=series"), "titleInfo/title", plain(entry.value("t")))
        for code, path in (("v", "part/detail/number"), ("x", "identifier type=issn")):
            if item.find("{*}" + re.split("[ /]", path)[0]) is None:
                add_text(item, path, plain(entry.value(code)))
        add_text(item, "identifier type=local", plain(entry.value("0")))


def _name_the_source(element: Element, field: Field, source: Source) -> None:
    attribute, name = _SOURCE_ATTRIBUTES.get(etree.QName(element).localname), plain(field.value("2"))
    if attribute and name and name.isprintable() and not element.get(attribute):
        element.set(attribute, find_source_code(name, source))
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
    kind = read_type(record)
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
    elif dates.type == _UNCERTAIN and dates.second:
        add_text(origin, "dateIssued encoding=marc point=start qualifier=questionable", first_year)
        add_text(origin, "dateIssued encoding=marc point=end qualifier=questionable", dates.second)
    else:
        add_text(origin, "dateIssued encoding=marc", first_year)
    add_text(origin, "issuance", mods_tables().issuance.get(record.leader[7], ""))
    for field in record.tagged("100", "102"):
        source.log.recoded(field, "a")


def _add_holding(root: Element, holding: Holding) -> None:
    location = add(root, "location")
    add_text(location, "physicalLocation", holding.nuc_code)
    copy = add(location, "holdingSimple/copyInformation")
    add_text(copy, "subLocation", " ".join(filter(None, (holding.local_location, holding.shelving_location))))
    add_text(copy, "shelfLocator", holding.shelf_mark)
    add_text(copy, "note", holding.public_note)
    add_text(copy, "note type=status", "" if holding.is_summary else holding.order_status)
    add_text(copy, "enumerationAndChronology", "; ".join(one.standard_text for one in holding.statements))
    add_text(copy, "itemIdentifier", holding.item_id)
    add_text(copy, "itemIdentifier type=accession_number", holding.inventory_number)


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
    for field in record.tagged("001", "003", "005", "801"):
        source.log.carried(field, "b" if field.data is None else None)
