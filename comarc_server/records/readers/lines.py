"""Reading line text: a field on each line, in any of these styles.

COBISS, with `ID=1234` above the record:  200 0# [a]Na klancu  [f]Ivan Cankar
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
from comarc_server.records.readers.segments import segments
from comarc_server.records.readers.stages import ParsedFields, RecordBytes, UnreadableRecord, oversized
from comarc_server.records.readers.subfield_marks import BLANKS, Style

_ID = r"(?:COBISS\.[A-Z]{2}-)?ID[ \t]*[=:][ \t]*(?P<id>[!-~]+)"
_LEADER = rf"(?:=?(?:LDR|LEADER|LAB)[ \t]+|(?:000 +?)?(?={BARE_LEADER.pattern}))(?P<leader>.*)"
# A tag of digits may run into its indicators. One of letters is local, and is told by what is around it.
_TAG = (
    r"[0-9]{3}(?=[ \t#\\_$\[]|[0-9|][0-9|#\\_ ] ?[$\[]|$)|(?<==)[0-9A-Za-z]{3}|[0-9A-Z]{3}(?= .{0,16} [$\[])"
)
_LINE = re.compile(rf"{_LEADER}|[ \t]*(?:{_ID}|(?P<marcedit>=)?(?P<tag>{_TAG})(?P<rest>.*))")
LINE = re.compile(_LINE.pattern.encode())
_LINE_ENDS = re.compile(rb"[\r\n](?:[ \t]*+[\r\n])*+")
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}".encode()
_NO_BREAK_LAYOUT = re.compile(rb"=?[0-9]{3}[ \t0-9#\\_]{0,6}\xc2\xa0(?:[ \t0-9#\\_]|\xc2\xa0){0,12}[$\[]")
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_BEFORE_SUBFIELDS = re.compile(r"[^$\[]{0,20}(?=\$\S|\[\w\])")
_BLANK_SIGNS = str.maketrans("#\\_□", "    ")
_ONE_TO_A_RECORD = (b"000", b"001", b"100", b"200")


@dataclass
class _Lines:
    """A record while its lines are gathered."""

    offset: int
    size: int = 0
    raw: bytearray = field(default_factory=bytearray)
    seen: set[bytes] = field(default_factory=set)
    last_tag: bytes = b""

    def ends_before(self, name: bytes, after_blank_line: bool) -> bool:
        """Blank lines alone do not decide: some files have none, and some have one after every line."""
        if not self.seen:
            return after_blank_line or bool(name)
        if name in (b"id", b"leader"):
            return name in self.seen or bool(self.last_tag)
        is_again = name in self.seen and name in _ONE_TO_A_RECORD
        if after_blank_line:
            return not name or is_again or (name <= b"200" and name < self.last_tag)
        return is_again and name < b"010" <= self.last_tag

    def cut(self, limit: int) -> RecordBytes:
        return (
            oversized(self.offset, limit) if self.size > limit else RecordBytes(self.offset, bytes(self.raw))
        )


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    record: _Lines | None = None
    after_blank_line = False
    for offset, text, line_ends in segments(blocks, _LINE_ENDS, limit):
        line = b"?" if text is None else text.removeprefix(_BYTE_ORDER_MARK).rstrip(b"\x1a")
        if _NO_BREAK_SPACE in line:
            line = replace_no_break_spaces(line)
        if line.strip() and not line.startswith(b"#"):
            name = _name(line)
            if record and record.ends_before(name, after_blank_line):
                yield record.cut(limit)
                record = None
            record = record or _Lines(offset)
            record.size += limit + 1 if text is None else len(line) + len(line_ends)
            if record.size <= limit:
                record.raw += line + line_ends
            if name:
                record.seen.add(name)
                record.last_tag = name if name.isdigit() else record.last_tag
            after_blank_line = False
        after_blank_line |= line_ends not in (b"\n", b"\r", b"\r\n", b"\r\r\n")
    if record:
        yield record.cut(limit)


def replace_no_break_spaces(line: bytes) -> bytes:
    """A line copied from a web page has no-break spaces for blanks, which shows before its first subfield."""
    return line.replace(_NO_BREAK_SPACE, b" ") if _NO_BREAK_LAYOUT.match(line) else line


def _name(line: bytes) -> bytes:
    """The tag, `id` or `leader`; empty for any other line."""
    found = LINE.match(line)
    if not found:
        return b""
    return found["tag"] or (b"id" if found["id"] else b"leader")


def parse(raw: bytes, charset: str) -> ParsedFields:
    lines = _unwrap(decode(raw, charset))
    leader = next((_leader(line["leader"]) for line in lines if line["leader"]), "")
    style = Style([line["rest"] for line in lines if line["tag"]], has_leader=bool(leader))
    fields = [_field(line, style) for line in lines if line["tag"]]
    # The line above the record serves as a control field 001 does.
    if not any(field.tag == "001" and field.data for field in fields):
        fields[:0] = [Field("001", data=line["id"]) for line in lines if line["id"]]
    return ParsedFields(leader, fields)


def _leader(text: str) -> str:
    """Blanks at either end of it do not survive in a line."""
    leader = text.strip().translate(_BLANK_SIGNS)
    return " " * 5 * leader[:1].isalpha() + leader + " " * leader.endswith("450")


def _unwrap(text: str) -> list[re.Match[str]]:
    """A line that is indented and is no field goes on with the field above it."""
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


def _field(line: re.Match[str], style: Style) -> Field:
    tag, is_marcedit = line["tag"], bool(line["marcedit"])
    rest = re.sub("^ {1,2}" if is_marcedit else "^[ \t]", "", line["rest"])
    head = _BEFORE_SUBFIELDS.match(rest)
    if head and len(read_mnemonics("".join(head[0].split()))) <= 2:
        return Field(tag, _indicators(head[0]), style.subfields(tag, rest[head.end() :], is_marcedit))
    if tag < "010":
        data = rest.strip(BLANKS)
        return Field(tag, data=read_mnemonics(data.rstrip("\\") if is_marcedit else data))
    # Text that has no code of its own is left with the indicators, to be repaired.
    found = re.search(r"\$\w|\[[a-z]\]\S", rest)
    start = found.start() if found else len(rest)
    subfields = style.subfields(tag, rest[start:], is_marcedit) if found else ()
    return Field(tag, rest[:2].translate(_BLANK_SIGNS) + rest[2:start], subfields)


def _indicators(text: str) -> str:
    """Two signs may stand anywhere among blanks; a single one is told by its column."""
    signs = "".join(text.split())
    if len(read_mnemonics(signs)) < 2:
        signs = signs if text[:1].strip() else f" {signs}"
    return read_mnemonics(signs.translate(_BLANK_SIGNS)).ljust(2)
