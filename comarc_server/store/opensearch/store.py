"""One database in the cluster. Any number of processes on any machines read it, and one at a time writes."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager

from comarc_server.indexing.entry import Headings, IndexEntry, Provenance
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.indexer import Indexer
from comarc_server.store.interface import Snapshot, Stored, StoreError, Waiting, all_records
from comarc_server.store.opensearch.change import OpenSearchChange, Writer
from comarc_server.store.opensearch.cluster import Cluster
from comarc_server.store.opensearch.indexes import Indexes
from comarc_server.store.opensearch.lock import Lock
from comarc_server.store.opensearch.snapshot import OpenSearchSnapshot
from comarc_server.store.opensearch.spool import Spool


class OpenSearchStore:
    def __init__(
        self,
        cluster: Cluster,
        name: str,
        indexer: Indexer,
        fingerprint: Fingerprint,
        latest: Callable[[], Snapshot | None],
    ) -> None:
        self._cluster = cluster
        self._name = name
        self._indexer = indexer
        self._fingerprint = fingerprint
        self._latest = latest

    def snapshot(self) -> Snapshot | None:
        return self._latest()

    @contextmanager
    def change(self, user: str, waiting: Waiting) -> Iterator[OpenSearchChange]:
        with self._locked(user, waiting) as (indexes, spool):
            before = indexes.state
            if before and before.fingerprint != self._fingerprint:
                message = f"the index of {before.name} was made by other rules: run comarc-server reindex"
                raise StoreError(message)
            yield (change := OpenSearchChange(indexes, spool, user))
            with (
                indexes.in_place(before)
                if before and not change.removes_the_rest
                else indexes.anew(self._indexer.table, self._fingerprint)
            ) as state:
                change.send(state, self._indexer)

    @contextmanager
    def reindexing(self, user: str, waiting: Waiting) -> Iterator["Reindexing"]:
        with self._locked(user, waiting) as (indexes, spool):
            if indexes.state is None:
                raise StoreError(f"nothing has been loaded into {self._name}")
            with (
                indexes.point(indexes.state) as point,
                indexes.anew(self._indexer.table, self._fingerprint) as state,
                indexes.bulk(state) as bulk,
            ):
                writer = Writer(bulk, spool, self._indexer)
                yield Reindexing(OpenSearchSnapshot(point), writer, spool)
                writer.finish()
                indexes.commit(state, indexes.size(indexes.state))

    def renditions(self, key: str) -> None:
        """Servers can be added until converting is quick enough."""

    def keep_renditions(self, keys: Iterable[str]) -> None:
        pass

    def close(self) -> None:
        """What is open belongs to all the stores of the cluster."""

    @contextmanager
    def _locked(self, user: str, waiting: Waiting) -> Iterator[tuple[Indexes, Spool]]:
        lock = Lock(self._cluster, self._name, user)
        try:
            with lock.held(waiting), closing(Spool()) as spool:
                yield Indexes(self._cluster, self._name, lock), spool
        except sqlite3.Error as error:
            raise StoreError(f"cannot write a temporary file: {error}; TMPDIR names their folder") from error


class Reindexing:
    def __init__(self, old: Snapshot, writer: Writer, spool: Spool) -> None:
        self._old, self._writer, self._spool = old, writer, spool
        self._under_way: dict[int, Stored] = {}

    def records(self) -> Iterator[Stored]:
        for stored in all_records(self._old):
            self._under_way[stored.provenance.number] = stored
            yield stored

    def add(self, entry: IndexEntry, provenance: Provenance) -> None:
        stored = self._under_way.pop(provenance.number)
        self._writer.write(stored.record.id, stored, entry)

    def add_headings(self, headings: Headings) -> None:
        self._spool.add_headings(headings)
