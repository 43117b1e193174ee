"""What the catalogue asks of a store. One store holds one database.

A store answers only the nodes of the query tree that an inverted index can: `Term`, `Phrase` without
masks, `Range`, `And`, `Or`, `Not`, `Everything` and `Numbered`. The catalogue reduces the rest to these.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Protocol

import msgspec

from comarc_server.errors import ComarcError
from comarc_server.indexing.entry import Headings, IndexEntry, Provenance
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.indexer import Indexer
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import Query, SortKey
from comarc_server.records.model import Record

_NUMBER_BITS = 40
_LAST_YEAR = 9999

encode_record = msgspec.json.Encoder().encode
decode_record = msgspec.json.Decoder(Record).decode


def rank_of(year: int, number: int) -> int:
    """A record's place in the default order: newest year first, then as loaded."""
    return (_LAST_YEAR - year) << _NUMBER_BITS | number


def number_of(rank: int) -> int:
    return rank & (1 << _NUMBER_BITS) - 1


def age_of(rank: int) -> int:
    return rank >> _NUMBER_BITS


class StoreError(ComarcError):
    pass


class Outage(Refusal):
    """The store cannot be reached. `why` may name machines, so clients are not shown it."""

    def __init__(self, why: str) -> None:
        super().__init__(Problem.UNAVAILABLE, "the catalogue is temporarily unavailable")
        self.why = why
        self.add_note(why)


class IndexedRecord(msgspec.Struct, array_like=True, gc=False):
    """A record made ready for the store, perhaps in another process."""

    id: str
    source: bytes
    entry: IndexEntry


class Stored(msgspec.Struct, frozen=True, gc=False):
    source: bytes
    provenance: Provenance

    @property
    def record(self) -> Record:
        return decode_record(self.source)


@dataclass
class Counts:
    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    deleted: int = 0


class Selection(Protocol):
    """The hits of one query in one snapshot, each known by its rank."""

    @property
    def count(self) -> int: ...

    def ranks(self, start: int, count: int) -> list[int]:
        """A stretch of the default order, from 0."""

    def is_at_hand(self, start: int, count: int) -> bool:
        """Whether `ranks` would cost next to nothing."""

    def all_ranks(self) -> Iterator[int]: ...

    def leading(self, key: SortKey, count: int) -> list[tuple[str | float | None, int]]:
        """The first hits by one key, each with its value. Those without one come last; ties in any order."""

    def facet(self, index: str, count: int) -> list[tuple[str, int]]:
        """The commonest keys with their exact counts; equal counts in the order of the keys."""


class Snapshot(Protocol):
    """A database as one change left it. Later changes do not show."""

    @property
    def name(self) -> str: ...

    @property
    def changed(self) -> datetime: ...

    @property
    def version(self) -> str:
        """No other state of the database has the same."""

    @property
    def size(self) -> int:
        """How many records are stored, the deleted too."""

    @property
    def last_number(self) -> int:
        """The highest running number ever given."""

    @property
    def fingerprint(self) -> Fingerprint | None:
        """Of the rules that made the index; None if the index is gone."""

    def select(self, query: Query, *, staff: bool) -> Selection:
        """With `staff`, the terms of withheld data and of deleted records count too."""

    def effort(self, query: Query) -> float:
        """Roughly how many postings the query would read; infinite if that cannot be told quickly."""

    def records(self, numbers: Sequence[int]) -> list[Stored | None]:
        """None for a record that was replaced or removed too long ago."""

    def keys(self, index: str, start: str, *, backwards: bool = False) -> Iterator[str]:
        """The listed keys from `start` on, or those before it. Some may no longer find anything."""


def in_batches(numbers: Iterable[int]) -> Iterator[list[int]]:
    """As many as it is well to read together."""
    rest = iter(numbers)
    while batch := list(islice(rest, 250)):
        yield batch


def all_records(snapshot: Snapshot) -> Iterator[Stored]:
    """By running number, the deleted too."""
    for numbers in in_batches(range(1, snapshot.last_number + 1)):
        yield from filter(None, snapshot.records(numbers))


class Change(Protocol):
    """Shows all at once when its block ends, or not at all; docs/scaling.md has a cluster's one exception."""

    last_number: int
    """The highest running number ever given. It may be raised."""

    @property
    def counts(self) -> Counts: ...

    def put(self, incoming: IndexedRecord) -> bool:
        """Add or replace by id. Returns whether this change has met the id before."""

    def adopt(self, incoming: IndexedRecord, provenance: Provenance) -> None:
        """Add a record with the history that it had in another store. Its id and number are new here."""

    def add_headings(self, headings: Headings) -> None:
        """For scan and ranges. One that no record has does no harm."""

    def remove(self, id: str) -> bool:
        """Returns whether there was such a record."""

    def keep(self, id: str) -> None:
        """Spare a record from `remove_the_rest`."""

    def remove_the_rest(self) -> None:
        """Every record that this change has neither put nor kept."""


class NewIndex(Protocol):
    """Takes the place of the old one when its block ends. Until then the old one answers."""

    def records(self) -> Iterator[Stored]: ...

    def add(self, entry: IndexEntry, provenance: Provenance) -> None: ...

    def add_headings(self, headings: Headings) -> None: ...


CachedRecord = tuple[bytes | None, bytes | None]
"""What is kept of a record as `unimarc` and as `marc21`."""
Render = Callable[[Iterator[Stored]], Iterable[list[tuple[Stored, CachedRecord]]]]


class ConversionCache(Protocol):
    """Records already converted."""

    def get(self, records: Sequence[Stored], format: str) -> dict[int, bytes]:
        """By running number, for those versions of the records that have one."""

    def in_snapshot(self, snapshot: Snapshot, numbers: Sequence[int], format: str) -> dict[int, bytes]:
        """The same without the records, and so only while all are known to be of that snapshot."""

    def is_complete(self) -> bool: ...

    def fill(self, render: Render) -> int:
        """Returns how many records lacked theirs."""


Waiting = Callable[[str], None]
"""Told who holds the lock, when a writer has to wait for it."""


class Store(Protocol):
    def snapshot(self) -> Snapshot | None:
        """The latest; None until something has been loaded."""

    def change(self, user: str, waiting: Waiting) -> AbstractContextManager[Change]: ...

    def reindexing(self, user: str, waiting: Waiting) -> AbstractContextManager[NewIndex]: ...

    def renditions(self, key: str) -> ConversionCache | None:
        """Those made by the rules that the key stands for; None if this store keeps none."""

    def keep_renditions(self, keys: Iterable[str]) -> None:
        """Gives back the space of all others."""

    def close(self) -> None: ...


class Stores(Protocol):
    """Where the databases of a catalogue are."""

    @property
    def place(self) -> str:
        """In words, for messages."""

    def names(self) -> list[str]:
        """In lower case."""

    def has(self, name: str) -> bool: ...

    def store(self, name: str, indexer: Indexer, fingerprint: Fingerprint) -> Store: ...

    def size(self) -> int:
        """In bytes."""

    def refresh(self) -> str:
        """Returns why the place cannot be reached, if it cannot."""

    def close(self) -> None: ...
