"""Reading, in the order of their changes, the ids that have a record or once had one."""

import heapq
import math
from collections.abc import Iterator

from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.layout import (
    CHANGE,
    DELETED_ID,
    DELETION_KEY,
    KEPT,
    LIVE,
    NUMBER,
    REVISED,
    id_in,
    record_id,
    version_in,
)
from comarc_server.store.opensearch.point import Point
from comarc_server.store.opensearch.queries import within
from comarc_server.store.values import REMOVED, Position, Revision

_PAGE = 1100


def find_revision(point: Point, id: str) -> Revision | None:
    body = {"query": {"ids": {"values": [record_id(id)]}}, "_source": [CHANGE, NUMBER, REVISED]}
    for hit in point.search(body)["hits"]["hits"]:
        fields = hit["_source"]
        if NUMBER not in fields:
            return Revision(fields[CHANGE], REMOVED, record_id(id), id, True)
        if fields[NUMBER] <= point.state.last_number:
            return Revision(fields[CHANGE], fields[NUMBER], "", id, fields.get(REVISED, False))
    return None


def read_revisions(
    point: Point, after: Position, last_change: int, wanted: Json | None, *, or_revised: bool
) -> Iterator[Revision]:
    change, number, key = after
    changes = {"range": {CHANGE: {"gte": change, "lte": last_change}}}
    records = within(changes, {"exists": {"field": NUMBER}})
    if wanted:
        reasons = [wanted, {"term": {LIVE: False}}, *[{"term": {REVISED: True}}] * or_revised]
        records = within(records, {"bool": {"should": reasons}})
    of_records = {
        "query": records,
        "sort": [CHANGE, NUMBER],
        "search_after": [change, number],
        "_source": [REVISED],
    }
    of_deletions = {
        "query": within(changes, {"exists": {"field": DELETION_KEY}}),
        "sort": [CHANGE, DELETION_KEY],
        "search_after": [change, key],
        "_source": [DELETED_ID],
    }
    return heapq.merge(
        (
            Revision(
                hit["sort"][0],
                hit["sort"][1],
                "",
                _read_id(point, hit),
                hit.get("_source", {}).get(REVISED, False),
            )
            for hit in point.hits(of_records, math.inf, page=_PAGE)
        ),
        (
            Revision(hit["sort"][0], REMOVED, hit["sort"][1], hit["_source"][DELETED_ID], True)
            for hit in point.hits(of_deletions, math.inf, page=_PAGE)
        ),
    )


def _read_id(point: Point, hit: Json) -> str:
    """Read a record's id from its document's own. Only a very long one has to be read from the record."""
    if id := id_in(hit["_id"]):
        return id
    body = {"query": {"ids": {"values": [hit["_id"]]}}, "_source": [KEPT]}
    return version_in(point.search(body)["hits"]["hits"][0]).stored.record.id
