"""The part of a load that needs only the record: parse, check and index. It runs in worker processes.

Results cross between processes as MessagePack, which costs a fraction of what pickling them does.
"""

from functools import lru_cache
from hashlib import sha256

import msgspec

from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.indexing.entry import Headings, IndexEntry
from comarc_server.indexing.extraction import Extractor
from comarc_server.profiles.registry import DEFAULT_KIND
from comarc_server.records.model import Kind, Record, encode_record
from comarc_server.records.reading import ParsedRecord, RawRecord, Rejected, parse_record
from comarc_server.rules import digest_program
from comarc_server.settings.database import DatabaseSettings
from comarc_server.store.values import IndexedRecord, Stored


class Notes(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """What reading and checking found in a record. They are stored, so the next load can report them too."""

    charset: str
    warnings: tuple[str, ...]
    severities: str
    """A letter for each finding of the cataloguing checks."""
    fatal: str
    """The first fatal finding, if any."""


class CheckedRecord(msgspec.Struct, array_like=True, tag=True, gc=False):
    """A record that is ready for the store."""

    incoming: IndexedRecord


class Unread(msgspec.Struct, array_like=True, tag=True, gc=False):
    """A raw record that could not be read."""

    rejected: Rejected


class OtherKind(msgspec.Struct, array_like=True, tag=True, gc=False):
    """A record of a kind that the database does not hold."""

    kind: Kind


Outcome = CheckedRecord | Unread | OtherKind

_encode = msgspec.msgpack.Encoder().encode
decode_prepared = msgspec.msgpack.Decoder(tuple[list[Outcome], Headings]).decode
decode_notes = lru_cache(maxsize=1024)(msgspec.msgpack.Decoder(Notes).decode)
decode_entries = msgspec.msgpack.Decoder(tuple[list[IndexEntry], Headings]).decode


class Indexing:
    """Makes the index entries of stored records."""

    def __init__(self, settings: DatabaseSettings, kind: str = DEFAULT_KIND) -> None:
        self.profile = DatabaseProfile(settings, kind)
        self._extractor = Extractor(self.profile.indexer)

    def __call__(self, batch: list[Stored]) -> bytes:
        return self.pack([self.entry(stored.record) for stored in batch])

    def entry(self, record: Record) -> IndexEntry:
        dialect = self.profile.kind.dialect_of(record)
        public, view = dialect.withhold(record), dialect.view(record)
        public_view = view if public is record else dialect.view(public)
        return self._extractor.entry(view, public_view, self.profile.stated_history(record, public))

    def pack(self, results: object) -> bytes:
        return _encode((results, self._extractor.new_headings()))


class InputDigests:
    """Digests raw records. An equal digest means that preparing the record would give the same again."""

    def __init__(self, settings: DatabaseSettings) -> None:
        rules = digest_program() + msgspec.json.encode(settings, order="sorted")
        self._rules = sha256(rules).digest()

    def digest(self, raw: RawRecord) -> bytes:
        reading = _encode((raw.file_format, raw.charset, raw.fault))
        return sha256(self._rules + reading + raw.raw).digest()[:16]


class Preparing:
    """Turns the raw records of a file into what the store takes."""

    def __init__(self, settings: DatabaseSettings, kind: str, digests: InputDigests) -> None:
        self._digests = digests
        self._indexing = Indexing(settings, kind)
        self._checker = self._indexing.profile.kind.make_checker()

    def __call__(self, raw_records: list[RawRecord]) -> bytes:
        """Take all the records through one step before the next, which suits the processor's caches."""
        parsed = list(map(self._parse, raw_records))
        notes = [self._check(read) if isinstance(read, ParsedRecord) else b"" for read in parsed]
        return self._indexing.pack(list(map(self._index, raw_records, parsed, notes)))

    def _parse(self, raw: RawRecord) -> ParsedRecord | Unread | OtherKind:
        read = parse_record(raw)
        if isinstance(read, Rejected):
            return Unread(read)
        if read.record.kind is not self._indexing.profile.kind.name:
            return OtherKind(read.record.kind)
        return msgspec.structs.replace(read, record=_clear_lengths(read.record))

    def _check(self, read: ParsedRecord) -> bytes:
        severities = fatal = ""
        for found in self._checker.check(read.record):
            severities += found.severity
            if found.is_fatal and not fatal:
                fatal = f"{found.check} {found.field}: {found.message}"
        return _encode(Notes(read.charset, read.warnings, severities, fatal))

    def _index(self, raw: RawRecord, read: ParsedRecord | Unread | OtherKind, notes: bytes) -> Outcome:
        if not isinstance(read, ParsedRecord):
            return read
        record, digest = read.record, self._digests.digest(raw)
        return CheckedRecord(
            IndexedRecord(record.id, encode_record(record), self._indexing.entry(record), digest, notes)
        )


def _clear_lengths(record: Record) -> Record:
    """Clear the leader's lengths.

    They differ with the kind of file, and must not make a record count as changed.
    """
    leader = record.leader
    if not leader:
        return record
    return Record(record.dialect, f"00000{leader[5:12]}00000{leader[17:]}", record.fields)
