"""How a database lies in the cluster.

    PREFIX-NAME         an alias of the index that answers
    PREFIX-NAME@XXXX    an index
    PREFIX@locks        who is writing to which database, and since when a change is being committed

An index has a document for each record, each deleted id, each change and each listed heading, and one for
the state. Terms arrive folded, so OpenSearch only splits them at spaces.
"""

from hashlib import blake2b
from typing import NamedTuple

import msgspec

from comarc_server.indexing.entry import IndexEntry, Provenance, Terms, sort_field, staff_side
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.table import IndexTable, is_word_index
from comarc_server.settings.opensearch import OpenSearchSettings
from comarc_server.store.opensearch.cluster import Cluster, Fault, Json
from comarc_server.store.values import PastLoad, Stored, age_of, rank_of

FORMAT_VERSION = 2
NUMBER, RANK, AGE, LIVE, KEPT, HEADING, STATE = "number", "rank", "age", "live", "kept", "heading", "state"
CHANGE = "change"
"""Of a record or a deletion: the number of the change that made it show. Of a change: its own number."""
REVISED = "revised"
"""Of a record: whether its id had another record, or another version, before."""
DELETED_ID, DELETION_KEY = "deleted id", "deletion key"
COMMITTED = "committed"
"""Of a change: when it began to show, in seconds since 1970."""
LONGEST_KEY = 8000
"""In characters, each of up to four bytes. Lucene takes terms of 32,766 bytes."""
_LONGEST_ID = 120

Document = tuple[str, bytes]
"""A document's id, and its JSON."""


class State(msgspec.Struct, frozen=True):
    """What an index says of itself. The defaults are what format 1 left out."""

    name: str
    index: str
    shards: int
    fingerprint: Fingerprint
    change: int = 0
    changed: int = 0
    last_number: int = 0
    unfinished: bool = False
    """A change has begun to write to this index, and has not ended."""
    previous: str = ""
    """The index whose place this one took, at the time `made`."""
    made: int = 0
    format: int = FORMAT_VERSION
    kind: str = "bibliographic"
    loads: tuple[PastLoad, ...] = ()
    """The last load, and the last that replaced the whole database; newest first."""
    undo_index: str = ""
    """The index as it was before the database was last replaced."""
    identity: str = ""
    restamped: int = 0
    """The last change that restamped all records."""


class Version(NamedTuple):
    """A record as its document holds it."""

    stored: Stored
    change: int
    is_revised: bool


def alias_of(settings: OpenSearchSettings, database: str) -> str:
    return f"{settings.prefix}-{database.lower()}"


def locks_of(settings: OpenSearchSettings) -> str:
    return f"{settings.prefix}@locks"


def committing_path(settings: OpenSearchSettings, database: str) -> str:
    """Name the document which tells readers that a change has its time, and may not show yet."""
    return f"{locks_of(settings)}/_doc/committing-{database.lower()}"


def read_state(cluster: Cluster, index: str) -> State | None:
    state = cluster.ask("GET", f"{index}/_doc/{STATE}", tolerate=(404,)).get("_source", {}).get(STATE)
    if state and state["format"] > FORMAT_VERSION:
        known = f"this comarc-server knows up to {FORMAT_VERSION}: upgrade it"
        raise Fault(f"{index} has format version {state['format']}, and {known}", 400)
    return msgspec.convert(state, State) if state else None


def write_state(cluster: Cluster, state: State) -> None:
    cluster.insist("PUT", f"{state.index}/_doc/{STATE}", {STATE: msgspec.to_builtins(state)})


def record_id(id: str) -> str:
    return _shorten(f"record {id}")


def id_in(document_id: str) -> str:
    """Return the id of the record with this document; nothing if it was too long to be kept there."""
    return document_id.partition(" ")[2]


def record_document(id: str, version: Version, entry: IndexEntry, history: Terms) -> Document:
    source, provenance = version.stored.source, version.stored.provenance
    rank = rank_of(entry.year, provenance.number)
    own = {NUMBER: provenance.number, RANK: rank, AGE: age_of(rank), LIVE: not entry.deleted}
    own |= {CHANGE: version.change, REVISED: version.is_revised}
    kept = {"source": source.decode(), "provenance": provenance}
    return record_id(id), entry.document(history, {**own, KEPT: kept}).encode()


def version_in(document: Json) -> Version:
    """Read a record's document. Those of format 1 count as made by change 0."""
    fields, kept = document["_source"], document["_source"][KEPT]
    stored = Stored(kept["source"].encode(), msgspec.convert(kept["provenance"], Provenance))
    return Version(stored, fields.get(CHANGE, 0), fields.get(REVISED, False))


def deletion_document(id: str, change: int) -> Document:
    """Make the document that takes a removed record's place. A later record takes its place in turn."""
    return record_id(id), msgspec.json.encode({DELETED_ID: id, DELETION_KEY: record_id(id), CHANGE: change})


def change_document(change: int, committed: int) -> Document:
    return f"change#{change}", msgspec.json.encode({CHANGE: change, COMMITTED: committed})


def heading_of(index: str, key: str) -> str:
    """Name a key in the one field that all indexes share, in which each has a stretch of its own."""
    return f"{index} {key}"


def heading_document(heading: str) -> Document:
    return _shorten(heading), msgspec.json.encode({HEADING: heading})


def define_index(table: IndexTable, settings: OpenSearchSettings) -> Json:
    key = {"type": "keyword", "ignore_above": LONGEST_KEY}
    words = {"type": "text", "analyzer": "whitespace"}
    fields: Json = {
        **{name: {"type": "long"} for name in (NUMBER, RANK, CHANGE, COMMITTED)},
        AGE: {"type": "integer"},
        **{name: {"type": "boolean", "doc_values": False} for name in (LIVE, REVISED)},
        HEADING: key,
        DELETION_KEY: key,
        DELETED_ID: {"type": "keyword", "index": False, "doc_values": False},
        **{name: {"type": "object", "enabled": False} for name in (KEPT, STATE)},
        **{sort_field(name): {**key, "index": False} for name in table.sort_keys},
    }
    for index in table.indexes:
        for field in (index, staff_side(index)):
            fields[field] = words if is_word_index(index) else {**key, "doc_values": field in table.counted}
    return {
        "settings": {
            "number_of_shards": settings.shards,
            "number_of_replicas": settings.replicas,
            # With segment replication, a point in time could open on a replica that lags behind.
            "replication.type": "DOCUMENT",
            "refresh_interval": -1,  # A change refreshes when it ends.
            "mapping.total_fields.limit": len(fields) + 100,
            "max_terms_count": 10_000_000,
            "max_regex_length": 100_000,
        },
        "mappings": {"dynamic": "strict", "properties": fields},
    }


def _shorten(id: str) -> str:
    """Fit a document's id into the 512 bytes that it may have."""
    return id if len(id) <= _LONGEST_ID else blake2b(id.encode(), digest_size=20).hexdigest()
