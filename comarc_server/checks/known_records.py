"""The records that a check across records can see: those of the files, and then those of a catalogue."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

import msgspec

from comarc_server.checks.agreement import PERIODS
from comarc_server.checks.copies import CopyIndex, Identifier, list_identifiers
from comarc_server.description.numbers import compact_issn
from comarc_server.holdings.copies import COPY, VOLUME
from comarc_server.holdings.issues import Numbering, read_numbering
from comarc_server.records.model import Record

Lookup = Callable[[str, str], Iterable[Record]]
"""A catalogue's records, as COMARC, that have a phrase in an index: `lookup("ID", "1234")`."""

# All that the checks across records read. The rest is dropped, so that a large file fits in memory.
_KEPT = {
    "000": "x", "001": "actx", "011": "aces", "100": "bcd", "464": "1", "530": "a", "992": "y",
    COPY: "df9", VOLUME: "dfm9",
}  # fmt: skip
_KEPT_OF_LINKS = "ax"


def pack(record: Record) -> bytes:
    """Encode the subfields that the checks across records read."""
    fields = []
    for field in record.fields:
        kept = _KEPT.get(field.tag, _KEPT_OF_LINKS if field.tag[0] == "4" else "")
        if kept:
            fields.append(field.with_subfields([pair for pair in field.subfields if pair[0] in kept]))
    return msgspec.msgpack.encode(record.with_fields(fields))


unpack = msgspec.msgpack.Decoder(Record).decode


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
    Many links may point to one large record, so each answer is worked out once.
    """

    def __init__(self, files: dict[str, bytes], catalogue: Lookup | None = None) -> None:
        """Index the records of the files, which are given packed and under their ids."""
        self._files = files
        self._catalogue = catalogue
        self._serials: dict[str, str] = {}
        # For the key of each identifier: the records that have it, and its subfield code in each.
        self._holders: dict[str, dict[str, str]] = defaultdict(dict)
        for record_id, packed in files.items():
            record = unpack(packed)
            if not record.is_deleted:
                self._serials.update(dict.fromkeys(_list_issns(record), record_id))
                for identifier in list_identifiers(record.tagged(COPY, VOLUME)):
                    self._holders[identifier.key].setdefault(record_id, identifier.code)
        self.find_by_id = cache(self._find_by_id)
        self.find_by_issn = cache(self._find_by_issn)
        self.find_copy = cache(self._find_copy)
        self._copies_in_file = cache(lambda record_id: CopyIndex(unpack(files[record_id])))
        self._copies_in_catalogue: dict[str, CopyIndex] = {}

    def find_holders(self, identifier: Identifier) -> Iterator[tuple[str, str]]:
        """Yield the id of each record with a copy that has the identifier, and its subfield code there."""
        key = identifier.key
        yield from self._holders.get(key, {}).items()
        for prefix in ("SG",) if identifier.code == "d" else ("IN", "CN"):
            for record in self._search_catalogue(prefix, identifier.text):
                if code := self._index_catalogued(record).codes.get(key):
                    yield record.id, code

    def _find_by_id(self, record_id: str) -> LinkTarget | None:
        if record_id in self._files:
            record = unpack(self._files[record_id])
            return None if record.is_deleted else _describe(record)
        found = self._search_catalogue("ID", record_id)
        return next((_describe(record) for record in found if record.id == record_id), None)

    def _find_by_issn(self, number: str) -> LinkTarget | None:
        issn = compact_issn(number)
        if issn in self._serials:
            return self.find_by_id(self._serials[issn])
        found = self._search_catalogue("SP", number)
        return next((_describe(record) for record in found if issn in _list_issns(record)), None)

    def _find_copy(self, inventory_number: str) -> NumberedCopy | None:
        """Find the first volume with the number, or else a copy with it."""
        holders = [self._copies_in_file(record_id) for record_id in self._holders.get(inventory_number, ())]
        holders += map(self._index_catalogued, self._search_catalogue("IN", inventory_number))
        copies = [copy for holder in holders for copy in holder.copies.get(inventory_number, ())]
        for copy in copies:
            if copy.tag == VOLUME:
                return NumberedCopy(True, copy.indicators[0], read_numbering(copy))
        return NumberedCopy(False, "", None) if copies else None

    def _index_catalogued(self, record: Record) -> CopyIndex:
        if record.id not in self._copies_in_catalogue:
            self._copies_in_catalogue[record.id] = CopyIndex(record)
        return self._copies_in_catalogue[record.id]

    def _search_catalogue(self, prefix: str, phrase: str) -> Iterator[Record]:
        for record in self._catalogue(prefix, phrase) if self._catalogue else ():
            if record.id not in self._files and not record.is_deleted:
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
