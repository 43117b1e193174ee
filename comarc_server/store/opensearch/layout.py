"""How a database lies in the cluster.

    PREFIX-NAME         an alias of the index that answers
    PREFIX-NAME@XXXX    an index: a document for each record, one for each listed heading, and the state
    PREFIX@locks        who is writing to which database

Terms arrive folded, so OpenSearch only parts them at spaces.
"""

from datetime import UTC, datetime
from hashlib import blake2b

import msgspec

from comarc_server.indexing.entry import IndexEntry, Provenance, Terms, sort_field, staff_side
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.table import IndexTable, is_word_index
from comarc_server.query.tree import SortName
from comarc_server.settings.opensearch import OpenSearchSettings
from comarc_server.store.interface import Stored, age_of, rank_of
from comarc_server.store.opensearch.cluster import Cluster, Fault, Json

FORMAT_VERSION = 1
NUMBER, RANK, AGE, LIVE, KEPT, HEADING, STATE = "number", "rank", "age", "live", "kept", "heading", "state"
LONGEST_KEY = 8000
"""In characters, each of up to four bytes: Lucene takes terms of 32,766."""
_LONGEST_ID = 120
_SORTED: tuple[SortName, ...] = ("title", "author", "year", "id")


class State(msgspec.Struct, frozen=True):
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


def alias_of(settings: OpenSearchSettings, database: str) -> str:
    return f"{settings.prefix}-{database.lower()}"


def read_state(cluster: Cluster, index: str) -> State | None:
    state = cluster.ask("GET", f"{index}/_doc/{STATE}", tolerate=(404,)).get("_source", {}).get(STATE)
    if state and state["format"] > FORMAT_VERSION:
        known = f"this comarc-server knows up to {FORMAT_VERSION}: upgrade it"
        raise Fault(f"{index} has format version {state['format']}, and {known}", 400)
    return msgspec.convert(state, State) if state else None


def write_state(cluster: Cluster, state: State) -> None:
    cluster.insist("PUT", f"{state.index}/_doc/{STATE}", {STATE: msgspec.to_builtins(state)})


def record_id(id: str) -> str:
    return _short(f"record {id}")


def record_document(stored: Stored, entry: IndexEntry, history: Terms) -> bytes:
    provenance = stored.provenance
    rank = rank_of(entry.year, provenance.number)
    own = {NUMBER: provenance.number, RANK: rank, AGE: age_of(rank), LIVE: not entry.deleted}
    kept = {"source": stored.source.decode(), "provenance": provenance}
    return entry.document(history, {**own, KEPT: kept}).encode()


def stored_in(document: Json) -> Stored:
    kept = document["_source"][KEPT]
    return Stored(kept["source"].encode(), msgspec.convert(kept["provenance"], Provenance))


def heading_of(index: str, key: str) -> str:
    """All indexes share one field, in which each has a stretch of its own."""
    return f"{index} {key}"


def heading_document(heading: str) -> tuple[str, bytes]:
    return _short(heading), msgspec.json.encode({HEADING: heading})


def time_of(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def definition(table: IndexTable, settings: OpenSearchSettings) -> Json:
    key = {"type": "keyword", "ignore_above": LONGEST_KEY}
    words = {"type": "text", "analyzer": "whitespace"}
    fields: Json = {
        NUMBER: {"type": "long"},
        RANK: {"type": "long"},
        AGE: {"type": "integer"},
        LIVE: {"type": "boolean", "doc_values": False},
        HEADING: key,
        **{name: {"type": "object", "enabled": False} for name in (KEPT, STATE)},
        **{sort_field(name): {**key, "index": False} for name in _SORTED},
    }
    for index in table.indexes:
        for field in (index, staff_side(index)):
            is_facet = field in table.facets.values()
            fields[field] = words if is_word_index(index) else {**key, "doc_values": is_facet}
    return {
        "settings": {
            "number_of_shards": settings.shards,
            "number_of_replicas": settings.replicas,
            "refresh_interval": -1,  # a change refreshes when it ends
            "mapping.total_fields.limit": len(fields) + 100,
            "max_terms_count": 10_000_000,
            "max_regex_length": 100_000,
        },
        "mappings": {"dynamic": "strict", "properties": fields},
    }


def _short(id: str) -> str:
    """A document's id may have 512 bytes."""
    return id if len(id) <= _LONGEST_ID else blake2b(id.encode(), digest_size=20).hexdigest()
