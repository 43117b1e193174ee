"""Reading ISO 2709. Terminators are trusted before lengths, which exports often get wrong."""

import re
from collections.abc import Iterable, Iterator

from comarc_server.records.charsets.codecs import decode
from comarc_server.records.model import Field
from comarc_server.records.readers.directory import unpack
from comarc_server.records.readers.segments import cut_segments
from comarc_server.records.readers.stages import ParsedFields, RecordBytes, reject_oversized
from comarc_server.records.repairs import is_sound_text

# What stands between records: line ends, block padding, DOS's end of file, byte-order marks.
_PADDING = b" \t\r\n\x00\x1a\x1d\xef\xbb\xbf"
_FIELD_TERMINATOR = 0x1E
_BLANK_LENGTH = b" " * 5
_TERMINATOR = re.compile(rb"\x1d\x1d*")
_RECORD_START = re.compile(rb"\d{5}[ -~][a-z][ -~]{3}22\d{5}[ -~]{3}45[ -~]{2}\d{12}")
_SUBFIELD = re.compile("\x1f([^\x1f])([^\x1f]*)")
_SOUND_FIELDS = re.compile(
    r"(?>[ -~]{2}(?:\x1f[0-9A-Za-z] *+[^\x00-\x1f]++)+\x1e|[^\x00-\x1f]++\x1e)*",
)


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    """Cut a file into records at their terminators."""
    unfinished: _Unfinished | None = None
    for offset, raw, terminator in cut_segments(blocks, _TERMINATOR, limit - 1):
        if unfinished and raw and unfinished.continues_in(raw):
            unfinished.raw += raw + terminator[:1]
            if raw[-1] == _FIELD_TERMINATOR:
                yield from unfinished.finish()
                unfinished = None
            continue
        if unfinished:
            yield from unfinished.finish()
            unfinished = None
        if raw is None:
            yield reject_oversized(offset, limit)
        elif record := _strip_padding(raw):
            cut = RecordBytes(offset + len(raw) - len(record), raw + terminator[:1])
            if record[-1] != _FIELD_TERMINATOR:
                unfinished = _Unfinished(cut)
            elif record[:5] == b"%05d" % (len(record) + 1):
                yield cut
            else:
                yield from _separate(cut)
    if unfinished:
        yield from unfinished.finish()


class _Unfinished:
    """A record with a record terminator in the middle of a field. That may be a stray byte."""

    def __init__(self, start: RecordBytes) -> None:
        record = _strip_padding(start.raw)
        stated_length = int(record[:5]) if record[:5].isdigit() else 0
        self._offset = start.offset
        self._stated_end = len(start.raw) - len(record) + stated_length
        self.raw = bytearray(start.raw)

    def continues_in(self, raw: bytes) -> bool:
        """Tell whether the bytes lie within the length that the leader states, and start no record."""
        return len(self.raw) + len(raw) < self._stated_end and not _RECORD_START.search(raw)

    def finish(self) -> Iterator[RecordBytes]:
        return _separate(RecordBytes(self._offset, bytes(self.raw)))


def _strip_padding(raw: bytes) -> bytes:
    record = raw.lstrip(_PADDING)
    if record[:1].isalpha() and raw.endswith(_BLANK_LENGTH + record):
        return _BLANK_LENGTH + record
    return record


def _separate(cut: RecordBytes) -> Iterator[RecordBytes]:
    """Separate the records that have run together because a terminator is missing."""
    padding = len(cut.raw) - len(_strip_padding(cut.raw))
    # Digits that run on before a leader are its own overflowed length.
    cuts = [found.start() for found in _RECORD_START.finditer(cut.raw) if found.start() > padding + 2]
    for start, end in zip([0, *cuts], [*cuts, None], strict=True):
        yield RecordBytes(cut.offset + max(start - padding, 0), cut.raw[start:end])


def parse(raw: bytes, charset: str) -> ParsedFields:
    """Parse the bytes of one record into its leader and fields."""
    record = _strip_padding(raw)
    leader, tags, data, warnings = unpack(record)
    if b"\n" in raw[: -len(record)] or b"\r" in raw[: -len(record)]:
        warnings.append("line ends between records were skipped")
    text = data.decode() if charset == "utf-8" else decode(data, charset)
    is_sound = bool(_SOUND_FIELDS.fullmatch(text)) and is_sound_text(text)
    fields = []
    for tag, body in zip(tags, text.split("\x1e"), strict=False):
        start = body.find("\x1f")
        if start >= 0:
            fields.append(Field(tag, body[:start], tuple(_SUBFIELD.findall(body))))
        elif tag < "010":
            fields.append(Field(tag, "  ", (), body))
        else:
            fields.append(Field(tag, body))
            is_sound = False
    return ParsedFields(leader, fields, warnings, is_sound)
