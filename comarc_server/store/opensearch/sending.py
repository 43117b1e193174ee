"""Comparing each step of a change with what the cluster has, counting it, and sending what differs."""

from collections.abc import Iterator

from msgspec.structs import replace

from comarc_server.indexing.entry import Provenance
from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.indexes import Indexes
from comarc_server.store.opensearch.layout import (
    CHANGE,
    DELETED_ID,
    KEPT,
    State,
    Version,
    deletion_document,
    record_id,
    version_in,
)
from comarc_server.store.opensearch.pending import PendingChange, Step
from comarc_server.store.opensearch.snapshot import OpenSearchSnapshot
from comarc_server.store.opensearch.writer import Writer
from comarc_server.store.values import Counts, IndexedRecord, Stored, in_batches, time_of

_LOOKED_UP_AT_ONCE = 500


class Sending:
    """Sends one change, either into the index that answers or into a new one that will replace it."""

    def __init__(self, indexes: Indexes, writer: Writer, state: State, user: str, counts: Counts) -> None:
        """`state` names the index, and has the number and the time of this change."""
        self.last_number = state.last_number
        self._indexes, self._writer, self._counts = indexes, writer, counts
        self._change, self._now, self._user = state.change, time_of(state.changed), user
        self._replaced = indexes.state if indexes.state and indexes.state.index != state.index else None
        self._is_met = bytearray(state.last_number + 1)
        """For each running number, whether a step has named its record."""
        self._has_copied = False

    def send(self, pending: PendingChange) -> None:
        for step, document in self._look_up(pending):
            self._take(step, document)
        if self._replaced:
            with self._indexes.point(self._replaced) as point:
                self._carry_over(OpenSearchSnapshot(point), pending)

    def _look_up(self, pending: PendingChange) -> Iterator[tuple[Step, Json | None]]:
        """Yield each step with the document of the record that has its id now."""
        for steps in in_batches(pending.steps(), _LOOKED_UP_AT_ONCE):
            in_full = any(not step.record for step in steps)
            documents = self._indexes.find_records([record_id(step.id) for step in steps], in_full=in_full)
            yield from zip(steps, documents, strict=True)

    def _take(self, step: Step, document: Json | None) -> None:
        old = version_in(document) if document and KEPT in document["_source"] else None
        if old:
            self._is_met[old.stored.provenance.number] = True
        if step.record:
            version = self._make_version(step.record, step, old, is_known=document is not None)
            if version != old or self._replaced:
                self._writer.write(step.id, version, step.record.entry)
        elif step.is_erased:
            self._counts.deleted += old is not None
            if old or step.is_adopted_deletion:
                self._writer.bulk.put(*deletion_document(step.id, self._change))
        elif document and old and step.is_touched:
            self._writer.copy({**document, "_source": document["_source"] | {CHANGE: self._change}})
        elif document and old and self._replaced:
            self._writer.copy(document)
            self._writer.records += 1
            self._has_copied = True

    def _make_version(
        self, record: IndexedRecord, step: Step, old: Version | None, *, is_known: bool
    ) -> Version:
        """Work out what is to be stored, with its history, and count it."""
        if old and old.stored.source == record.source and step.provenance in (None, old.stored.provenance):
            self._counts.unchanged += 1 + step.superseded
            return old
        self._count(step, is_new=old is None, is_deleted=record.entry.deleted)
        if step.provenance:
            provenance = step.provenance
        elif old:
            provenance = replace(old.stored.provenance, changed=self._now, editor=self._user)
        else:
            provenance = Provenance(self.last_number + 1, self._now, self._now, self._user, self._user)
        self.last_number = max(self.last_number, provenance.number)
        return Version(Stored(record.source, provenance), self._change, is_known)

    def _count(self, step: Step, *, is_new: bool, is_deleted: bool) -> None:
        """Count each version that the files had of one id, as if they had been stored one by one."""
        live_versions = step.superseded + (not is_deleted)
        added = int(is_new and live_versions > 0)
        self._counts.added += added
        self._counts.replaced += live_versions - added
        self._counts.deleted += is_deleted

    def _carry_over(self, old: OpenSearchSnapshot, pending: PendingChange) -> None:
        """Give a new index the history of the old one, and a deletion for each record that it lacks."""
        lacking = (number for number in range(1, old.last_number + 1) if not self._is_met[number])
        for numbers in in_batches(lacking):
            for stored in filter(None, old.records(numbers)):
                self._counts.deleted += 1
                self._writer.bulk.put(*deletion_document(stored.record.id, self._change))
        for document in old.history_documents():
            id = document["_source"].get(DELETED_ID)
            if not (id and (step := pending.find(id)) and step.record):
                self._writer.copy(document)
        if self._has_copied:
            self._writer.copy_headings(old.point)
