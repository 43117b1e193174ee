"""Reading line text: a field on each line, in any of these styles.

COBISS, below a line `1. ID=1234`:        200 0# [a]Na klancu  [f]Ivan Cankar
YAZ:                                      200 0  $a Na klancu $f Ivan Cankar
The UNIMARC manual:                       200 0#$aNa klancu$fIvan Cankar
MarcEdit:                                 =200  0\\$aNa klancu$fIvan Cankar
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from comarc_server.records.charsets.codecs import decode
from comarc_server.records.lines import BARE_LEADER, read_mnemonics
from comarc_server.records.model import Field
from comarc_server.records.readers.segments import cut_segments
from comarc_server.records.readers.stages import ParsedFields, RecordBytes, UnreadableRecord, reject_oversized
from comarc_server.records.readers.subfield_marks import BLANKS, SubfieldStyle

_ID = r"(?:[0-9]{1,7}\.[ \t]*)?(?:COBISS\.[A-Z]{2}-)?ID[ \t]*[=:][ \t]*(?P<id>\S+)"
_LEADER = rf"(?:=?(?:LDR|LEADER|LAB)[ \t]+|(?:000 +?)?(?={BARE_LEADER.pattern}))(?P<leader>.*)"
# A tag of digits may run into its indicators. One of letters is local, and is told by what is around it.
_TAG = (
    r"[0-9]{3}(?=[ \t#\\_$\[]|[0-9|][0-9|#\\_ ] ?[$\[]|$)|(?<==)[0-9A-Za-z]{3}|[0-9A-Z]{3}(?= .{0,16} [$\[])"
)
_LINE = re.compile(rf"{_LEADER}|[ \t]*(?:{_ID}|(?P<marcedit>=)?(?P<tag>{_TAG})(?P<rest>.*))")
LINE = re.compile(_LINE.pattern.encode())
_LINE_ENDS = re.compile(rb"[\r\n](?:[ \t\r\n]*[\r\n])?")
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()
_NO_BREAK_LAYOUT = re.compile(rb"=?[0-9]{3}[ \t0-9#\\_]{0,6}\xc2\xa0(?:[ \t0-9#\\_]|\xc2\xa0){0,12}[$\[]")
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_BEFORE_SUBFIELDS = re.compile(r"[^$\[]{0,20}(?=\$\S|\[\w\])")
_BLANK_SIGNS = str.maketrans("#\\_□", "    ")
_ONE_TO_A_RECORD = (b"000", b"001", b"100", b"200")


@dataclass
class _RecordLines:
    """The lines of one record that have been read so far."""

    offset: int
    size: int = 0
    raw: bytearray = field(default_factory=bytearray)
    seen: set[bytes] = field(default_factory=set)
    last_tag: bytes = b""

    def ends_before(self, name: bytes, after_blank_line: bool) -> bool:
        """Tell whether this line starts a new record. Some files have no blank lines, and some have many."""
        if not self.seen:
            return after_blank_line or bool(name)
        if name in (b"id", b"leader"):
            return name in self.seen or bool(self.last_tag)
        is_again = name in self.seen and name in _ONE_TO_A_RECORD
        if after_blank_line:
            return not name or is_again or (name <= b"200" and name < self.last_tag)
        return is_again and name < b"010" <= self.last_tag

    def cut(self, limit: int) -> RecordBytes:
        if self.size > limit:
            return reject_oversized(self.offset, limit)
        return RecordBytes(self.offset, bytes(self.raw))


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    """Cut a file into records at the lines that start one."""
    record: _RecordLines | None = None
    after_blank_line = False
    for offset, text, line_ends in cut_segments(blocks, _LINE_ENDS, limit):
        line = b"?" if text is None else text.removeprefix(_BYTE_ORDER_MARK).rstrip(b"\x1a")
        if _NO_BREAK_SPACE in line:
            line = replace_no_break_spaces(line)
        if line.strip() and not line.startswith(b"#"):
            name = _name_line(line)
            if record and record.ends_before(name, after_blank_line):
                yield record.cut(limit)
                record = None
            record = record or _RecordLines(offset)
            record.size += limit + 1 if text is None else len(line) + len(line_ends)
            if record.size <= limit:
                record.raw += line + line_ends
            if name:
                record.seen.add(name)
            if name.isdigit():
                record.last_tag = name
            after_blank_line = False
        after_blank_line |= line_ends not in (b"\n", b"\r", b"\r\n", b"\r\r\n")
    if record:
        yield record.cut(limit)


def replace_no_break_spaces(line: bytes) -> bytes:
    """Turn no-break spaces into blanks if one precedes the first subfield, as in text from a web page."""
    return line.replace(_NO_BREAK_SPACE, b" ") if _NO_BREAK_LAYOUT.match(line) else line


def _name_line(line: bytes) -> bytes:
    """Return the line's tag, `id` or `leader`. Any other line has an empty name."""
    found = LINE.match(line)
    if not found:
        return b""
    return found["tag"] or (b"id" if found["id"] else b"leader")


def parse(raw: bytes, charset: str) -> ParsedFields:
    """Parse the lines of one record into its leader and fields."""
    lines = _unwrap(decode(raw, charset))
    leader = next((_read_leader(line["leader"]) for line in lines if line["leader"]), "")
    style = SubfieldStyle([line["rest"] for line in lines if line["tag"]], has_leader=bool(leader))
    fields = [_read_field(line, style) for line in lines if line["tag"]]
    # The line above the record serves as a control field 001 does.
    if not any(field.tag == "001" and field.data for field in fields):
        fields[:0] = [Field("001", data=line["id"]) for line in lines if line["id"]]
    return ParsedFields(leader, fields)


def _read_leader(text: str) -> str:
    """Read a leader, and put back the blanks that a line loses at either end."""
    leader = text.strip().translate(_BLANK_SIGNS)
    if leader[:1].isalpha():
        leader = " " * 5 + leader
    return leader + " " if leader.endswith("450") else leader


def _unwrap(text: str) -> list[re.Match[str]]:
    """Join each indented line that is not a field to the field above it."""
    lines: list[list[str]] = []
    for line in re.findall(r"[^\r\n]+", text):
        if _LINE.match(line):
            lines.append([line])
        elif lines and line[0] in " \t" and line.strip():
            lines[-1].append(line.strip())
        elif line.strip():
            raise UnreadableRecord(f"the line {line[:40]!r} is not a field")
    joined = (parts[0] if len(parts) == 1 else " ".join(map(str.strip, parts)) for parts in lines)
    return [found for line in joined if (found := _LINE.match(line))]


def _read_field(line: re.Match[str], style: SubfieldStyle) -> Field:
    tag, is_marcedit = line["tag"], bool(line["marcedit"])
    rest = re.sub("^ {1,2}" if is_marcedit else "^[ \t]", "", line["rest"])
    head = _BEFORE_SUBFIELDS.match(rest)
    if head and len(read_mnemonics("".join(head[0].split()))) <= 2:
        return Field(
            tag, _read_indicators(head[0]), style.read_subfields(tag, rest[head.end() :], is_marcedit)
        )
    if tag < "010":
        data = rest.strip(BLANKS)
        return Field(tag, data=read_mnemonics(data.rstrip("\\") if is_marcedit else data))
    # Text that has no code of its own is left with the indicators, to be repaired.
    found = re.search(r"\$\w|\[[a-z]\]\S", rest)
    start = found.start() if found else len(rest)
    subfields = style.read_subfields(tag, rest[start:], is_marcedit) if found else ()
    return Field(tag, rest[:2].translate(_BLANK_SIGNS) + rest[2:start], subfields)


def _read_indicators(text: str) -> str:
    """Read the indicators. Two signs may stand anywhere; the column shows which a single sign is."""
    signs = "".join(text.split())
    if len(read_mnemonics(signs)) < 2:
        signs = signs if text[:1].strip() else f" {signs}"
    return read_mnemonics(signs.translate(_BLANK_SIGNS)).ljust(2)
