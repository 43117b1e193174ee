"""From a file to the bytes of the catalogues in it: through gzip, zip and UTF-16."""

import codecs
import re
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import IO, NamedTuple

from comarc_server.records.outcomes import UnreadableFile
from comarc_server.records.readers.file_formats import refuse_other_format

BLOCK_BYTES = 256 * 1024
# Catalogues pack some 5 to 40 times. Past both of these figures an archive is taken to have no end.
MAX_RATIO = 200
MAX_BYTES_AT_ANY_RATIO = 16_000_000
MAX_DEPTH = 3

_WIDE = {
    "utf-32-le": rb"\xff\xfe\x00\x00|(?:[^\x00]\x00{3}){2}",
    "utf-32-be": rb"\x00\x00\xfe\xff|(?:\x00{3}[^\x00]){2}",
    "utf-16-le": rb"\xff\xfe|(?:[\t-~]\x00){2}",
    "utf-16-be": rb"\xfe\xff|(?:\x00[\t-~]){2}",
}
_BESIDE_THE_RECORDS = re.compile(
    r"(^|/)(__MACOSX/|\.[^/]*$|readme|licen[cs]e|thumbs\.db)|(/|\.pdf|\.md|\.html?|\.docx?|\.xsd|\.xsl)$",
    re.IGNORECASE,
)
_OFFICE_PARTS = {"xl/workbook.xml": "an Excel workbook", "word/document.xml": "a Word document"}


class Member(NamedTuple):
    """One unpacked file: the input itself, or a file in an archive."""

    name: str
    head: bytes
    blocks: Iterator[bytes]
    """All of its bytes, the head too."""
    wide_charset: str
    """What it was in, if the bytes have been turned into UTF-8."""


class Unpacker:
    """Unpacks one file, and refuses it if far more comes out than went in."""

    def __init__(self) -> None:
        self._packed = self._unpacked = 0

    def unpack(self, file: IO[bytes], name: str) -> Iterator[Member]:
        """Yield the file itself, or each file that is packed in it."""
        return self._unpack(self._read(file), name, depth=0)

    def _unpack(self, blocks: Iterator[bytes], name: str, depth: int) -> Iterator[Member]:
        head, blocks = _peek(blocks)
        if depth == MAX_DEPTH and head.startswith((b"\x1f\x8b", b"PK\x03\x04")):
            raise UnreadableFile(f"its archives are nested more than {MAX_DEPTH} deep")
        if head.startswith(b"\x1f\x8b"):
            yield from self._unpack(self._count(_gunzip(blocks)), name, depth + 1)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            for inner_name, inner in _unzip(blocks):
                yield from self._unpack(self._count(inner), f"{name}/{inner_name}", depth + 1)
        elif wide := find_wide_charset(head):
            yield Member(name, *_peek(_recode_as_utf8(blocks, wide)), wide[:6])
        else:
            yield Member(name, head, blocks, "")

    def _read(self, file: IO[bytes]) -> Iterator[bytes]:
        for block in iter(partial(file.read, BLOCK_BYTES), b""):
            self._packed += len(block)
            yield block

    def _count(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        for block in blocks:
            self._unpacked += len(block)
            _refuse_endless(self._packed, self._unpacked)
            yield block


def _refuse_endless(packed: int, unpacked: int) -> None:
    if unpacked > max(MAX_BYTES_AT_ANY_RATIO, MAX_RATIO * packed):
        raise UnreadableFile(
            f"it unpacks to more than {MAX_RATIO} times its size; if that is right, unpack it first"
        )


def _peek(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    head = bytearray()
    for block in blocks:
        head += block
        if len(head) >= BLOCK_BYTES:
            break
    return bytes(head), chain([bytes(head)], blocks)


def _gunzip(blocks: Iterator[bytes]) -> Iterator[bytes]:
    stream = zlib.decompressobj(wbits=31)
    taken = given = 0
    try:
        for packed in blocks:
            taken += len(packed)
            while packed:
                if stream.eof:  # gzip files may be put end to end, and padded
                    if not (packed := packed.lstrip(b"\x00")):
                        break
                    stream = zlib.decompressobj(wbits=31)
                block = stream.decompress(packed, BLOCK_BYTES)
                packed = stream.unused_data if stream.eof else stream.unconsumed_tail
                given += len(block)
                _refuse_endless(taken - len(packed), given)
                yield block
        yield stream.flush()
    except zlib.error:
        raise UnreadableFile("the gzip archive is damaged") from None
    if not stream.eof:
        raise UnreadableFile("the gzip archive is cut short")


def _unzip(blocks: Iterator[bytes]) -> Iterator[tuple[str, Iterator[bytes]]]:
    import tempfile
    import zipfile

    def read_entry(entry: zipfile.ZipInfo) -> Iterator[bytes]:
        _refuse_endless(entry.compress_size, entry.file_size)
        if entry.flag_bits & 1:
            raise UnreadableFile("the zip archive needs a password; unpack it first")
        # Python cannot unpack the other methods in bounded memory.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnreadableFile("the zip archive is packed by an unusual method; unpack it first")
        try:
            with archive.open(entry) as member:
                yield from iter(partial(member.read, BLOCK_BYTES), b"")
        except damage:
            raise UnreadableFile("the zip archive is damaged") from None

    damage = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)
    # A zip's list of contents is at its end, and the input may be a pipe.
    with tempfile.TemporaryFile() as copy:
        copy.writelines(blocks)
        try:
            archive = zipfile.ZipFile(copy)
        except damage:
            raise UnreadableFile("the zip archive is damaged or cut short") from None
        for name in archive.namelist():
            if name in _OFFICE_PARTS or name == "mimetype":
                raise refuse_other_format(_OFFICE_PARTS.get(name, "an office document or an e-book"))
        entries = [entry for entry in archive.infolist() if not _BESIDE_THE_RECORDS.search(entry.filename)]
        if not entries:
            raise UnreadableFile("it is a zip archive with no catalogue in it")
        for entry in entries:
            yield "".join(filter(str.isprintable, entry.filename)), read_entry(entry)


def find_wide_charset(head: bytes) -> str:
    """Name the form of UTF-16 or UTF-32 that a file opens in, or return nothing."""
    return next((charset for charset, opening in _WIDE.items() if re.match(opening, head)), "")


def _recode_as_utf8(blocks: Iterator[bytes], charset: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(blocks, charset):
            yield text.encode()
    except UnicodeDecodeError as error:
        raise UnreadableFile(
            f"it opens as {charset.upper()} but does not go on so ({error.reason})"
        ) from None
