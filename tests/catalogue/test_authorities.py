"""Databases of authority records: their kind, their searches, and how they widen a bibliographic search."""

import pytest

from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.query.refusal import Refusal
from comarc_server.query.tree import SortKey
from tests.support.authorities import BOOKS, FILES, as_lines, entry, path_of
from tests.support.conversion import records_in
from tests.support.shelves import Shelf

NAMES = {
    "1": entry(
        "101 ## [a]srp | 102 ## [a]srb | 200 #1 [7]cb [a]Нушић [b]Бранислав [f]1864-1938 [r]05016"
        " | 200 #1 [7]ba [a]Noushich [b]Branislav | 340 ## [a]Komediograf | 400 #0 [5]e [a]Ben Akiba"
        " | 500 #1 [3]2 [a]Stritar [b]Josip | 830 ## [a]tajno"
    ),
    "2": entry("035 ## [a](VIAF)77 | 102 ## [a]svn | 200 #1 [a]Stritar [b]Josip | 400 #1 [a]Miran [b]Boris"),
    "3": entry("210 02 [a]Narodna knjižnica [c]Ljubljana | 410 02 [5]d [a]NUK", "b"),
    "4": entry("210 12 [a]Zbor slavistov [e]Bled", "b"),
    "5": entry("250 ## [a]Revščina [x]Zgodovina | 450 ## [a]Uboštvo", "j"),
    "6": entry("200 #1 [a]Stritar [b]Jožef", status="d", more="[x]2"),
    "7": entry("200 #1 [a]Novak", status="r", more="[x]1; 6"),
}
BOOKS_BY_ID = {
    "a": "200 0# [a]Ministarka | 700 #1 [3]1 [a]Nušić [b]Branislav",
    "b": "200 0# [a]Zorin | 700 #1 [3]2 [a]Stritar [b]Josip | 606 ## [3]5 [a]Revščina",
    "c": "200 0# [a]Pesmi | 700 #1 [3]6 [a]Stritar [b]Jožef",
    "d": "200 0# [a]Katalog | 710 02 [3]3 [a]Narodna knjižnica | 600 #1 [3]1 [a]Nušić [b]Branislav",
    "e": "200 0# [a]Drugo | 700 #1 [a]Stritar [b]Josip | 702 #1 [3]3 [a]Zupan",
}
LINKED = '[database]\nauthorities = "Names"\n'


@pytest.fixture(scope="module")
def books(shelve):
    shelf = shelve(BOOKS_BY_ID, LINKED)
    assert shelf.beside("Names").load(as_lines(NAMES)).rejected == 0
    return shelf


@pytest.fixture(scope="module")
def names(books):
    return books.beside("Names")


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("PN=Nušić, Branislav", "1"),
        ("PN=Ben Akiba", "1"),
        ("PN=Stritar*", "1 2"),
        ("PH=Stritar*", "2"),
        ("PH=Ben Akiba", ""),
        ("PH=Noushich, Branislav", "1"),
        ("akiba/PN", "1"),
        ("CB=Narodna knjižnica", "3"),
        ("nuk/CB", "3"),
        ("CP=Bled", "4"),
        ("ljubljana/CP", "3"),
        ("AS=05016", "1"),
        ("LA=srp", "1"),
        ("NA=svn", "2"),
        ("LC=77", "2"),
        ("komediograf/NT", "1"),
        ("TN=Uboštvo", "5"),
        ("boris", "2"),
        ("tajno", ""),
        ("ID=6", "2"),
        ("ID=7", "1 2"),
    ],
)
def test_conors_prefixes_and_suffixes(names, query, found):
    assert names.finds(query) == found


def test_a_bibliographic_index_is_refused_with_advice(names):
    with pytest.raises(Refusal, match="use attribute 7 is not supported; use one of 1, 2, 3, 4"):
        names.finds("@attr 1=7 123", "pqf")


def test_a_scan_shows_where_a_reference_leads(names):
    assert [(term.display, term.count) for term in names.scan("PN=")] == [
        ("Ben Akiba (see: Нушић, Бранислав, 1864-1938)", 1),
        ("Miran, Boris (see: Stritar, Josip)", 1),
        ("Noushich, Branislav", 1),
        ("Нушић, Бранислав, 1864-1938", 1),
        ("Stritar, Josip", 2),
    ]


def test_sorting_and_facets_follow_the_kind(names):
    everything = names.search("cql.allRecords=1", "cql")
    assert [hit.id for hit in everything.sorted([SortKey("heading")])] == ["3", "1", "5", "2", "4"]
    assert {term.spelling: term.count for term in everything.facet("TYPE=", 9)} == {
        "person": 2, "corporate body": 1, "meeting": 1, "topic": 1,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("AU=Ben Akiba", "a"),
        ("AU=Ben Ak*", "a"),
        ("akiba/AU", "a"),
        ('"ben akiba"/AU', "a"),
        ("ben (1N) akiba/AU", "a"),
        ("akiba", "a d"),
        ("akiba/SU", "d"),
        ("noushich/AU AND ministarka/TI", "a"),
        ("akiba/TI", ""),
        ("AU=Miran, Boris", "b c"),
        ("stritar/AU NOT miran/AU", "e"),
        ("stritar/AU AND ministarka", ""),  # A related heading is another identity.
        ("CB=NUK", "d e"),
        ("nuk/AU", ""),
        ("SU=Uboštvo", "b"),
        ("LINK=2", "b c"),
    ],
)
def test_variants_widen_a_search(books, query, found):
    assert books.finds(query) == found


def test_variants_stay_out_of_facets_and_records(books):
    hits = books.search("akiba/AU")
    assert [term.spelling for term in hits.facet("AUTHORS=", 9)] == ["Nušić, Branislav"]
    assert "Akiba" not in str([hit.record for hit in hits])


def test_variants_that_cobiss_has_copied_into_a_record_stay_out_of_facets(shelve):
    shelf = shelve({"a": BOOKS_BY_ID["a"] + " | 900 #0 [3]1 [a]Ben Akiba | 903 #1 [3]2 [a]Stritar [b]Josip"})
    hits = shelf.search("AU=Ben Akiba")
    assert [(term.spelling, term.count) for term in hits.facet("AUTHORS=", 9)] == [("Nušić, Branislav", 1)]


def test_a_scan_of_the_books_lists_the_references_that_find_some(books):
    expected = [
        ("Ben Akiba (see: Нушић, Бранислав, 1864-1938)", 1),
        ("Miran, Boris (see: Stritar, Josip)", 2),
        ("Noushich, Branislav (see: Нушић, Бранислав, 1864-1938)", 1),
        ("Nušić, Branislav", 1),
    ]
    assert [(term.display, term.count) for term in books.scan("AU=", after=4)] == expected
    assert [(term.display, term.count) for term in books.scan("AU=Nou", before=2, after=2)] == expected
    for term in books.scan("AU="):
        assert len(books.search(f'AU="{term.key}"')) == term.count


def test_later_changes_show_with_no_command(tmp_path):
    shelf = Shelf(tmp_path, '[database]\nauthorities = ["Subjects", "Names"]')
    names = shelf.beside("Names")
    names.load(as_lines({"1": NAMES["1"]}))
    shelf.load(BOOKS_BY_ID)
    assert shelf.finds("akiba/AU") == "a"
    names.load(as_lines({"1": entry("200 #1 [a]Nušić | 400 #0 [a]Alkibijad")}))
    assert (shelf.finds("akiba/AU"), shelf.finds("alkibijad/AU")) == ("", "a")
    delete(names.database, ["1"])
    assert shelf.finds("alkibijad/AU") == ""


@pytest.mark.parametrize(
    ("readers", "allowed"), [("public", "public user staff"), ("user", "user staff"), ("staff", "staff")]
)
def test_nothing_is_drawn_from_a_database_that_the_asker_may_not_read(shelve, readers, allowed):
    shelf = shelve(BOOKS_BY_ID, f'{LINKED}[databases.Names]\nreaders = "{readers}"')
    shelf.beside("Names").load(as_lines(NAMES))
    for asker in ("public", "user", "staff"):
        translator = shelf.database.translator(staff=asker == "staff", logged_in=asker != "public")
        assert len(shelf.database.search(translator.search("akiba/AU"))) == (asker in allowed)
        scanned = shelf.database.scan(translator.scan("AU=B"), 0, 1).after[0]
        assert (scanned.key == "ben akiba") == (asker in allowed)


@pytest.mark.parametrize(
    ("link", "is_found"),
    [
        ("(DLC)n  79021164", True),
        ("(DLC)n79021164", True),
        ("n 79021164", True),
        ("http://id.loc.gov/authorities/names/n79021164", True),
        ("(DLC)n  50000001", True),
        ("https://viaf.org/viaf/50566653", True),
        ("(viaf)n79021164", False),
        ("50566653", False),
    ],
)
def test_marc21_links_by_subfield_0(shelve, link, is_found):
    book = f"00000nam a2200000 i 4500\n001 b\n100 1  $a Twain, Mark. $0 {link}\n245 10 $a Roughing it."
    shelf = shelve(book.encode(), LINKED)
    shelf.beside("Names").load(
        b"00000nz  a2200000n  4500\n001 n  79021164\n010    $a n  79021164 $z n  50000001\n"
        b"024 7  $a 50566653 $2 viaf\n100 1  $a Twain, Mark\n400 1  $a Clemens, Samuel"
    )
    assert shelf.finds("AU=Clemens, Samuel") == "b" * is_found


def test_a_record_of_the_other_kind_is_rejected_with_the_command(books, names):
    reasons = []
    assert books.load(as_lines({"1": NAMES["1"]}), on_reject=reasons.append).rejected == 1
    assert names.load({"a": BOOKS_BY_ID["a"]}, on_reject=reasons.append).rejected == 1
    assert [one.reason.partition("with: ")[2] for one in reasons] == [
        "comarc-server load --database Names records.txt",
        "comarc-server load --database Default records.txt",
    ]


def test_a_load_that_brought_no_record_does_not_fix_the_kind(tmp_path):
    shelf = Shelf(tmp_path)
    assert shelf.load(b"ID=1\n001 ## [a]n [b]a [c]m\n200 0# [a]x", strict=True).rejected == 1
    assert shelf.load(as_lines(NAMES)).rejected == 0
    assert Shelf(tmp_path).finds("PH=Stritar*") == "2"


def test_a_view_and_another_process_learn_the_kind(tmp_path):
    settings = '[databases.Names]\n[databases.Slovenes]\nview_of = "Names"\nview_query = "NA=svn"'
    waiting = Shelf(tmp_path, settings, "Slovenes")
    Shelf(tmp_path, settings, "Names").load(as_lines(NAMES))
    assert waiting.catalogue.database("Slovenes").kind == "authority"
    assert waiting.finds("PN=Stritar*") == "2"


def test_common_index_settings_are_for_bibliographic_databases(tmp_path):
    settings = '[database]\ndefault_schema = "mods"\n[database.phrases.PN]\nfrom = ["600a"]\n[database.phrases.BI]\nstaff = false'
    shelf = Shelf(tmp_path, settings, "Names")
    shelf.load(as_lines(NAMES))
    assert (shelf.finds("PN=Ben Akiba"), shelf.database.settings.default_schema) == ("1", "marcxml")


@pytest.fixture(scope="module")
def bnf(shelve):
    shelf = shelve(path_of(BOOKS).read_bytes(), LINKED)
    for name in FILES:
        assert shelf.beside("Names").load(path_of(name).read_bytes()).rejected == 0
    return shelf


def test_the_bnfs_books_are_found_by_every_variant_of_their_authors(bnf):
    """The test follows the links itself: from a book to its expression, its work, and their creators."""
    by_number = {record.id.removeprefix("FRBNF")[:8] if record.id[0] == "F" else record.id: record
                 for name in FILES[:2] for record in records_in(path_of(name))}  # fmt: skip
    tried = set()
    for book in records_in(path_of(BOOKS)):
        numbers = [one for tag in ("507", "577", "702", "712", "716") for one in book.values(tag, "3")]
        for number in numbers:
            if not (record := by_number.get(number.strip())):
                continue
            further = (record.values(tag, "3") for tag in ("232", "241", "242", "501", "502", "511", "512"))
            numbers += [one for found in further for one in found if one not in numbers]
            for variant in record.tagged("400", "410", "416"):
                name = " ".join(variant.values("ab")).replace('"', "")
                assert book.id in bnf.ids(f'@attr 1=1003 @attr 4=1 "{name}"', "pqf"), name
                tried.add(book.id)
    assert len(tried) > 20


def test_every_real_heading_and_variant_finds_its_record_exactly(bnf):
    names = bnf.beside("Names")
    uses = {"00": 1, "10": 2, "11": 3, "30": 4, "51": 58}
    for record in records_in(path_of(FILES[2])):
        for field in record.fields if not record.is_deleted else ():
            if field.tag[0] in "14":
                text = " ".join(
                    value for code, value in field.subfields if code.isalpha() and code != "w"
                ).replace('"', "")
                query = f'@attr 1={uses[field.tag[1:]]} @attr 3=1 @attr 4=1 @attr 6=3 "{text}"'
                assert record.id in names.ids(query, "pqf"), query


def test_a_search_may_find_more_authority_numbers_than_an_engine_counts_at_once(shelve):
    """tantivy and OpenSearch both stop at about 65,000. A broad search in CONOR passes that."""
    names = {
        str(person): entry(
            "".join(f"035 ## [a](X){person}n{number} | " for number in range(1000))
            + "200 #1 [a]Novak | 400 #1 [a]Neumann"
        )
        for person in range(70)
    }
    linked = {"a": "700 #1 [3](X)0n0 [a]Novak", "b": "700 #1 [3](X)9n999 [a]Novak", "c": "700 #1 [a]Novak"}
    shelf = shelve({id: f"200 0# [a]Pesmi | {author}" for id, author in linked.items()}, LINKED)
    assert shelf.beside("Names").load(as_lines(names)).added == 70
    assert shelf.finds("AU=Neumann") == "a b"
