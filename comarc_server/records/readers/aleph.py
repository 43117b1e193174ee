"""Reading Aleph's sequential format: `000000001 2001  L $$aTitle$$fAuthor`.

Each line has the record's number, the tag, two indicators and a script code. A blank is written `^`.
"""

import re
from collections.abc import Iterable, Iterator

from comarc_server.records.charsets.codecs import decode
from comarc_server.records.model import Field
from comarc_server.records.readers.segments import group_lines
from comarc_server.records.readers.stages import ParsedFields, RecordBytes, UnreadableRecord

_LINE = re.compile(r"[0-9]{9} (?P<tag>\w{3})(?P<indicators>..) [A-Z](?: (?P<text>.*))?")
_SUBFIELD = re.compile(r"\$\$(.)(.*?)(?=\$\$|\Z)")
# Aleph cuts a long field into several. After `^^` a subfield goes on, and after `^` a new one begins.
_SAME_SUBFIELD, _SAME_FIELD = ("9", "^^"), ("9", "^")
_ALEPHS_OWN = ("FMT", "DEL")


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    """Cut a file into records where the number changes."""
    return group_lines(blocks, limit, lambda first, _, line: line[:9].isdigit() and line[:9] != first[:9])


def parse(raw: bytes, charset: str) -> ParsedFields:
    """Parse the lines of one record into its leader and fields."""
    parsed, lines = ParsedFields("", []), re.findall(r"[^\r\n]+", decode(raw, charset))
    for line in lines:
        if not (found := _LINE.fullmatch(line)):
            raise UnreadableRecord(f"the line {line[:40]!r} is not a field")
        tag, text = found["tag"], found["text"] or ""
        if tag == "LDR":
            parsed.leader = text.replace("^", " ").replace("-", " ")
        elif tag not in _ALEPHS_OWN:
            _add_field(parsed.fields, tag, found["indicators"], text)
    if parsed.leader and any(line[10:13] == "DEL" for line in lines):
        parsed.leader = f"{parsed.leader[:5]}d{parsed.leader[6:]}"
    if not any(field.tag == "001" and field.data for field in parsed.fields):
        parsed.fields.insert(0, Field("001", data=lines[0][:9]))
    return parsed


def _add_field(fields: list[Field], tag: str, indicators: str, text: str) -> None:
    subfields = _SUBFIELD.findall(text.rstrip())
    if not subfields:
        fields.append(Field(tag, data=text.replace("^", " ")))
    elif subfields[0] in (_SAME_SUBFIELD, _SAME_FIELD) and fields and fields[-1].tag == tag:
        before, rest = list(fields[-1].subfields), subfields[1:]
        if subfields[0] == _SAME_SUBFIELD and before and rest:
            before[-1] = before[-1][0], f"{before[-1][1].removesuffix('^')} {rest.pop(0)[1]}"
        fields[-1] = fields[-1].with_subfields(before + rest)
    else:
        if tag[0] == "1":
            subfields = [(code, value.replace("^", " ")) for code, value in subfields]
        fields.append(Field(tag, indicators.replace("^", " "), tuple(subfields)))
