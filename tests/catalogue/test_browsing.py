"""Scan and facets."""

import pytest

from comarc_server.catalogue.results import ResultSet
from comarc_server.indexing.indexer import fields_of
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.rules import CONFIG
from protocol.sru.cql import quote

RECORDS = {
    "1": "101 0# [a]slv | 200 0# [a]ǂThe ǂČudež | 700 #1 [a]Cankar [b]Ivan [f]1876-1918 | 702 #1 [a]Župančič [b]Oton",
    "2": "101 0# [a]slv | 200 0# [a]Hlapci | 700 #1 [a]Cankar [b]Ivan [f]1876-1918 | 710 02 [a]Drama [b]Ljubljana",
    "3": "101 0# [a]srp [a]slv | 200 0# [a]Дошљаци | 700 #1 [a]Ђорђевић [b]Јован",
    "4": "101 0# [a]ger | 200 0# [a]Erotika | 700 #1 [a]Andrić [b]Ivo",
    "5": "001 ## [a]d [b]a [c]m | 101 0# [a]fre | 200 0# [a]Brisano | 700 #1 [a]Brisani [b]Avtor | 701 #1 [a]Cankar [b]Ivan",
}  # fmt: skip
CANKAR = ("Cankar, Ivan, 1876-1918", 2)


@pytest.fixture(scope="module")
def shelf(shelve):
    return shelve(RECORDS, '[databases.Slovene]\nview_of = "Default"\nview_query = "LA=slv NOT hlapci"')


def shown(terms):
    return [(term.spelling, term.count) for term in terms]


@pytest.mark.parametrize("staff", [False, True])
@pytest.mark.parametrize(
    ("start", "language", "before", "after", "terms"),
    [
        ("AU=", "cobiss", 5, 2, [("Andrić, Ivo", 1), CANKAR]),
        ("AU=Cankar", "cobiss", 1, 2, [("Andrić, Ivo", 1), CANKAR, ("Ђорђевић, Јован", 1)]),
        ("AU=zzz", "cobiss", 2, 5, [("Ђорђевић, Јован", 1), ("Župančič, Oton", 1)]),
        ("TI=a", "cobiss", 0, 9, [("The Čudež", 1), ("Дошљаци", 1), ("Erotika", 1), ("Hlapci", 1)]),
        ("iv/AU", "cobiss", 0, 3, [("Ivan", 2), ("Ivo", 1), ("Јован", 1)]),
        ("@attr 1=1003 @attr 3=1 @attr 4=1 dr", "pqf", 0, 2, [("Drama Ljubljana", 1), ("Župančič, Oton", 1)]),
        ("@attr 1=4 @attr 4=2 s", "pqf", 0, 1, [("The", 1)]),
        ("dc.language=g", "cql", 9, 9, [("ger", 1), ("slv", 3), ("srp", 1)]),
    ],
)
def test_scan(shelf, staff, start, language, before, after, terms):
    assert shown(shelf.scan(start, language, before=before, after=after, staff=staff)) == terms


def test_a_view_scans_only_its_own_records(shelf):
    assert shown(shelf.beside("slovene").scan("LA=")) == [("slv", 2), ("srp", 1)]


def test_a_heading_that_no_record_has_any_more_is_not_listed(shelve):
    shelf = shelve({"1": "200 0# [a]Prej"})
    shelf.load({"1": "200 0# [a]Potem"})
    assert shown(shelf.scan("TI=")) == [("Potem", 1)]


@pytest.mark.parametrize("staff", [False, True])
def test_in_every_index_a_count_is_the_hits_of_searching_for_the_term(shelve, staff):
    demo = shelve((CONFIG / "demo.txt").read_bytes())
    vocabulary = demo.database.translator(staff=staff).vocabulary
    relations = [(code, "==") for code in vocabulary.phrases] + [(code, "all") for code in vocabulary.words]
    scanned = 0
    for code, relation in relations:
        for term in demo.scan(f'{code} {relation} ""', "cql", after=25, staff=staff):
            scanned += 1
            assert len(demo.search(f"{code} {relation} {quote(term.key)}", "cql", staff=staff)) == term.count
    assert scanned > 1000


def facet(shelf, hits, name, count=10):
    return shown(hits.facet(shelf.database.translator().vocabulary.facet(name), count))


@pytest.mark.parametrize("name", ["author", "dc.creator", 1003, "AU"])
def test_a_facet_counts_each_heading_once_commonest_first(shelf, name):
    assert facet(shelf, shelf.search("LA=slv"), name) == [
        CANKAR,
        ("Ђорђевић, Јован", 1),
        ("Drama. Ljubljana", 1),
        ("Župančič, Oton", 1),
    ]


def test_a_facet_can_be_cut_short(shelf):
    assert facet(shelf, shelf.search("LA=s* OR LA=ger"), "language", 2) == [("slv", 3), ("ger", 1)]
    assert facet(shelf, shelf.search("nosuchword"), "language") == []


def test_thousands_of_tied_headings_come_in_alphabetical_order(shelf):
    crowded = shelf.beside("Crowded")
    names = [f"702 #1 [a]Avtor {number:04}" for number in range(4000)]
    crowded.load({str(n): " | ".join(["200 0# [a]Zbornik", *names[n::40]]) for n in range(40)})
    expected = [(f"Avtor {number:04}", 1) for number in range(10)]
    assert facet(crowded, crowded.search("zbornik"), "author") == expected


def test_facets_add_up_over_databases(shelf):
    other = shelf.beside("Other")
    other.load({"1": "101 0# [a]ger | 200 0# [a]A", "2": "101 0# [a]ger [a]eng | 200 0# [a]B"})
    both = ResultSet.combined([shelf.search("LIMIT=MON"), other.search("LIMIT=MON")])
    assert facet(shelf, both, "language", 3) == [("ger", 3), ("slv", 3), ("eng", 1)]


def test_an_unknown_facet_lists_the_known(shelf):
    with pytest.raises(Refusal, match="author, subject, year, language, type, library") as refused:
        facet(shelf, shelf.search("hlapci"), "dc.title")
    assert refused.value.problem is Problem.FACET


def test_a_scan_that_reads_only_its_index_s_fields_misses_nothing(shelve):
    demo = shelve((CONFIG / "demo.txt").read_bytes())
    profile, compared = demo.database.profile, 0
    for hit in demo.search("cql.allRecords=1", "cql"):
        whole = profile.searched(hit.stored.record, staff=True)
        for index in profile.indexer.table.indexes:
            part = profile.searched(hit.stored.record, staff=True, by=(index,))
            found = [texts_of(profile.indexer, index, record) for record in (whole, part)]
            assert found[0] == found[1], (hit.id, index)
            compared += len(found[0])
    assert compared > 1000


def texts_of(indexer, index, record):
    context = indexer.context(record)
    return [run for field in fields_of(record) for run in indexer.passages(index, field, context)]
