"""Detecting the format of a file from its first bytes."""

import re
from collections.abc import Callable, Iterable, Iterator
from enum import StrEnum
from functools import cache
from importlib import import_module
from typing import Protocol, cast

from comarc_server.records.outcomes import UnreadableFile
from comarc_server.records.readers.lines import LINE, replace_no_break_spaces
from comarc_server.records.readers.stages import ParsedFields, RecordBytes
from comarc_server.rules import Table, read_rules

_DIRECTORY = re.compile(rb"[0-9]{9}\x1e")
_SUBFIELD_MARK = re.compile(rb"\$[0-9a-z]|\[[0-9a-z]\]")


class Reader(Protocol):
    """What the module of each file format offers."""

    split: Callable[[Iterable[bytes], int], Iterator[RecordBytes]]
    parse: Callable[[bytes, str], ParsedFields]


class FileFormat(StrEnum):
    """A format that can be read. Its name is that of its reader's module, and its value is its suffix."""

    ISO2709 = ".mrc"
    XML = ".xml"
    JSON = ".json"
    LINES = ".txt"
    BISIS = ".bisis.txt"
    IRBIS = ".irbis.txt"
    ALEPH = ".seq"


_OPENINGS = {
    FileFormat.BISIS: rb"[0-9]{3}[ -~]{2}\x1f[^\r\n]*\x1e[0-9]{3}",
    FileFormat.IRBIS: rb"#[0-9]{1,5}: [^\r\n]*\s+#[0-9]{1,5}: ",
    FileFormat.ALEPH: rb"[0-9]{9} \w{3}.. [A-Z] ",
}


class _OtherFormats(Table, frozen=True):
    """The first bytes of files that are not catalogues, from config/other-files.toml."""

    openings: dict[str, str]


@cache
def import_reader(file_format: FileFormat) -> Reader:
    """Import a format's reader on first use, so that most commands do not need lxml."""
    return cast(Reader, import_module(f"{__package__}.{file_format.name.lower()}"))


def detect_format(head: bytes) -> FileFormat:
    text = head.removeprefix(b"\xef\xbb\xbf").lstrip()
    if not text:
        raise UnreadableFile("it is empty")
    if re.match(rb"<(?!!doctype html|html)[?!A-Za-z_]", text, re.IGNORECASE):
        return FileFormat.XML
    if re.match(rb'\{\s*["}]|\[\s*(?:["{\[\]]|\d+\s*,)', text):
        return FileFormat.JSON
    if b"\x1e" in text and text[257:262] != b"ustar" and _DIRECTORY.search(text.translate(None, b"\r\n")):
        return FileFormat.ISO2709
    if found := next((known for known, opening in _OPENINGS.items() if re.match(opening, text)), None):
        return found
    if _is_line_text(text):
        return FileFormat.LINES
    raise refuse_other_format(_guess_other_format(text))


def refuse_other_format(seems: str) -> UnreadableFile:
    return UnreadableFile(f"it seems to be {seems}, not ISO 2709, MARC XML, MARC-in-JSON or line text")


def _is_line_text(text: bytes) -> bool:
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith(b"#")][:200]
    known = [found for line in lines if (found := LINE.match(replace_no_break_spaces(line)))]
    is_marc = any(found["leader"] or _SUBFIELD_MARK.search(found[0][:30]) for found in known)
    return is_marc and 2 * len(known) >= len(lines)


def _guess_other_format(head: bytes) -> str:
    text = head.decode("latin-1")
    openings = read_rules("other-files", _OtherFormats).openings
    return next(seems for seems, opening in openings.items() if re.match(opening, text, re.DOTALL))
