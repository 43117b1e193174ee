"""Searches that must find their record, and near misses that must not. The results are model-labelled."""

from pathlib import Path

import pytest

from comarc_server.query.refusal import Refusal
from tests.support.conversion import records_in

CASES = Path(__file__).with_name("cases")


def language_of(query):
    return "pqf" if query[0] == "@" else "cql"


@pytest.fixture(scope="module")
def shelves(shelve):
    return {path.stem: shelve(path.read_bytes()) for path in CASES.iterdir()}


@pytest.mark.parametrize(("name", "query", "places"), [
    ("angle-marks", 'dc.title=="barque"', "0"),
    ("subject-string", 'dc.subject=="Čebele -- Gorenjska"', "0"),
    ("subject-string", '@attr 1=21 @attr 3=1 "Čebele -- Gorenjska"', "0"),
    ("subject-string", 'dc.subject=="Gorenjska -- Čebele"', ""),
    ("title-and-subtitle", 'dc.title=="Tiha voda : roman"', "0"),
    ("title-and-subtitle", 'dc.title="^tiha voda roman"', "0"),
    ("title-and-subtitle", 'cobiss.TI=="Tiha voda : roman"', ""),
    ("decade", 'dc.date within "1900 2000"', "0"),
    ("decade", 'dc.date="1990-1999"', "0"),
    ("decade", "dc.date>=2000", ""),
    ("decade", "dc.date=1990", ""),
    ("year-in-imprint", "dc.date=1994", "0"),
    ("call-number", '@attr 1=53 "CD II 4417"', "0"),
    ("call-number", '@attr 1=53 "II 4417"', "0"),
    ("call-number", '@attr 1=53 "II 441"', ""),
    ("call-number-unimarc", '@attr 1=53 "R VER 12"', "0"),
    ("doi", 'dc.identifier="https://doi.org/10.5555/brin.7"', "0"),
    ("doi", 'dc.identifier="10.5555/brin.7"', "0"),
    ("doi", '"https://doi.org/10.5555/brin.7"', "0"),
    ("doi", '"10.5555/brin.7"', "0"),
    ("doi", '"10.5555/brin.8"', ""),
    ("issn-l", "bath.issn=0317-8471", "0"),
    ("issn-l", "03178471", "0"),
    ("link-subfields", "kerlan", "0"),
    ("link-subfields", "dc.title=kerlan", "0"),
    ("old-language-code", "dc.language=srp", "0"),
    ("old-language-code", "dc.language=scc", "0"),
    ("old-language-code", "dc.language=hrv", ""),
    ("soft-sign", "Vasil'ev", "012"),
    ("soft-sign", "Vasilev", "012"),
    ("soft-sign", "Васильев", "012"),
    ("ayn-and-alif", "abbas", "0"),
    ("ayn-and-alif", "quran", "12"),
    ("ayn-and-alif", "qur'an", "12"),
    ("hyphen", "epošta", "0"),
    ("hyphen", "pošta", "0"),
    ("initialism", "ZDA", "0"),
    ("initialism", '"z d a"', "0"),
    ("signs", 'dc.title="C++"', "1"),
    ("signs", 'dc.title=="C#"', "2"),
    ("chinese", "文学", "0"),
    ("chinese", "学文", ""),
    ("macedonian", "chasha", "01"),
    ("mixed-scripts", "прича", "0"),
])  # fmt: skip
def test_cases(shelves, name, query, places):
    records = records_in(CASES / f"{name}.txt")
    assert sorted(shelves[name].ids(query, language_of(query))) == sorted(
        records[int(at)].id for at in places
    )


@pytest.mark.parametrize(("name", "places"), [("numbers-in-titles", "10"), ("angle-marks", "01")])
def test_sorting_by_title(shelves, name, places):
    records = records_in(CASES / f"{name}.txt")
    assert shelves[name].ids("cql.allRecords=1 sortBy dc.title", "cql") == [
        records[int(at)].id for at in places
    ]


def test_scan_shows_the_call_number_as_it_is_displayed(shelves):
    assert [term.spelling for term in shelves["call-number"].scan("@attr 1=53 a", "pqf")] == ["CD II 4417"]


@pytest.fixture(scope="module")
def shelf(shelve):
    return shelve({
        "miller": "200 0# [a]The Miller's tale | 100 ## [c]1985 | 700 #1 [a]Chaucer [b]G.",
        "camus": "200 0# [a]L'étranger | 100 ## [c]198? | 600 #1 [a]Camus [b]Albert [x]Kritika",
        "policy": "200 0# [a]Politique(s) de la ville | 100 ## [c]1979 | 710 02 [a]Forum [c]Paris | 675 ## [a]32(44)",
        "map": "200 0# [a]1.000 poti [e]1990-1995 | 710 02 [a]Forum [c]Paris",
        "sofia": "101 0# [a]bul | 200 0# [a]София",
        "greek": "200 0# [a]Οδύσσεια",
        "arabic": "200 0# [a]كتـــاب تاريخ",
        "thai": "200 0# [a]ประวัติศาสตร์ไทย",
        "muller": "101 0# [a]ger | 200 0# [a]Müller",
        "klanec": "200 0# [a]Na klancu [h]Knj. 2 [i]Pot",
    })  # fmt: skip


@pytest.mark.parametrize(("query", "ids"), [
    ("millers", "miller"), ('dc.title adj "millers tale"', "miller"), ("etranger", "camus"),
    ("politiques", "policy"), ("politique", "policy"), ("1000", "map"), ("19901995", ""),
    ("sofia", "sofia"), ("sofiya", "sofia"), ("odysseia", "greek"), ("کتاب", "arabic"), ("ไทย", "thai"),
    ("mueller", "muller"), ("muller", "muller"),
    ('dc.title=="Na klancu. Knj. 2, Pot"', "klanec"), ('dc.creator=="Forum (Paris)"', "map policy"),
    ('dc.subject=="Camus, Albert -- Kritika"', "camus"), ('dc.subject="32(44)"', "policy"),
    ("dc.identifier=camus", "camus"),
    ('@attr 1=1036 "chaucer tale"', "miller"), ("@attr 1=1036 kritika", "camus"), ("@attr 1=1000 kritika", ""),
    ("@attr 1=1009 camus", "camus"), ("@attr 1=27 kritika", "camus"), ("@attr 1=35 tale", "miller"),
    ("@attr 1=1032 map", "map"), ("@attr 1=any tale", "miller"),
    ("@attr 1=4 @attr 5=105 kl!n*", "klanec"), ("@attr 1=4 @attr 5=105 kl!", ""),
    ("@attr 1=4 @attr 5=102 KL[a-e]N(c|k)u+", "klanec"), ("@attr 1=4 @attr 5=102 (tale|ville)", "miller policy"),
    ("@attr 1=4 @attr 5=102 klan", ""), ('@attr 1=TI @attr 5=102 "na k.*"', "klanec"),
    ("@attr 1=31 @attr 5=102 19[^8].", "policy"),
    ("@attr 1=4 @attr 5=103 klamcu", "klanec"), ("@attr 1=4 @attr 5=103 klamku", ""),
    ("@attr 1=4 @attr 5=103 +2klamku", "klanec"),
    ("@attr 1=4 @attr 9=30 tale", "miller"),
])  # fmt: skip
def test_the_same_kinds_elsewhere(shelf, query, ids):
    assert shelf.finds(query, language_of(query)) == ids


@pytest.mark.parametrize("term", ["(a", "a)", "*a", "a||b", "[a", "a**", "+9abc"])
def test_a_bad_pattern_is_refused(shelf, term):
    with pytest.raises(Refusal):
        shelf.finds(f"@attr 5=103 {term}", "pqf")


@pytest.mark.parametrize(("keys", "ids"), [
    ("@attr 7=1 @attr 1=31 0", ["policy", "camus", "miller"]),
    ("@attr 7=2 @attr 1=31 0", ["miller", "camus", "policy"]),
    ("@or @attr 7=1 @attr 1=31 1 @attr 7=1 @attr 1=1003 0", ["miller", "policy", "camus"]),
])  # fmt: skip
def test_the_sort_attribute(shelf, keys, ids):
    assert shelf.ids(f"@or @attr 1=31 @attr 2=4 1900 {keys}", "pqf") == ids


def test_the_author_facet_counts_bodies(shelf):
    index = shelf.database.translator().vocabulary.facet("author")
    terms = shelf.search("cql.allRecords=1", "cql").facet(index, 5)
    assert [(term.spelling, term.count) for term in terms] == [("Forum (Paris)", 2), ("Chaucer, G.", 1)]
