"""Reading the text export of IRBIS: `#200: ^ATitle^FAuthor`, with `*****` after each record.

Its fields follow UNIMARC only in part. config/irbis.toml lists the differences.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from operator import attrgetter

from comarc_server.records.charsets.codecs import decode
from comarc_server.records.leader import DEFAULT_LEADER
from comarc_server.records.model import Field
from comarc_server.records.readers.segments import group_lines
from comarc_server.records.readers.stages import ParsedFields, RecordBytes, UnreadableRecord
from comarc_server.rules import Table, key_by_tag, read_rules

_END = "*****"
_LINE = re.compile(r"#([0-9]+): ?(.*)")
_SUBFIELD = re.compile(r"\^(.)([^^]*)")
_WORKSHEET, _SHELF_CODE = "920", "903"


class _Difference(Table, frozen=True):
    """How a field of IRBIS differs from UNIMARC's."""

    to: str = ""
    indicators: str = "##"
    rename: dict[str, str] = {}
    join: str = ""


class _IrbisTables(Table, frozen=True):
    """The shape of config/irbis.toml."""

    levels: dict[str, str]
    fields: dict[str, _Difference]


@cache
def _read_tables() -> _IrbisTables:
    tables = read_rules("irbis", _IrbisTables)
    return _IrbisTables(tables.levels, key_by_tag(tables.fields))


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    """Cut a file into records after each line of asterisks."""
    return group_lines(blocks, limit, lambda _, last, __: last.startswith(_END.encode()))


def parse(raw: bytes, charset: str) -> ParsedFields:
    """Parse the lines of one record, and make the leader that IRBIS lacks."""
    *lines, end = re.findall(r"[^\r\n]+", decode(raw, charset))
    if not end.startswith(_END):
        raise UnreadableRecord(f"it is cut short: it does not end in {_END}")
    parsed = ParsedFields("", [])
    for line in lines:
        if not (found := _LINE.fullmatch(line.strip())):
            raise UnreadableRecord(f"the line {line[:40]!r} is not a field")
        if len(tag := found[1].zfill(3)) == 3 and tag >= "010":
            parsed.fields.append(_read_field(tag, found[2]))
        else:
            parsed.warnings.append("a field of IRBIS whose tag UNIMARC cannot have was left out")
    first = {field.tag: field.value("a") for field in reversed(parsed.fields)}
    level = _read_tables().levels.get(first.get(_WORKSHEET, ""), DEFAULT_LEADER[7])
    parsed.leader = DEFAULT_LEADER[:7] + level + DEFAULT_LEADER[8:]
    if record_id := first.get(_SHELF_CODE):
        parsed.fields.append(Field("001", data=record_id))
    parsed.fields.sort(key=attrgetter("tag"))
    return parsed


def _read_field(tag: str, text: str) -> Field:
    difference = _read_tables().fields.get(tag, _Difference())
    subfields: list[tuple[str, str]] = []
    for code, value in _SUBFIELD.findall(text if text.startswith("^") else f"^a{text}"):
        if code.lower() in difference.join and subfields:
            subfields[-1] = subfields[-1][0], f"{subfields[-1][1]} {value}"
        else:
            subfields.append((difference.rename.get(code.lower(), code.lower()), value))
    return Field(difference.to or tag, difference.indicators.replace("#", " "), tuple(subfields))
