"""Sending records, and what goes with them, to one index."""

import math
from collections import defaultdict

import msgspec

from comarc_server.indexing.entry import IndexEntry
from comarc_server.indexing.indexer import Indexer
from comarc_server.store.opensearch.bulk import Bulk
from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.layout import HEADING, Version, heading_document, record_document
from comarc_server.store.opensearch.pending import PendingChange
from comarc_server.store.opensearch.point import Point

_HELD_KEYS = 100_000


class Writer:
    """Sends records, and at the end the headings that have been gathered."""

    def __init__(self, bulk: Bulk, pending: PendingChange, indexer: Indexer) -> None:
        self.bulk = bulk
        self.records = 0
        self._pending = pending
        self._indexer = indexer
        self._history_keys: dict[str, set[str]] = defaultdict(set)

    def write(self, id: str, version: Version, entry: IndexEntry) -> None:
        history = self._indexer.history.terms(entry.stated, version.stored.provenance)
        self.bulk.put(*record_document(id, version, entry, history))
        self.records += 1
        for index, keys in history.items():
            self._history_keys[index].update(keys)
        if self.records % _HELD_KEYS == 0:
            self._pending.add_headings(self._history_keys)
            self._history_keys.clear()

    def copy(self, document: Json) -> None:
        """Send a document of another index as it is."""
        self.bulk.put(document["_id"], msgspec.json.encode(document["_source"]))

    def copy_headings(self, point: Point) -> None:
        for hit in point.hits({"query": {"exists": {"field": HEADING}}, "sort": [HEADING]}, math.inf):
            self.bulk.put(*heading_document(hit["sort"][0]))

    def finish(self) -> None:
        self._pending.add_headings(self._history_keys)
        for heading in self._pending.headings():
            self.bulk.put(*heading_document(heading))
        self.bulk.finish()
