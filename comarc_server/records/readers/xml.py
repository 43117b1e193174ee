"""Reading MARCXML, MarcXchange, UNIMARC slim and YAZ's TurboMARC, under any root and in any namespace.

Records are cut out of the bytes and parsed one by one. So a fault costs one record and not the rest of
the file, each record can have its own character set, and no parser ever sees a DTD.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from lxml import etree

from comarc_server.records.charsets.codecs import decode
from comarc_server.records.model import Field, Subfield
from comarc_server.records.outcomes import UnreadableFile
from comarc_server.records.readers.segments import Segment, cut_segments
from comarc_server.records.readers.stages import (
    ParsedFields,
    RecordBytes,
    UnreadableRecord,
    reject_missing_end,
    reject_oversized,
)
from comarc_server.records.repairs import CONTROLS_REMOVED

_PREFIX = rb"(?:[\w.-]{1,64}:)?"
_RECORD_TAG = re.compile(rb"<(/?)" + _PREFIX + rb"(record|rec|r|recordData)(?:\s[^<>]*|/)?>", re.IGNORECASE)
# Text in which a record tag means nothing. A CDATA section that holds markup is a packed record.
_OPAQUE = (
    rb"""<!--.*?(?:-->|\Z)|<!\[CDATA\[(?!\s*<).*?(?:]]>|\Z)|<!ENTITY(?>(?:[^<>"']++|"[^"]*+"|'[^']*+')*)>"""
)
_BOUNDARY = re.compile(_RECORD_TAG.pattern + b"|" + _OPAQUE, re.DOTALL | re.IGNORECASE)
_MARC_NAME = _PREFIX + rb"(?:leader|controlfield|datafield|lab|cf|df|[cd][0-9]{3})[\s>/]"
_MARC_ELEMENT = re.compile(b"<" + _MARC_NAME, re.IGNORECASE)
_ESCAPED_MARC_ELEMENT = re.compile(b"&lt;" + _MARC_NAME, re.IGNORECASE)
_START_TAG = re.compile(rb"<([A-Za-z_][\w.:-]{0,127})(?:\s[^<>]*?)?(/?)>")

_USED_PREFIX = re.compile(r"(?:<|\s)(?!xml)([A-Za-z_][\w.-]{0,63}):(?=[A-Za-z_])", re.ASCII)
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#(?:x0*(?:[0-8bcef]|1[0-9a-f]|fff[ef])|0*(?:[0-8]|1[124-9]|2[0-9]|3[01]));",
    re.IGNORECASE,
)
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[.*?(?:]]>|\Z))|&(?!#?\w+;)", re.DOTALL)
# UNIMARC slim's names, in MARCXML's words.
_NAMES = {"lab": "leader", "cf": "controlfield", "df": "datafield", "sf": "subfield", "s1": "embeddeddata"}
# TurboMARC puts the tag or the code in the element's name: `d200`, `sa`.
_TURBO_NAMES = {"l": "leader", "c": "controlfield", "d": "datafield", "s": "subfield"}
_TURBO_NAME = re.compile(r"([cd])([0-9A-Za-z]{3})?|(s)([0-9A-Za-z])?|(l)")


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    """Cut a file into records at their tags."""
    parts = _cut_at_record_tags(blocks, limit)
    first = _, prolog, tag = next(parts)
    root, *inner = _START_TAG.findall((prolog or b"") + tag) or [(b"", b"")]
    has_records = False
    opening = b""
    for offset, content, tag in chain([first], parts):
        if cut := _cut_record(offset, opening, content, tag, limit):
            has_records = True
            yield cut
        opening = b"" if tag[:2] == b"</" else tag
    name, is_empty = root[0].decode(), bool(root[1])
    if not has_records and (inner or not name.endswith("collection")):
        local_name = name.rpartition(":")[2]
        raise UnreadableFile(f"it seems to be XML with the root <{local_name}>, and holds no MARC records")
    is_wrapper = name and not is_empty and not _RECORD_TAG.match(b"<%s>" % root[0])
    if is_wrapper and content is not None and b"</" + root[0] not in content:
        yield reject_missing_end(offset + len(content), f"</{name}>")


def _cut_record(
    offset: int, opening: bytes, content: bytes | None, tag: bytes, limit: int
) -> RecordBytes | None:
    """Return what lies between two record tags, unless it is only SRU's or OAI's wrapping."""
    if content is None:
        return reject_oversized(offset - len(opening), limit)
    if _MARC_ELEMENT.search(content):
        return RecordBytes(offset - len(opening), opening + content + (tag if tag[:2] == b"</" else b""))
    if b"recordData" in opening and _ESCAPED_MARC_ELEMENT.search(content):
        return RecordBytes(offset, _unescape(content))
    return None


def _cut_at_record_tags(blocks: Iterable[bytes], limit: int) -> Iterator[Segment]:
    start: int | None = None
    content: bytearray | None = bytearray()
    for offset, text, boundary in cut_segments(blocks, _BOUNDARY, limit):
        start = offset if start is None else start
        if content is None or text is None or len(content) + len(text) > limit:
            content = None
        else:
            content += text + boundary if boundary[:3] == b"<![" else text
        if boundary[:2] != b"<!":
            yield start, None if content is None else bytes(content), boundary
            start, content = None, bytearray()


def _unescape(content: bytes) -> bytes:
    """Undo the second escaping that SRU's `string` packing adds."""
    for entity, character in (b"&lt;", b"<"), (b"&gt;", b">"), (b"&quot;", b'"'), (b"&apos;", b"'"):
        content = content.replace(entity, character)
    return re.sub(rb"<\?xml[^<>]*>", b"", content.replace(b"&amp;", b"&")).strip()


def parse(raw: bytes, charset: str) -> ParsedFields:
    """Parse the bytes of one record into its leader and fields."""
    if not _RECORD_TAG.match(raw):
        raise UnreadableRecord("its fields stand outside any record element")
    parsed = ParsedFields("", [])
    root = _parse_with_repairs(decode(raw, charset), parsed.warnings)
    if _read_name(root) == "r":
        _rename_turbomarc(root)
    for element in root:
        if _read_name(element) == "leader":
            parsed.leader = _read_text(element)
        else:
            parsed.fields += _read_fields(element, parsed.warnings)
    return parsed


def _rename_turbomarc(record: etree._Element) -> None:
    """Give each element the name and the attributes that it has in MARCXML."""
    for element in record.iterdescendants():
        if found := _TURBO_NAME.fullmatch(str(element.tag).rpartition("}")[2]):
            letter, *code = filter(None, found.groups())
            element.tag = _TURBO_NAMES[letter]
            element.set("code" if letter == "s" else "tag", code[0] if code else element.get("code", ""))


def _parse_with_repairs(text: str, warnings: list[str]) -> etree._Element:
    try:
        return _parse(text)
    except etree.XMLSyntaxError:
        text, controls = _CONTROL.subn(lambda found: "\n" if found[0] in "\v\f" else "", text)
        escaped = _BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text)
    if controls:
        warnings.append(CONTROLS_REMOVED)
    if escaped != text:
        warnings.append("a bare & in XML was read as text")
    # The file declared its prefixes further out.
    prefixes = "".join(f' xmlns:{name}="urn:{name}"' for name in set(_USED_PREFIX.findall(escaped)))
    try:
        return _parse(f"<file{prefixes}>{escaped}</file>")[0]
    except etree.XMLSyntaxError as error:
        if entity := re.match("Entity '(.*?)' not defined", error.msg):
            raise UnreadableRecord(
                f"it uses the entity &{entity[1]}; and entities are never expanded"
            ) from None
        if not re.search(r"</([\w.-]+:)?r(ec|ecord)?\s*>\s*$", text, re.IGNORECASE):
            raise UnreadableRecord("it is cut short: its record element is not closed") from None
        raise UnreadableRecord(f"its XML is not well-formed: {error.msg} of the record") from None


def _parse(text: str) -> etree._Element:
    # A parser serves one thread, and a new one costs little.
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    return etree.fromstring(text.encode(), parser)


def _read_fields(element: etree._Element, warnings: list[str]) -> list[Field]:
    name, get = _read_name(element), element.get
    tag = get("tag") or get("t") or ""
    if name == "controlfield" and not len(element):
        return [Field(tag, data=_read_text(element))]
    if name not in ("datafield", "controlfield"):
        warnings.append("an XML element that is no field was left out")
        return []
    indicators = (get("ind1") or get("i1") or " ")[0] + (get("ind2") or get("i2") or " ")[0]
    subfields: list[Subfield] = []
    loose = [element.text or ""]
    for child in element:
        subfields += _read_subfields(child, warnings)
        loose.append(child.tail or "")
    return [Field(tag, indicators, tuple(subfields), "".join(loose).strip() or None)]


def _read_subfields(element: etree._Element, warnings: list[str]) -> list[Subfield]:
    if _read_name(element) != "embeddeddata":
        return [(element.get("code") or element.get("c") or "", _read_text(element))]
    subfields: list[Subfield] = []
    for field in (field for child in element for field in _read_fields(child, warnings)):
        subfields += [("1", field.tag + (field.data or field.indicators)), *field.subfields]
    return subfields


def _read_name(element: etree._Element) -> str:
    name = str(element.tag).rpartition("}")[2].lower()
    return _NAMES.get(name, name)


def _read_text(element: etree._Element) -> str:
    return "".join(element.itertext()) if len(element) else element.text or ""
