"""The hits of one query at one point in time."""

from collections.abc import Iterable, Iterator

from comarc_server.indexing.entry import sort_field
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import RELEVANCE, SortKey
from comarc_server.store.interface import SortValue
from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.layout import AGE, NUMBER, RANK
from comarc_server.store.opensearch.point import Point
from comarc_server.store.opensearch.queries import within
from comarc_server.store.window import FIRST_PAGE, Windowed

STRIDE = 8192
"""The most hits that are skipped by reading them. OpenSearch allows 10,000."""
_MOST_HEADINGS_A_SHARD = 2_000_000
_KEYS_A_PAGE = 20_000


class OpenSearchSelection(Windowed):
    """A `Selection` that the cluster answers."""

    def __init__(self, point: Point, query: Json) -> None:
        self._point, self._query = point, query
        body = {"query": query, "sort": [RANK], "size": FIRST_PAGE, "track_total_hits": True}
        first = point.search({**body, "_source": False})["hits"]
        super().__init__(first["total"]["value"], [hit["sort"][0] for hit in first["hits"]])

    def all_ranks(self) -> Iterator[int]:
        ranks = self._window[1]
        return iter(ranks) if len(ranks) == self.count else self._read_ranks(0, self.count)

    def sort_by(self, key: SortKey, sizes: Iterable[int]) -> Iterator[list[tuple[SortValue, int]]]:
        order = "desc" if key.descending else "asc"
        if key.name == RELEVANCE:  # It depends on how common each word is in all shards together.
            first, how = {"_score": {"order": order}}, "dfs_query_then_fetch"
        else:
            first, how = {sort_field(key.name): {"order": order, "missing": "_last"}}, "query_then_fetch"
        body, left = {"query": self._query, "sort": [first, RANK]}, self.count
        for size in sizes:
            hits = list(self._point.hits(body, min(size, left), search_type=how))
            if not hits:
                return
            yield [(hit["sort"][0], hit["sort"][1]) for hit in hits]
            body, left = {**body, "search_after": hits[-1]["sort"]}, left - len(hits)

    def facet(self, index: str, count: int) -> list[tuple[str, int]]:
        """Each shard names only its own commonest, so more are asked for until none left out can matter."""
        terms = {"field": index, "size": count, "show_term_doc_count_error": True}
        depth = count * 4 + 100
        while depth <= _MOST_HEADINGS_A_SHARD:
            found = self._aggregate(self._query, {"terms": {**terms, "shard_size": depth}})
            buckets, doubt = found["buckets"], found["doc_count_error_upper_bound"]
            is_exact = not any(bucket["doc_count_error_upper_bound"] for bucket in buckets)
            if not doubt or (is_exact and doubt < buckets[-1]["doc_count"]):
                return [(bucket["key"], bucket["doc_count"]) for bucket in buckets]
            depth *= 8
        raise Refusal(Problem.TOO_BROAD, "the hits have too many headings to count exactly; narrow the query")

    def keys(self, index: str) -> set[str]:
        keys: set[str] = set()
        page: Json = {"size": _KEYS_A_PAGE, "sources": [{"key": {"terms": {"field": index}}}]}
        while True:
            found = self._aggregate(self._query, {"composite": page})
            keys.update(bucket["key"]["key"] for bucket in found["buckets"])
            if len(found["buckets"]) < _KEYS_A_PAGE:
                return keys
            page = {**page, "after": found["after_key"]}

    def _read_ranks(self, start: int, count: int) -> Iterator[int]:
        query, skip = self._skip_to(start) if start >= STRIDE else (self._query, start)
        return (
            hit["sort"][0] for hit in self._point.hits({"query": query, "sort": [RANK]}, count, skip=skip)
        )

    def _skip_to(self, position: int) -> tuple[Json, int]:
        """Return the hits from a little before a position on, and how many of them come before it.

        Counting them by year, and that year's by running number, finds the place without reading any.
        """
        age, position = self._bucket_at(position, self._query, AGE, 1)
        of_that_year = {"term": {AGE: age}}
        number, position = self._bucket_at(position, within(self._query, of_that_year), NUMBER, STRIDE)
        onwards = [{"range": {AGE: {"gt": age}}}, within(of_that_year, {"range": {NUMBER: {"gte": number}}})]
        return within(self._query, {"bool": {"should": onwards}}), position

    def _bucket_at(self, position: int, query: Json, field: str, width: int) -> tuple[int, int]:
        histogram = {"histogram": {"field": field, "interval": width, "min_doc_count": 1}}
        buckets = iter(self._aggregate(query, histogram)["buckets"])
        while position >= (bucket := next(buckets))["doc_count"]:
            position -= bucket["doc_count"]
        return int(bucket["key"]), position

    def _aggregate(self, query: Json, aggregation: Json) -> Json:
        body = {"query": query, "size": 0, "track_total_hits": False, "aggs": {"it": aggregation}}
        found: Json = self._point.search(body)["aggregations"]["it"]
        return found
