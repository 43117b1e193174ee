"""Reading MARC-in-JSON, and the JSON of BISIS 5.

The records may be in an array, one a line, end to end, or any of these in a wrapper.
A record is found by how it opens, not by counting braces, so a damaged one does not hide the next.
"""

import json
import re
from collections.abc import Iterable, Iterator

from comarc_server.records.charsets.codecs import decode
from comarc_server.records.model import Field
from comarc_server.records.outcomes import UnreadableFile
from comarc_server.records.readers.bisis import with_number_as_id
from comarc_server.records.readers.segments import cut_segments
from comarc_server.records.readers.stages import (
    ParsedFields,
    RecordBytes,
    UnreadableRecord,
    reject_missing_end,
    reject_oversized,
)

_FLAT_VALUE = rb'"(?>(?:[^"\\]++|\\.)*)"|[\w.+-]++|\{[^{}]*+\}|\[[^][{}]*+\]'
_OTHER_MEMBER = rb'"(?!leader"|fields")[\w$@.-]++"\s*+:\s*+(?:%s)\s*+,\s*+' % _FLAT_VALUE
_MARC_MEMBER = rb'"leader"\s*+:|"fields"\s*+:\s*+\[\s*+[{\]]'
_RECORD_START = re.compile(rb"\{\s*+(?>(?:%s){0,20})(?:%s)" % (_OTHER_MEMBER, _MARC_MEMBER))
_PADDING = b" \t\r\n\x1a\xef\xbb\xbf"
# Control characters are let through, to be repaired like any others.
_DECODER = json.JSONDecoder(strict=False, parse_int=str, parse_float=str)


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    """Cut a file into records where their objects open."""
    parts = cut_segments(blocks, _RECORD_START, limit)
    _, before, opening = next(parts)
    before = (before or b"").strip(_PADDING)
    if not opening and before.translate(None, _PADDING) != b"[]":
        raise UnreadableFile("it seems to be JSON, but not MARC-in-JSON: no object has a leader or fields")
    if b'"subfields"' in before:
        yield RecordBytes(0, before, "the start of the record is damaged")
    for offset, rest, following in parts:
        start = offset - len(opening)
        if rest is None:
            yield reject_oversized(start, limit)
        else:
            yield RecordBytes(start, (opening + rest).rstrip(_PADDING + b","))
        if not following and before[:1] == b"[" and rest and not rest.rstrip(_PADDING).endswith(b"]"):
            yield reject_missing_end(offset + len(rest), "its closing ]")
        opening = following


def parse(raw: bytes, charset: str) -> ParsedFields:
    """Parse the bytes of one record into its leader and fields."""
    text = decode(raw, charset)
    try:
        record, end = _DECODER.raw_decode(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno} of the record"
        raise UnreadableRecord(
            f"its JSON is not well-formed: {error.msg.removesuffix(' at')} at {place}"
        ) from None
    except RecursionError:
        raise UnreadableRecord("its JSON is nested too deeply") from None
    if '"subfields"' in text[end:]:
        raise UnreadableRecord("fields follow the end of its JSON object")
    objects = _require_objects(record.get("fields", []), "fields")
    if objects and "name" in objects[0]:
        fields = list(map(_read_bisis_field, objects))
        return ParsedFields("", with_number_as_id(fields, _require_text(record.get("recordID"), "recordID")))
    fields = [_read_field(tag, content) for tag, content in _list_members(objects, "fields")]
    return ParsedFields(_require_text(record.get("leader"), "the leader"), fields)


def _read_field(tag: str, content: object) -> Field:
    what = f"field {tag[:20]!r}"
    if not isinstance(content, dict):
        return Field(tag, data=_require_text(content, what))
    indicators = _read_indicators(content, what)
    members = _list_members(content.get("subfields"), f"the subfields of {what}")
    return Field(tag, indicators, tuple((code, _require_text(value, what)) for code, value in members))


def _read_bisis_field(content: dict[str, object]) -> Field:
    """Read a field as BISIS 5 writes it, with `name` and `content`. An embedded field is a `secField`."""
    tag = _require_text(content.get("name"), "the name of a field")
    what, subfields = f"field {tag[:20]!r}", []
    for subfield in _require_objects(content.get("subfields") or [], f"the subfields of {what}"):
        if isinstance(inner := subfield.get("secField"), dict):
            embedded = _read_bisis_field(inner)
            subfields += [("1", embedded.tag + embedded.indicators), *embedded.subfields]
        else:
            code, value = (_require_text(subfield.get(key), what) for key in ("name", "content"))
            subfields.append((code, value))
    return Field(tag, _read_indicators(content, what), tuple(subfields))


def _read_indicators(content: dict[str, object], what: str) -> str:
    return "".join((_require_text(content.get(name), what) or " ")[0] for name in ("ind1", "ind2"))


def _list_members(objects: object, what: str) -> list[tuple[str, object]]:
    return [member for item in _require_objects(objects, what) for member in item.items()]


def _require_objects(objects: object, what: str) -> list[dict[str, object]]:
    if not isinstance(objects, list) or not all(isinstance(item, dict) for item in objects):
        raise UnreadableRecord(f"{what} should be a list of objects")
    return objects


def _require_text(value: object, what: str) -> str:
    if value is not None and not isinstance(value, str):
        raise UnreadableRecord(f"{what} holds something other than text")
    return value or ""
