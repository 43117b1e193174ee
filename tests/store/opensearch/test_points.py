"""Result sets as points in time: few are opened, any position is reached, and a lost one is never guessed."""

import random
from collections import Counter
from itertools import repeat

import pytest

from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import EVERYTHING, SortKey
from tests.support.shelves import Shelf

RECORDS = {"1": "200 0# [a]Reka", "2": "200 0# [a]Reka"}


def open_points(cluster):
    return len(cluster.ask("GET", "/_search/point_in_time/_all")["pits"])


def lose_points(cluster):
    cluster.ask("DELETE", "/_search/point_in_time/_all")


def test_searches_share_one_point_and_it_is_closed_with_its_last_result_set(cluster, shelve):
    lose_points(cluster)
    shelf = shelve(RECORDS)
    sets = [shelf.search("reka") for _ in range(20)]
    assert open_points(cluster) == 1
    shelf.load({"3": "200 0# [a]Reka"})
    assert (len(shelf.search("reka")), open_points(cluster)) == (3, 2)
    sets.clear()
    shelf.catalogue.refresh()
    assert open_points(cluster) == 1
    shelf.catalogue.close()
    assert open_points(cluster) == 0


def test_only_so_many_are_kept(cluster, shelve, prefix):
    lose_points(cluster)
    shelf, sets = shelve(RECORDS, cluster.settings(prefix, points_in_time=2)), []
    for id in "345":
        shelf.load({id: "200 0# [a]Reka"})
        sets.append(shelf.search("reka"))
    assert open_points(cluster) == 2
    assert [len(list(hits)) for hits in sets[1:]] == [4, 5]
    with pytest.raises(Refusal, match="search again"):
        list(sets[0])


def test_old_result_sets_give_way_when_a_node_has_no_room_for_a_point(cluster, shelve, prefix):
    def allow(most):
        cluster.ask("PUT", "/_cluster/settings", {"transient": {"search.max_open_pit_context": most}})

    lose_points(cluster)
    shelf, sets = shelve(RECORDS, cluster.settings(prefix, shards=1)), []
    try:
        allow(3)
        for id in "3456":
            shelf.load({id: "200 0# [a]Reka"})
            sets.append(shelf.search("reka"))
        assert [len(hits) for hits in sets] == [3, 4, 5, 6]
        with pytest.raises(Refusal, match="search again"):
            list(sets[0])
    finally:
        allow(None)


def test_a_lost_point_is_opened_again_only_if_nothing_has_changed(cluster, shelve):
    shelf = shelve(RECORDS)
    hits = shelf.search("reka")
    lose_points(cluster)
    assert [hit.id for hit in hits] == ["1", "2"]
    shelf.load({"1": "200 0# [a]Morje"})
    lose_points(cluster)
    with pytest.raises(Refusal, match="search again") as refused:
        list(hits)
    assert refused.value.problem is Problem.UNAVAILABLE
    assert shelf.ids("reka") == ["2"]


def test_replace_moves_the_alias_and_result_sets_stay_in_the_old_index(cluster, shelve, monkeypatch):
    shelf = shelve(RECORDS)
    hits, alias = shelf.search("reka"), f"/_alias/{shelf.prefix}-default"
    (old,) = cluster.ask("GET", alias)
    shelf.load({"3": "200 0# [a]Reka"}, replace=True)
    (new,) = cluster.ask("GET", alias)
    shelf.load({"4": ""})
    assert (new != old, [hit.id for hit in hits], shelf.ids("reka")) == (True, ["1", "2"], ["3"])
    monkeypatch.setattr("time.time", lambda: 4e9)
    shelf.load({"5": ""})
    assert list(cluster.ask("GET", f"/{shelf.prefix}-*/_alias")) == [new]


@pytest.fixture(scope="module")
def large(cluster, tmp_path_factory):
    """More hits than OpenSearch pages through by itself, and authors that are common in no one shard."""
    chance = random.Random(9)
    books = {
        str(n): (chance.choice([0, *[2000] * 30, 2001]), f"a{chance.randrange(4000)}") for n in range(12_000)
    }
    shelf = Shelf(tmp_path_factory.mktemp("large"), cluster.settings("large", shards=3))
    shelf.load(
        {
            id: f"700 #1 [a]{author}" + f" | 100 ## [c]{year}" * bool(year)
            for id, (year, author) in books.items()
        }
    )
    return books, shelf


def test_any_position_in_a_large_set(large):
    books, shelf = large
    expected = sorted(books, key=lambda id: -books[id][0])
    hits = shelf.search("cql.allRecords=1", "cql")
    for start, count in [
        (11_990, 50),
        (8191, 3),
        (8500, 1000),
        (10_000, 1),
        (11_500, 400),
        (8000, 2500),
        (7, 5),
    ]:
        assert [hit.id for hit in hits.hits(start, count)] == expected[start : start + count]
    assert [hit.id for hit in hits] == expected


@pytest.mark.parametrize("descending", [False, True])
def test_a_sort_goes_on_from_page_to_page_also_among_those_without_a_value(large, monkeypatch, descending):
    monkeypatch.setattr("comarc_server.store.opensearch.point.PAGE", 300)
    books, shelf = large
    years = sorted((str(year) for year, _ in books.values() if year), reverse=descending)
    hits = shelf.database.snapshot().select(EVERYTHING, staff=False)
    rows = [row for stretch in hits.sort_by(SortKey("year", descending), repeat(700)) for row in stretch]
    assert [year for year, _ in rows] == years + [None] * (len(books) - len(years))
    assert len({rank for _, rank in rows}) == len(books)


def test_facets_are_exact_across_shards(large):
    books, shelf = large
    counted = Counter(author for _, author in books.values())
    expected = sorted(counted.items(), key=lambda one: (-one[1], one[0]))[:10]
    assert [
        (term.key, term.count) for term in shelf.search("cql.allRecords=1", "cql").facet("AUTHORS=", 10)
    ] == expected


def test_a_range_walks_more_headings_than_one_page(large):
    books, shelf = large
    assert len(shelf.search('AU within "a1 a3"', "cql")) == sum(
        "a1" <= author <= "a3" for _, author in books.values()
    )
