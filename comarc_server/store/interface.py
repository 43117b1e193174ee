"""What the catalogue asks of a store. One store holds one database.

A store answers only the nodes of the query tree that an inverted index can: `Term`, `OneOf`, `Phrase`
without masks, `Range`, `Pattern`, `And`, `Or`, `Not`, `Everything` and `Numbered`. The catalogue reduces
the rest to these.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Protocol

from comarc_server.indexing.entry import Headings, IndexEntry, Provenance
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.query.tree import Query, SortKey
from comarc_server.store.timeline import Timeline
from comarc_server.store.values import (
    Counts,
    Deletion,
    Flaw,
    IndexedRecord,
    IndexFault,
    IndexRules,
    PastLoad,
    Position,
    Recognized,
    Revision,
    Stored,
    Unreadable,
    in_batches,
)

SortValue = str | float | None


class Selection(Protocol):
    """The hits of one query in one snapshot, each known by its rank."""

    @property
    def count(self) -> int: ...

    def ranks(self, start: int, count: int) -> list[int]:
        """Return a stretch of the default order. Positions count from 0."""

    def is_at_hand(self, start: int, count: int) -> bool:
        """Tell whether `ranks` would cost next to nothing."""

    def all_ranks(self) -> Iterator[int]: ...

    def sort_by(self, key: SortKey, sizes: Iterable[int]) -> Iterator[list[tuple[SortValue, int]]]:
        """Yield the hits in the order of one key, each with its value, in lists of the given sizes.

        Hits without a value come last. Ties come in any order.
        """

    def facet(self, index: str, count: int) -> list[tuple[str, int]]:
        """Return the commonest keys with their exact counts. Equal counts are in the order of the keys."""

    def keys(self, index: str) -> set[str]:
        """Return every public key that the hits have in a counted index, however many there are."""


class Snapshot(Protocol):
    """A database as one change left it. Later changes do not show."""

    @property
    def name(self) -> str: ...

    @property
    def kind(self) -> str:
        """The kind of record that the first load put into it."""

    @property
    def changed(self) -> datetime: ...

    @property
    def change(self) -> int:
        """The number of the last change."""

    @property
    def identity(self) -> str:
        """A name that the database keeps through all its changes. A copy of it has another."""

    @property
    def timeline(self) -> Timeline: ...

    @property
    def version(self) -> str:
        """A name that no other state of the database has."""

    @property
    def size(self) -> int:
        """The number of records, including those with the status "deleted"."""

    @property
    def last_number(self) -> int:
        """The highest running number ever given."""

    @property
    def fingerprint(self) -> Fingerprint | None:
        """The fingerprint of the rules that made the index, if that can be read."""

    @property
    def index_fault(self) -> IndexFault | None: ...

    def select(self, query: Query, *, staff: bool) -> Selection:
        """Search. With `staff`, the terms of withheld data and of deleted records count too."""

    def effort(self, query: Query) -> float:
        """Estimate how many postings the query would read; infinite if that cannot be told quickly."""

    def records(self, numbers: Sequence[int]) -> list[Stored | None]:
        """Read records. None stands for one that was replaced or removed too long ago."""

    def salvage(self, numbers: Iterable[int]) -> Iterator[Stored | Unreadable]:
        """Read the records that have these numbers, going on past damage. It needs no index."""

    def deletions(self) -> Iterator[Deletion]:
        """List the ids that once had a record and now have none."""

    def revision(self, id: str) -> Revision | None:
        """Find what last happened to an id, if it ever had a record."""

    def revisions(
        self, after: Position, last_change: int, wanted: Query | None = None, *, or_revised: bool = False
    ) -> Iterator[Revision]:
        """List the revisions after a position. The cost does not depend on where that is.

        A store may leave out a live record that `wanted` does not find, unless `or_revised` and it is so.
        """

    def keys(self, index: str, start: str, *, backwards: bool = False) -> Iterator[str]:
        """Walk the listed keys from `start` on, or those before it. Some may no longer find anything."""

    def listed_among(self, index: str, keys: Sequence[str]) -> Iterator[str]:
        """Yield those of the keys that are listed, in the given order."""

    def filter_keys(self, index: str, keys: Iterator[str], within: Query, *, staff: bool) -> Iterator[str]:
        """Drop, from a walk of keys, those that no hit of `within` has. It pays when most are dropped."""


def all_records(snapshot: Snapshot) -> Iterator[Stored]:
    """Read every record by running number, including those with the status "deleted"."""
    for numbers in in_batches(range(1, snapshot.last_number + 1)):
        yield from filter(None, snapshot.records(numbers))


class Change(Protocol):
    """A change to a database. It shows all at once when its block ends, or not at all.

    docs/scaling.md describes a cluster's one exception.
    """

    last_number: int
    """The highest running number ever given. It may be raised."""

    @property
    def counts(self) -> Counts:
        """They are complete only after the block has ended."""

    def put(self, record: IndexedRecord) -> bool:
        """Add a record, or replace the one with its id. Return whether this change has met the id before."""

    def recognize(self, digests: Sequence[bytes]) -> dict[bytes, Recognized]:
        """Find the records with these input digests. A store may overlook any."""

    def put_again(self, record: Recognized) -> bool:
        """Count a record as unchanged. Return False, and do nothing, if this change has met its id since."""

    def adopt(self, record: IndexedRecord, provenance: Provenance) -> None:
        """Add a record with the history that it had elsewhere or earlier. Its number must be free."""

    def adopt_deletion(self, id: str) -> None:
        """Note an id whose record was removed from another store."""

    def add_headings(self, headings: Headings) -> None:
        """List keys for scans and ranges. A key that no record has does no harm."""

    def erase(self, id: str) -> bool:
        """Remove a record and its earlier versions, beyond `undo`. Return whether there was any."""

    def touch(self, id: str) -> None:
        """Count a record as part of this change, although it stays as it is."""

    def restamp(self) -> None:
        """Let no datestamp be earlier than this change."""

    def keep(self, id: str) -> None:
        """Spare a record from `remove_the_rest`."""

    def remove_the_rest(self) -> None:
        """Remove every record that this change has neither put nor kept."""

    def count_lost(self) -> int:
        """Count the records that could be found before this change and will not be after it."""

    def mark_as_load(self, undo_seconds: float) -> None:
        """Enter this change among the past loads, if it changes anything, and keep what undoes it."""

    def past_loads(self) -> list[PastLoad]:
        """List the loads that the store remembers, newest first."""

    def rewind(self, load: PastLoad) -> Iterator[Stored]:
        """Take out what this load and later ones brought in. Yield what the caller must then `adopt`."""


class NewIndex(Protocol):
    """An index that takes the place of the old one when its block ends. Until then the old one answers."""

    def records(self) -> Iterator[Stored]: ...

    def add(self, entry: IndexEntry, provenance: Provenance) -> None: ...

    def add_headings(self, headings: Headings) -> None: ...


CachedRecord = tuple[bytes | None, bytes | None]
"""What the conversion cache holds of a record, as `unimarc` and as `marc21`."""
Convert = Callable[[Iterator[Stored]], Iterable[list[tuple[Stored, CachedRecord]]]]


class ConversionCache(Protocol):
    """Records that have already been converted. An entry that is damaged counts as missing."""

    def get(self, records: Sequence[Stored], format: str) -> dict[int, bytes]:
        """Return the entries for these versions of the records, by running number."""

    def in_snapshot(self, snapshot: Snapshot, numbers: Sequence[int], format: str) -> dict[int, bytes]:
        """Do the same without the records. It finds entries only while all are of that snapshot."""

    def is_complete(self) -> bool: ...

    def fill(self, convert: Convert) -> int:
        """Add the missing entries, and return how many there were."""


Waiting = Callable[[str], None]
"""A function that is told who holds the lock, when a writer has to wait for it."""


class Store(Protocol):
    """The records and the index of one database."""

    def snapshot(self) -> Snapshot | None:
        """Return the latest snapshot; None until something has been loaded."""

    def read_clock(self) -> float:
        """Return the time, or an earlier one while a writer is committing.

        No change that is missing from the next `snapshot` will get an earlier time than this.
        """

    def change(self, user: str, waiting: Waiting) -> AbstractContextManager[Change]: ...

    def reindexing(self, user: str, waiting: Waiting) -> AbstractContextManager[NewIndex]:
        """Make the index again. This also brings the database to the current format."""

    def conversion_cache(self, key: str) -> ConversionCache | None:
        """Return the cache for the rules that the key stands for; None if this store keeps none."""

    def prune_conversion_caches(self, keep: Iterable[str]) -> None:
        """Remove the caches with other keys."""

    def check(self) -> list[Flaw]:
        """Read all of the store's own files, and list what is damaged."""

    def known_damage(self) -> str:
        """Say, without reading them, whether the last check found the records damaged."""

    def why_read_only(self) -> str:
        """Say why this process may not change the database; nothing if it may."""

    def close(self) -> None: ...


class Stores(Protocol):
    """The place that holds the databases of a catalogue."""

    @property
    def place(self) -> str:
        """Its name, for messages."""

    def names(self) -> list[str]:
        """List the names of the databases, in lower case."""

    def has(self, name: str) -> bool: ...

    def store(self, name: str, rules: IndexRules) -> Store: ...

    def size(self) -> int:
        """Measure the space in use, in bytes."""

    def refresh(self) -> str:
        """Look for news. Return why the place cannot be reached, if it cannot."""

    def close(self) -> None: ...
