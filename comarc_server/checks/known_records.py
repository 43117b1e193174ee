"""The records that a check across records can see: those of the files, and then those of a catalogue."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, cast

import msgspec

from comarc_server.checks.agreement import PERIODS
from comarc_server.checks.copies import CopyIndex, Identifier, list_identifiers
from comarc_server.description.numbers import compact_issn
from comarc_server.holdings.copies import COPY, VOLUME
from comarc_server.holdings.issues import Numbering, read_numbering
from comarc_server.records.model import Record, decode_record, encode_record
from comarc_server.spool import ScratchTables

Lookup = Callable[[Iterable[tuple[str, str]]], Iterable[Record]]
"""A catalogue's records, as COMARC, that have any of these phrases: `lookup([("ID", "1234")])`."""

# All that the checks across records read.
_KEPT = {
    "000": "x", "001": "actx", "011": "aces", "100": "bcd", "464": "1", "530": "a", "992": "y",
    COPY: "df9", VOLUME: "dfm9",
}  # fmt: skip
_KEPT_OF_LINKS = "ax"
_PREFIXES = {"d": ("SG",), "f": ("IN", "CN"), "9": ("IN", "CN")}
"""Where a catalogue has the identifiers that can clash with one in this subfield."""
_REMEMBERED = 10_000
_encode = msgspec.json.Encoder().encode

# The notes wait on disk, so that memory does not grow with the files. A note's `place` is its first one.
_TABLES = """
CREATE TABLE notes (
    place INTEGER PRIMARY KEY, id TEXT UNIQUE, packed, issns, identifiers, is_checked, has_links);
CREATE TABLE catalogued (id TEXT PRIMARY KEY)"""
_ADD = "REPLACE INTO notes VALUES ((SELECT place FROM notes WHERE id = ?1), ?1, ?2, ?3, ?4, ?5, ?6)"
_INDEX = (
    "CREATE TABLE holders AS SELECT key, place, notes.id, value AS code FROM notes, json_each(identifiers)",
    "CREATE INDEX holders_by_key ON holders (key, place)",
    "CREATE TABLE serials AS SELECT value AS issn, place, notes.id FROM notes, json_each(issns)",
    "CREATE INDEX serials_by_issn ON serials (issn, place)",
)
# A holder that is in the catalogue, and not in the files, has no place.
_ADD_HOLDER = "INSERT INTO holders VALUES (?, NULL, ?, ?)"
_SELECT_HOLDERS = "SELECT id, code FROM holders WHERE key = ? ORDER BY place IS NULL, place, id"
_SELECT_HOLDERS_IN_FILES = "SELECT id FROM holders WHERE key = ? AND place NOT NULL ORDER BY place"
_SELECT_SERIAL = "SELECT id FROM serials WHERE issn = ? ORDER BY place DESC LIMIT 1"
_SELECT_DOUBTFUL = """
SELECT packed FROM notes WHERE is_checked AND (has_links OR place IN (
    SELECT place FROM holders WHERE key IN (SELECT key FROM holders GROUP BY key HAVING count(*) > 1)))
ORDER BY place"""


class RecordNote(NamedTuple):
    """All that the checks across records keep of one record."""

    id: str
    packed: bytes
    """The record with only the subfields that those checks read."""
    issns: str
    """A JSON list. Like the next, it is empty for a deleted record."""
    identifiers: str
    """A JSON object: the key of each identifier of a copy, with its subfield code."""
    is_checked: bool
    has_links: bool


def make_note(record: Record, *, is_checked: bool, has_links: bool) -> RecordNote:
    fields = []
    for field in record.fields:
        kept = _KEPT.get(field.tag, _KEPT_OF_LINKS if field.tag[0] == "4" else "")
        if kept:
            fields.append(field.with_subfields([pair for pair in field.subfields if pair[0] in kept]))
    copies = () if record.is_deleted else list_identifiers(record.tagged(COPY, VOLUME))
    codes = {identifier.key: identifier.code for identifier in reversed([*copies])}
    issns = [] if record.is_deleted else _list_issns(record)
    packed = encode_record(record.with_fields(fields))
    return RecordNote(
        record.id, packed, _encode(issns).decode(), _encode(codes).decode(), is_checked, has_links
    )


class LinkTarget(NamedTuple):
    """What the checks ask of a record that another one links to."""

    level: str
    has_typology: bool
    has_key_title: bool
    first_year: str
    last_year: str


class NumberedCopy(NamedTuple):
    """A 996 or 997 that was found by its inventory number."""

    is_volume: bool
    binding: str
    numbering: Numbering | None


class KnownRecords:
    """The records as they will be after a load.

    A record in the files hides the catalogue's record with its id, and deleted records are not seen.
    Many links may point to one large record, so the latest answers are remembered.
    """

    def __init__(self, catalogue: Lookup | None = None) -> None:
        self._catalogue = catalogue
        self._tables = ScratchTables(_TABLES)
        self.find_by_id = lru_cache(_REMEMBERED)(self._find_by_id)
        self.find_by_issn = lru_cache(_REMEMBERED)(self._find_by_issn)
        self.find_copy = lru_cache(_REMEMBERED)(self._find_copy)
        self._copies_in_file = lru_cache(_REMEMBERED)(self._index_copies)
        self._copies_in_catalogue: dict[str, CopyIndex] = {}

    def add(self, note: RecordNote) -> None:
        """Add a record of the files. It replaces an earlier one with its id."""
        self._tables.run(_ADD, note)

    def finish(self) -> Iterator[Record]:
        """Index the records of the files. Yield those in which a check across records could find a fault."""
        for statement in _INDEX:
            self._tables.run(statement)
        self._add_catalogued_holders()
        return (decode_record(packed) for (packed,) in self._tables.run(_SELECT_DOUBTFUL))

    def find_holders(self, identifier: Identifier) -> Iterator[tuple[str, str]]:
        """Yield the id of each record with a copy that has the identifier, and its subfield code there."""
        return self._tables.run(_SELECT_HOLDERS, (identifier.key,))

    def _add_catalogued_holders(self) -> None:
        """Ask the catalogue for all the identifiers at once. A search for each takes far longer."""
        phrases = (
            (prefix, identifier.text)
            for (packed,) in self._tables.run("SELECT packed FROM notes WHERE is_checked")
            for identifier in list_identifiers(decode_record(packed).tagged(COPY, VOLUME))
            for prefix in _PREFIXES[identifier.code]
        )
        for record in self._search_catalogue(phrases):
            if not any(self._tables.run("SELECT 1 FROM catalogued WHERE id = ?", (record.id,))):
                self._tables.run("INSERT INTO catalogued VALUES (?)", (record.id,))
                for key, code in CopyIndex(record).codes.items():
                    self._tables.run(_ADD_HOLDER, (key, record.id, code))

    def _find_by_id(self, record_id: str) -> LinkTarget | None:
        if record := self._read(record_id):
            return None if record.is_deleted else _describe(record)
        found = self._search_catalogue([("ID", record_id)])
        return next((_describe(record) for record in found if record.id == record_id), None)

    def _find_by_issn(self, number: str) -> LinkTarget | None:
        issn = compact_issn(number)
        if row := next(self._tables.run(_SELECT_SERIAL, (issn,)), None):
            return self.find_by_id(row[0])
        found = self._search_catalogue([("SP", number)])
        return next((_describe(record) for record in found if issn in _list_issns(record)), None)

    def _find_copy(self, inventory_number: str) -> NumberedCopy | None:
        """Find the first volume with the number, or else a copy with it."""
        in_files = self._tables.run(_SELECT_HOLDERS_IN_FILES, (inventory_number,))
        holders = [self._copies_in_file(id) for (id,) in in_files]
        holders += map(self._index_catalogued, self._search_catalogue([("IN", inventory_number)]))
        copies = [copy for holder in holders for copy in holder.copies.get(inventory_number, ())]
        for copy in copies:
            if copy.tag == VOLUME:
                return NumberedCopy(True, copy.indicators[0], read_numbering(copy))
        return NumberedCopy(False, "", None) if copies else None

    def _read(self, record_id: str) -> Record | None:
        row = next(self._tables.run("SELECT packed FROM notes WHERE id = ?", (record_id,)), None)
        return decode_record(row[0]) if row else None

    def _is_in_files(self, record_id: str) -> bool:
        return any(self._tables.run("SELECT 1 FROM notes WHERE id = ?", (record_id,)))

    def _index_copies(self, record_id: str) -> CopyIndex:
        return CopyIndex(cast(Record, self._read(record_id)))

    def _index_catalogued(self, record: Record) -> CopyIndex:
        if record.id not in self._copies_in_catalogue:
            self._copies_in_catalogue[record.id] = CopyIndex(record)
        return self._copies_in_catalogue[record.id]

    def _search_catalogue(self, phrases: Iterable[tuple[str, str]]) -> Iterator[Record]:
        for record in self._catalogue(phrases) if self._catalogue else ():
            if not record.is_deleted and not self._is_in_files(record.id):
                yield record


def _describe(record: Record) -> LinkTarget:
    first_year = record.value("100", "c")
    return LinkTarget(
        level=record.value("001", "c"),
        has_typology=bool(record.value("001", "t")),
        has_key_title=bool(record.value("530", "a")),
        first_year=first_year,
        last_year=record.value("100", "d") if record.value("100", "b") in PERIODS else first_year,
    )


def _list_issns(record: Record) -> list[str]:
    return [compact_issn(number) for number in record.values("011", "ec")]
