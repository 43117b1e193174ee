"""The first stage of reading: a file into raw records, each with its place and its character set."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress

import msgspec

from comarc_server.records.charsets.codecs import UnknownCharset, find_charset
from comarc_server.records.charsets.detection import CharsetDetector, UnclearCharset, find_evident_charset
from comarc_server.records.outcomes import Place, UnreadableFile
from comarc_server.records.readers.file_formats import FileFormat, detect_format, import_reader
from comarc_server.records.readers.stages import RecordBytes
from comarc_server.records.readers.unpacking import Member

# How far ahead a legacy character set is sampled: until either figure is reached.
_SAMPLE_RECORDS = 300
_SAMPLE_BYTES = 16_000_000
_BYTES_OF_BOOKKEEPING = 150
_ADVICE = "name the character set with --encoding"
_NOT_UTF8 = f"unlike the rest of the file it is not UTF-8; if it is not damaged, {_ADVICE}"
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


class RawRecord(msgspec.Struct, frozen=True, gc=False):
    """An unparsed record with its place, format and character set. Another process can parse it."""

    file_format: FileFormat
    place: Place
    raw: bytes
    charset: str
    """`utf-16` and `utf-32` say what the file was in; the bytes are then UTF-8 already."""
    fault: str = ""
    """Why it is rejected unread."""


def split_members(
    members: Iterable[Member], encoding: str | None, max_record_bytes: int
) -> Iterator[RawRecord]:
    """Cut each unpacked file into raw records. Reject other files, or raise if none has records."""
    other_files = []
    has_catalogue = False
    for member in members:
        try:
            file_format = detect_format(member.head)
        except UnreadableFile as error:
            other_files.append(RawRecord(FileFormat.LINES, Place(member.name, 0, 0), b"", "", error.reason))
            continue
        has_catalogue = True
        records = import_reader(file_format).split(member.blocks, max_record_bytes)
        try:
            with_charsets = _CharsetAssigner(records, encoding, member.head)
            for number, (cut, charset) in enumerate(with_charsets, start=1):
                place = Place(member.name, number, cut.offset)
                yield RawRecord(file_format, place, cut.raw, member.wide_charset or charset, cut.fault)
        except UnreadableFile as error:
            raise UnreadableFile(error.reason, member.name) from None
    if not has_catalogue:
        raise UnreadableFile(other_files[0].fault, other_files[0].place.file)
    yield from other_files


class _CharsetAssigner:
    """Gives each record its character set, and reads ahead where one record does not show it."""

    def __init__(self, records: Iterator[RecordBytes], encoding: str | None, head: bytes) -> None:
        self._records = records
        self._ahead: deque[RecordBytes] = deque()
        self._encoding = encoding
        self._detector = CharsetDetector(_read_declaration(head))
        self._in_utf8 = 0  # This counts the records so far that are UTF-8 and more than ASCII.
        self._unclear = 0  # This counts the records ahead that were sampled without a result.

    def __iter__(self) -> Iterator[tuple[RecordBytes, str]]:
        while cut := self._take_next():
            if charset := find_evident_charset(cut.raw, self._encoding):
                self._in_utf8 += not cut.raw.isascii()
                self._detector.note_evident(charset)
            else:
                charset = self._detector.find_agreed_charset(cut.raw) or self._detect(cut)
            if charset:
                yield cut, charset
            else:
                yield msgspec.structs.replace(cut, fault=_NOT_UTF8), ""

    def _take_next(self) -> RecordBytes | None:
        return self._ahead.popleft() if self._ahead else next(self._records, None)

    def _detect(self, cut: RecordBytes) -> str | None:
        if not self._unclear:
            sample, in_utf8 = self._sample(cut)
            try:
                return self._detector.detect(sample)
            except UnclearCharset as unclear:
                # A few odd records do not stop a file that is UTF-8.
                if self._in_utf8 + in_utf8 < len(sample):
                    raise UnreadableFile(f"{unclear}; {_ADVICE}") from None
            self._unclear = len(sample)
        self._unclear -= 1
        return None

    def _sample(self, first: RecordBytes) -> tuple[list[bytes], int]:
        """Collect the legacy records from here on, and count those in UTF-8 that lie among them."""
        sample = [first.raw]
        size = in_utf8 = 0
        for cut in self._look_ahead():
            size += len(cut.raw) + _BYTES_OF_BOOKKEEPING
            if evident := find_evident_charset(cut.raw, None):
                in_utf8 += not cut.raw.isascii()
                self._detector.note_evident(evident)
            else:
                sample.append(cut.raw)
            if len(sample) >= _SAMPLE_RECORDS or size >= _SAMPLE_BYTES:
                break
        return sample, in_utf8

    def _look_ahead(self) -> Iterator[RecordBytes]:
        yield from self._ahead
        for cut in self._records:
            self._ahead.append(cut)
            yield cut


def _read_declaration(head: bytes) -> str | None:
    with suppress(UnknownCharset):
        if found := _DECLARATION.match(head):
            charset = find_charset(found[1].decode())
            return None if charset.startswith(("utf", "ascii")) else charset
    return None
