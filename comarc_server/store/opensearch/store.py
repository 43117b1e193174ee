"""One database in the cluster. Any number of processes on any machines read it, and one at a time writes."""

import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager

from comarc_server.indexing.entry import Headings, IndexEntry, Provenance
from comarc_server.store.errors import StoreError
from comarc_server.store.interface import Snapshot, Waiting
from comarc_server.store.opensearch.change import OpenSearchChange
from comarc_server.store.opensearch.cluster import READING_SECONDS, Cluster, persistently
from comarc_server.store.opensearch.indexes import Indexes
from comarc_server.store.opensearch.layout import FORMAT_VERSION, Version, change_document, committing_path
from comarc_server.store.opensearch.lock import Lock
from comarc_server.store.opensearch.pending import PendingChange
from comarc_server.store.opensearch.snapshot import OpenSearchSnapshot
from comarc_server.store.opensearch.writer import Writer
from comarc_server.store.timeline import LONGEST_COMMIT_SECONDS
from comarc_server.store.values import Flaw, IndexRules, Stored, in_batches


class OpenSearchStore:
    """A `Store` in a cluster."""

    def __init__(
        self,
        cluster: Cluster,
        name: str,
        rules: IndexRules,
        latest: Callable[[], Snapshot | None],
        look: Callable[[], object],
    ) -> None:
        """`latest` gives the snapshot that was last seen, and `look` asks the cluster for a newer one."""
        self._cluster = cluster
        self._name = name
        self._rules = rules
        self._latest, self._look = latest, look

    def snapshot(self) -> Snapshot | None:
        return self._latest()

    def read_clock(self) -> float:
        now, path = time.time(), committing_path(self._cluster.settings, self._name)
        note = persistently(lambda: self._cluster.ask("GET", path, tolerate=(403, 404)), READING_SECONDS)
        self._look()
        since: float = note.get("_source", {}).get("since", now)
        return min(now, since) if now - since < LONGEST_COMMIT_SECONDS else now

    @contextmanager
    def change(self, user: str, waiting: Waiting) -> Iterator[OpenSearchChange]:
        with self._locked(user, waiting) as (indexes, pending):
            before = indexes.state
            if before and (before.fingerprint, before.format) != (self._rules.fingerprint, FORMAT_VERSION):
                message = f"the index of {before.name} was made by other rules: run comarc-server reindex"
                raise StoreError(message)
            change = OpenSearchChange(indexes, pending, user)
            yield change
            is_in_place = before and not change.removes_the_rest
            with indexes.in_place(before) if before and is_in_place else indexes.anew(self._rules) as state:
                change.send(state, self._rules.indexer)

    @contextmanager
    def reindexing(self, user: str, waiting: Waiting) -> Iterator["Reindexing"]:
        with self._locked(user, waiting) as (indexes, pending):
            before = indexes.state
            if before is None:
                raise StoreError(f"nothing has been loaded into {self._name}")
            with (
                indexes.point(before) as point,
                indexes.anew(self._rules) as state,
                indexes.bulk(state) as bulk,
            ):
                old, writer = OpenSearchSnapshot(point), Writer(bulk, pending, self._rules.indexer)
                yield Reindexing(old, writer, pending)
                for document in old.history_documents():
                    writer.copy(document)
                if before.format < FORMAT_VERSION:
                    # Format 1 knows only when its last change began, which must do for all records.
                    bulk.put(*change_document(0, before.changed))
                writer.finish()
                indexes.commit(state, indexes.size(before))

    def conversion_cache(self, key: str) -> None:
        """Return no cache. Servers can be added until converting is quick enough."""

    def prune_conversion_caches(self, keep: Iterable[str]) -> None:
        pass

    def check(self) -> list[Flaw]:
        """Return no flaws. OpenSearch checks its own files, and fails a shard that is damaged."""
        return []

    def known_damage(self) -> str:
        return ""

    def why_read_only(self) -> str:
        return ""

    def close(self) -> None:
        """Close nothing. What is open belongs to all the stores of the cluster."""

    @contextmanager
    def _locked(self, user: str, waiting: Waiting) -> Iterator[tuple[Indexes, PendingChange]]:
        lock = Lock(self._cluster, self._name, user)
        try:
            with lock.held(waiting), closing(PendingChange()) as pending:
                yield Indexes(self._cluster, self._name, lock), pending
        except sqlite3.Error as error:
            raise StoreError(f"cannot write a temporary file: {error}; TMPDIR names their folder") from error


class Reindexing:
    """A `NewIndex` that is filled from the index that answers."""

    def __init__(self, old: OpenSearchSnapshot, writer: Writer, pending: PendingChange) -> None:
        self._old, self._writer, self._pending = old, writer, pending
        self._under_way: dict[int, Version] = {}

    def records(self) -> Iterator[Stored]:
        for numbers in in_batches(range(1, self._old.last_number + 1)):
            versions = self._old.versions(numbers)
            self._under_way |= versions
            yield from (version.stored for version in versions.values())

    def add(self, entry: IndexEntry, provenance: Provenance) -> None:
        version = self._under_way.pop(provenance.number)
        self._writer.write(version.stored.record.id, version, entry)

    def add_headings(self, headings: Headings) -> None:
        self._pending.add_headings(headings)
