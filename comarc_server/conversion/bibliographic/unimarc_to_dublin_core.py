"""Simple Dublin Core in SRU's `dc` element, by config/bibliographic/dublin-core.toml."""

from functools import cache

from lxml import etree

from comarc_server.conversion.bibliographic.crosswalk import Row, walk
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.xml import DC_ELEMENTS, DC_WRAPPER, add, read_text, serialize_element
from comarc_server.description.text import plain
from comarc_server.rules import Table, read_rules

_ORDER = (
    "title", "creator", "subject", "description", "publisher", "contributor", "date", "type", "format",
    "identifier", "source", "language", "relation", "coverage", "rights",
)  # fmt: skip
# A name in a second script would be taken for a second person.
_ONE_SCRIPT = ("creator", "contributor")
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
    record = source.unimarc
    found = [("date", source.description.date), *(("type", name) for name in _list_types(source))]
    for _, field, texts, is_repeat in walk(dublin_core_tables().rows, source):
        is_doi = field.tag == "017" and field.value("2").lower() == "doi"
        found += [
            (name, f"https://doi.org/{text}" if is_doi and text[:3] == "10." else text)
            for name, text in texts
            if not (is_repeat and name in _ONE_SCRIPT)
        ]
    if "://" in (address := plain(record.control("003"))):
        found.append(("identifier", address))
    found.append(("identifier", f"{source.settings.id_prefix} {record.id}".strip()))
    root = etree.Element(f"{{{DC_WRAPPER}}}dc", nsmap={"srw_dc": DC_WRAPPER, "dc": DC_ELEMENTS})
    for name, text in sorted(dict.fromkeys(found), key=lambda element: _ORDER.index(element[0])):
        if text:
            add(root, name, text, DC_ELEMENTS)
    for field in record.tagged("100", "135"):
        source.log.recoded(field)
    for field in record.tagged("001", "003", "210", "214"):
        source.log.carried(field, "d")
    source.finish("Dublin Core", lambda: read_text(root))
    return serialize_element(root)


def _list_types(source: Source) -> list[str]:
    tables, record = dublin_core_tables(), source.unimarc
    kind = source.comarc.value("001", "b") if source.comarc else record.leader[6]
    name = tables.types.get(kind, "")
    if kind == _ELECTRONIC:
        name = tables.file_types.get(record.value("135", "a")[:1], name)
    return ["Collection", name] if record.leader[7] == _COLLECTION else [name]
