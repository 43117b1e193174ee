"""Sorting a stretch at a time, and scanning where most keys find nothing."""

import random

import pytest

from comarc_server.catalogue.results import ResultSet
from comarc_server.query.tree import SortKey

chance = random.Random(12)
BOOKS = {
    f"{number:03}": (chance.choice([0, 1990, 2000, 2000, 2000]), chance.choice("abcdefgh"))
    for number in range(600)
}
VIEW = '[databases.Few]\nview_of = "Default"\nview_query = "ID=005 OR ID=450 OR ID=599"'


def record_of(id, year, author):
    return f"200 0# [a]Knjiga {id} | 700 #1 [a]{author}" + (f" | 100 ## [c]{year}" if year else "")


@pytest.fixture(scope="module")
def shelf(shelve):
    shelf = shelve({id: record_of(id, *book) for id, book in BOOKS.items()}, VIEW)
    shelf.beside("Second").load({f"x{id}": record_of(id, *book) for id, book in BOOKS.items()})
    return shelf


@pytest.mark.parametrize("databases", [["Default"], ["Default", "Second"]])
@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ([("author", False)], lambda year, author: (author, -year)),
        ([("year", False)], lambda year, author: (not year, year)),
        ([("year", True), ("author", True)], lambda year, author: (-year, -ord(author))),
    ],
)
def test_ties_that_span_stretches_are_in_order(shelf, monkeypatch, databases, keys, place):
    monkeypatch.setattr("comarc_server.catalogue.sorting._LONGEST_STRETCH", 70)
    ids = [prefix + id for prefix in ("", "x")[: len(databases)] for id in BOOKS]
    expected = sorted(ids, key=lambda id: place(*BOOKS[id[-3:]]))
    combined = ResultSet.combined([shelf.beside(name).search("knjiga") for name in databases])
    hits = combined.sorted([SortKey(*key) for key in keys])
    for start in (0, 68, 400, 30):
        assert [hit.id for hit in hits.hits(start, 5)] == expected[start : start + 5]
        hits.forget_order()
    assert [hit.id for hit in hits] == expected


@pytest.mark.parametrize("staff", [False, True])
def test_a_scan_of_a_small_view_does_not_search_for_each_key(shelf, monkeypatch, staff):
    monkeypatch.setattr("comarc_server.catalogue.scanning._MISSES_WORTH_A_FILTER", 10)
    view, searches = shelf.beside("Few"), []
    snapshot_class = type(view.database.snapshot())
    select = snapshot_class.select
    monkeypatch.setattr(
        snapshot_class, "select", lambda *given, **how: searches.append(1) or select(*given, **how)
    )
    terms = view.scan("TI=knjiga 300", before=5, after=5, staff=staff)
    assert [(term.spelling, term.count) for term in terms] == [
        (f"Knjiga {id}", 1) for id in ("005", "450", "599")
    ]
    assert len(searches) < 40
