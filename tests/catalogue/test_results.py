"""The order of hits, paging, and what a result set keeps when the database changes."""

import random

import pytest

from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.catalogue.results import ResultSet

RECORDS = {
    "10": "100 ## [c]1990 | 200 0# [a]Čas in reka | 700 #1 [a]Zajc [b]Dane",
    "9": "100 ## [c]2005 | 200 0# [a]Dan | 330 ## [a]Reka teče skozi dolg opis, ki ga nihče ne bere do konca",
    "100": "100 ## [c]1990 | 200 0# [a]ǂThe ǂcvet [e]reka, reka, reka | 700 #1 [a]Žagar [b]Ana",
    "2": "200 0# [a]Абецеда [e]река | 710 02 [a]Šola",
}


@pytest.fixture(scope="module")
def shelf(shelve):
    return shelve(RECORDS)


@pytest.mark.parametrize(
    ("keys", "ids"),
    [
        ("", "9 10 100 2"),
        ("sortBy dc.title", "2 100 10 9"),
        ("sortBy title/sort.descending", "9 10 100 2"),
        ("sortBy dc.creator", "2 10 100 9"),
        ("sortBy dc.creator/descending", "100 10 2 9"),
        ("sortBy dc.date", "10 100 9 2"),
        ("sortBy dc.date/descending", "9 10 100 2"),
        ("sortBy dc.date dc.title", "100 10 9 2"),
        ("sortBy rec.id", "2 9 10 100"),
    ],
)
def test_sorting(shelf, keys, ids):
    assert shelf.ids(f"reka {keys}", "cql") == ids.split()


@pytest.mark.parametrize(
    ("query", "language"),
    [("reka sortBy relevance", "cql"), ("cql.anywhere =/relevant reka", "cql"), ("@attr 2=102 reka", "pqf")],
)
def test_relevance_puts_the_often_said_first_and_the_passing_mention_last(shelf, query, language):
    ids = shelf.ids(query, language)
    assert (ids[0], ids[-1]) == ("100", "9")


@pytest.fixture(scope="module")
def many(shelve):
    chance = random.Random(1)
    books = {str(n): (chance.randint(1990, 1992), chance.choice("abcde")) for n in range(700)}
    return books, shelve({id: f"100 ## [c]{year} | 200 0# [a]{title}" for id, (year, title) in books.items()})


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ("", lambda year, title: -year),
        ("sortBy title", lambda year, title: (title, -year)),
        ("sortBy date title/descending", lambda year, title: (year, -ord(title))),
    ],
)
def test_any_page_is_that_stretch_of_the_whole_order(many, keys, key):
    books, shelf = many
    expected = sorted(books, key=lambda id: key(*books[id]))
    hits = shelf.search(f"cql.allRecords=1 {keys}", "cql")
    for start, count in [(0, 3), (15, 10), (690, 50), (230, 300), (0, 1), (700, 5), (9000, 1), (5, 0)]:
        assert [hit.id for hit in hits.hits(start, count)] == expected[start : start + count]
    assert [hit.id for hit in hits] == expected


def test_sets_of_several_databases_are_merged_in_order(shelf):
    other = shelf.beside("Other")
    other.load({"a": "100 ## [c]2000 | 200 0# [a]Brod [e]reka", "b": "100 ## [c]1990 | 200 0# [a]Reka"})
    both = ResultSet.combined([shelf.search("reka"), other.search("reka"), shelf.search("dan")])
    assert [(hit.database.name, hit.id) for hit in both.hits(0, 3)] == [
        ("Default", "9"),
        ("Other", "a"),
        ("Default", "10"),
    ]
    by_title = both.sorted([shelf.database.translator().vocabulary.sort_key("title")])
    assert [hit.id for hit in by_title] == ["2", "a", "100", "10", "9", "b"]


def test_a_result_set_is_a_snapshot(shelve):
    shelf = shelve(RECORDS)
    hits = shelf.search("reka")
    shelf.load({"10": "200 0# [a]Drugače", "new": "100 ## [c]2020 | 200 0# [a]Reka"})
    delete(shelf.database, ["9"])
    assert [hit.record.value("200", "a") for hit in hits.hits(0, 2)] == ["Dan", "Čas in reka"]
    assert shelf.ids("reka") == ["new", "100", "2"]


@pytest.mark.embedded
def test_a_record_removed_long_ago_leaves_a_gap_and_shifts_nothing(shelve, monkeypatch):
    shelf = shelve(RECORDS)
    hits = shelf.search("reka")
    delete(shelf.database, ["9"])
    monkeypatch.setattr("time.time", lambda: 4e9)
    shelf.load({"new": "200 0# [a]Reka"})
    assert [hit and hit.id for hit in hits.hits(0, 9)] == [None, "10", "100", "2"]
