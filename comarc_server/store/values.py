"""The values that pass between the catalogue and a store."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from itertools import islice
from typing import Literal, NamedTuple, TypeVar

import msgspec

from comarc_server.indexing.entry import IndexEntry, Provenance
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.indexer import Indexer
from comarc_server.records.model import Record, decode_record

T = TypeVar("T")

_NUMBER_BITS = 40
_LAST_YEAR = 9999


def rank_of(year: int, number: int) -> int:
    """Return a record's place in the default order: newest year first, then as loaded."""
    return (_LAST_YEAR - year) << _NUMBER_BITS | number


def number_of(rank: int) -> int:
    """Return the running number of the record with this rank."""
    return rank & (1 << _NUMBER_BITS) - 1


def age_of(rank: int) -> int:
    """Return a number that is the same for records of one year, and higher for older ones."""
    return rank >> _NUMBER_BITS


@lru_cache(maxsize=4096)
def time_of(seconds: int) -> datetime:
    """Return the time for seconds since 1970, which is how both stores keep it."""
    return datetime.fromtimestamp(seconds, UTC)


def in_batches(items: Iterable[T], size: int = 250) -> Iterator[list[T]]:
    """Split the items into lists. The default size is right for reading records."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


class IndexRules(NamedTuple):
    """The rules by which this program indexes one database."""

    kind: str
    """The kind of record that the database holds."""
    indexer: Indexer
    fingerprint: Fingerprint


class IndexedRecord(msgspec.Struct, array_like=True, gc=False):
    """A record with its index terms, ready to be stored."""

    id: str
    source: bytes
    """The record as JSON."""
    entry: IndexEntry
    input_digest: bytes = b""
    """A digest of the record's bytes in the file that it was loaded from; empty if that is not known."""
    input_notes: bytes = b""
    """What the load found in those bytes, in a form that only a load reads."""


class Recognized(msgspec.Struct, frozen=True, gc=False):
    """A stored record that was loaded from bytes with the same digest."""

    id: str
    number: int
    input_notes: bytes


class Stored(msgspec.Struct, frozen=True, gc=False):
    """One version of a record in a store, with its history."""

    source: bytes
    provenance: Provenance

    @property
    def record(self) -> Record:
        return decode_record(self.source)


class Unreadable(NamedTuple):
    """A stored record that is damaged."""

    number: int
    id: str
    """Empty if the id cannot be read either."""


class Deletion(NamedTuple):
    """All that stays of a record that was removed, so that other systems can be told of it."""

    id: str
    committed: datetime


REMOVED = 1 << 61
"""The running number of an id whose record was removed. It files after all the records of its change."""

Position = tuple[int, int, str]
"""A place among the revisions: the first three values of one."""


class Revision(NamedTuple):
    """The latest thing that happened to an id. Revisions are listed in the order of these values."""

    change: int
    number: int
    key: str
    """What orders the removals of one change; empty for a record."""
    id: str
    is_revised: bool
    """Whether the id had another record, or another version of it, before."""


class PastLoad(msgspec.Struct, frozen=True):
    """A load that changed a database."""

    change: int
    """Its number among the changes to that database."""
    committed: int
    user: str
    undo_until: int
    """Until then, the store keeps what the load replaced or removed."""
    is_undone: bool = False


@dataclass
class Counts:
    """What a change has done, in records."""

    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    deleted: int = 0


class IndexFault(NamedTuple):
    """Why an index cannot be used, whatever the rules that made it."""

    reason: str
    """It completes a sentence that begins with "The index", and names no file."""
    obstacle: str = ""
    """What the librarian must put right, if making the index again is not the cure."""


INDEX_IS_DAMAGED = IndexFault("is missing or damaged")
INDEX_IS_OLD = IndexFault("was made by another version of comarc-server")


class Flaw(NamedTuple):
    """Something that a check has found wrong in a store."""

    part: Literal["records", "index", "cache", "users", "permissions"]
    what: str
