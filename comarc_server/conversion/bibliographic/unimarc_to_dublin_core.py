"""Simple Dublin Core in SRU's `dc` element, by config/bibliographic/dublin-core.toml."""

from functools import cache

from lxml import etree

from comarc_server.conversion.bibliographic.crosswalk import Row, walk
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.xml import add, serialize_element
from comarc_server.rules import Table, read_rules

WRAPPER = "info:srw/schema/1/dc-schema"
ELEMENTS = "http://purl.org/dc/elements/1.1/"
_ORDER = (
    "title", "creator", "subject", "description", "publisher", "contributor", "date", "type", "format",
    "identifier", "source", "language", "relation", "coverage",
)  # fmt: skip
_ELECTRONIC, _COLLECTION = "l", "c"


class DublinCoreTables(Table, frozen=True):
    """The rules from UNIMARC to Dublin Core."""

    rows: list[Row]
    types: dict[str, str]
    file_types: dict[str, str]


@cache
def dublin_core_tables() -> DublinCoreTables:
    return read_rules("bibliographic/dublin-core", DublinCoreTables)


def convert_to_dublin_core(source: Source) -> bytes:
    found = [("date", _read_date(source)), *(("type", name) for name in _list_types(source))]
    for _, field, texts in walk(dublin_core_tables().rows, source):
        is_doi = field.tag == "017" and field.value("2").lower() == "doi"
        found += [
            (name, f"https://doi.org/{text}" if is_doi and text[:3] == "10." else text)
            for name, text in texts
        ]
    found.append(("identifier", f"{source.settings.id_prefix} {source.unimarc.id}".strip()))
    root = etree.Element(f"{{{WRAPPER}}}dc", nsmap={"srw_dc": WRAPPER, "dc": ELEMENTS})
    for name, text in sorted(dict.fromkeys(found), key=lambda element: _ORDER.index(element[0])):
        if text:
            add(root, name, text, ELEMENTS)
    for field in source.unimarc.tagged("001", "100", "135"):
        source.log.carried(field)
    source.log.converted(source.unimarc, "UNIMARC to Dublin Core")
    return serialize_element(root)


def _read_date(source: Source) -> str:
    """Return the year if it is certain, or else the imprint's own words."""
    description = source.description
    if imprint := description.imprint_field:
        source.log.carried(imprint, "d")
    year = description.year_to_code
    return year if year.isdigit() else description.imprint_date


def _list_types(source: Source) -> list[str]:
    tables, record = dublin_core_tables(), source.unimarc
    kind = source.comarc.value("001", "b") if source.comarc else record.leader[6]
    name = tables.types.get(kind, "")
    if kind == _ELECTRONIC:
        name = tables.file_types.get(record.value("135", "a")[:1], name)
    return ["Collection", name] if record.leader[7] == _COLLECTION else [name]
