"""The first stage of reading: a file into raw records, each with its place and its character set."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress

import msgspec

from comarc_server.records.charsets.codecs import UnknownCharset, charset_named
from comarc_server.records.charsets.judging import UnclearCharset, Verdict, evident_charset
from comarc_server.records.outcomes import Place, UnreadableFile
from comarc_server.records.readers.drafts import Chunk
from comarc_server.records.readers.kinds import Kind, kind_of, reader_of
from comarc_server.records.readers.unpacking import Member

# How far ahead a legacy character set is judged: until either figure is reached.
_SAMPLE_RECORDS = 300
_SAMPLE_BYTES = 16_000_000
_CHUNK_OVERHEAD = 150
_ADVICE = "name the character set with --encoding"
_ODD_ONE_OUT = f"unlike the rest of the file it is not UTF-8; if it is not damaged, {_ADVICE}"
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


class RawRecord(msgspec.Struct, frozen=True, gc=False):
    """Small and picklable, so that another process can parse it."""

    kind: Kind
    place: Place
    raw: bytes
    charset: str
    """`utf-16` and `utf-32` say what the file was in; the bytes are then UTF-8 already."""
    fault: str = ""
    """Why it is rejected unread."""


def pieces_of(members: Iterable[Member], encoding: str | None, max_record_bytes: int) -> Iterator[RawRecord]:
    """A member of an archive that is no catalogue is rejected, unless none of them is one."""
    strangers = []
    has_catalogue = False
    for member in members:
        try:
            kind = kind_of(member.head)
        except UnreadableFile as error:
            strangers.append(RawRecord(Kind.LINES, Place(member.name, 0, 0), b"", "", error.reason))
            continue
        has_catalogue = True
        chunks = reader_of(kind).split(member.blocks, max_record_bytes)
        try:
            for number, (chunk, charset) in enumerate(_WithCharsets(chunks, encoding, member.head), start=1):
                place = Place(member.name, number, chunk.offset)
                yield RawRecord(kind, place, chunk.raw, member.wide_charset or charset, chunk.fault)
        except UnreadableFile as error:
            raise UnreadableFile(error.reason, member.name) from None
    if not has_catalogue:
        raise UnreadableFile(strangers[0].fault, strangers[0].place.file)
    yield from strangers


class _WithCharsets:
    """Gives each chunk its character set, reading ahead where one alone does not show it."""

    def __init__(self, chunks: Iterator[Chunk], encoding: str | None, head: bytes) -> None:
        self._chunks = chunks
        self._ahead: deque[Chunk] = deque()
        self._encoding = encoding
        self._verdict = Verdict(_declared(head))
        self._in_utf8 = 0  # records so far that are UTF-8 and more than ASCII
        self._unclear = 0  # records ahead that have been judged in vain

    def __iter__(self) -> Iterator[tuple[Chunk, str]]:
        while chunk := self._ahead.popleft() if self._ahead else next(self._chunks, None):
            if charset := evident_charset(chunk.raw, self._encoding):
                self._in_utf8 += not chunk.raw.isascii()
                self._verdict.take_note(charset)
            else:
                charset = self._verdict.charset_of(chunk.raw) or self._judge(chunk)
            yield (chunk, charset) if charset else (chunk._replace(fault=_ODD_ONE_OUT), "")

    def _judge(self, chunk: Chunk) -> str | None:
        if not self._unclear:
            sample, in_utf8 = self._sample(chunk)
            try:
                return self._verdict.judge(sample)
            except UnclearCharset as unclear:
                # A few odd records do not stop a file that is UTF-8.
                if self._in_utf8 + in_utf8 < len(sample):
                    raise UnreadableFile(f"{unclear}; {_ADVICE}") from None
            self._unclear = len(sample)
        self._unclear -= 1
        return None

    def _sample(self, first: Chunk) -> tuple[list[bytes], int]:
        """The legacy records from here on, and how many in UTF-8 lie among them."""
        sample = [first.raw]
        size = in_utf8 = 0
        for chunk in self._looking_ahead():
            size += len(chunk.raw) + _CHUNK_OVERHEAD
            if evident := evident_charset(chunk.raw, None):
                in_utf8 += not chunk.raw.isascii()
                self._verdict.take_note(evident)
            else:
                sample.append(chunk.raw)
            if len(sample) >= _SAMPLE_RECORDS or size >= _SAMPLE_BYTES:
                break
        return sample, in_utf8

    def _looking_ahead(self) -> Iterator[Chunk]:
        yield from self._ahead
        for chunk in self._chunks:
            self._ahead.append(chunk)
            yield chunk


def _declared(head: bytes) -> str | None:
    with suppress(UnknownCharset):
        if found := _DECLARATION.match(head):
            charset = charset_named(found[1].decode())
            return None if charset.startswith(("utf", "ascii")) else charset
    return None
