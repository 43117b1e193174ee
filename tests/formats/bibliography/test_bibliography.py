import pytest
from lxml import html

from comarc_server.formats.bibliography import writing
from comarc_server.formats.bibliography.compiling import INDEXES, Bibliographer, BibliographyOptions
from comarc_server.indexing.alphabet import Alphabet
from comarc_server.locales import load_locale
from comarc_server.records.reading import read_records
from comarc_server.settings.file import settings_from
from tests.support.comarc import BOOK, label, record
from tests.support.requirements import shared


def as_html(work):
    return writing.as_html([work], load_locale())


def as_text(work):
    return writing.as_text([work], load_locale())


def bibliographer(**settings):
    database = settings_from({"database": settings}).database
    return Bibliographer(database, Alphabet(database.alphabet).sort_key, load_locale())


def book(title, *fields, id="1"):
    return record(BOOK, f"200 0# [a]{title}", *fields, id=id)


def titles(work):
    return [
        entry.paragraphs[0].partition(". - ")[0] for section in work.sections for entry in section.entries
    ]


def index(records, name, **layout):
    text = as_text(
        bibliographer().bibliography(
            records, BibliographyOptions(indexes=(name,), in_given_order=True, **layout)
        )
    )
    return text.rpartition("---\n\n")[2].splitlines()


def test_an_entry_is_numbered_isbd():
    cankar = book(
        "Hlapci  [e]drama  [f]Ivan Cankar", "700 #1 [a]Cankar  [b]Ivan", "215 ## [a]90 str.  [d]20 cm"
    )
    layout = BibliographyOptions(title="Drame", first_number=41, prefix="D")
    assert as_text(bibliographer(id_prefix="COBISS.SI-ID").bibliography([cankar], layout)) == (
        "Drame\n=====\n\n"
        "D41. Cankar, Ivan\n"
        "     Hlapci : drama / Ivan Cankar. - Kranj : Založba, 2001. - 90 str. ; 20 cm\n"
        "     COBISS.SI-ID 1\n"
    )


def test_entries_file_by_author_or_else_title_in_the_alphabet():
    records = [
        book("Zima", "700 #1 [a]Cvetko"),
        book("Dan"),
        book("ǂThe ǂbridge"),
        book("Avto", "700 #1 [a]Čop"),
        book("Jesen", "700 #1 [a]Cvetko"),
        book("Dela  [h]10"),
        book("Dela  [h]9"),
    ]
    expected = ["The bridge", "Jesen", "Zima", "Avto", "Dan", "Dela. 9", "Dela. 10"]
    assert titles(bibliographer().bibliography(records, BibliographyOptions())) == expected
    assert titles(bibliographer().bibliography(records, BibliographyOptions(in_given_order=True)))[:2] == [
        "Zima",
        "Dan",
    ]


def test_another_alphabet_gives_another_order():
    records = [book("Брод"), book("Град"), book("Вода")]
    assert titles(bibliographer().bibliography(records, BibliographyOptions())) == ["Брод", "Град", "Вода"]
    cyrillic = bibliographer(alphabet="а б в г д о р")
    assert titles(cyrillic.bibliography(records, BibliographyOptions())) == ["Брод", "Вода", "Град"]


def test_groups_follow_the_typology_and_numbers_run_on():
    records = [
        book("A"),
        *(
            book(title, label(more=f"[t]{code}"))
            for title, code in zip("BCD", ("2.08", "2.01", "2.01"), strict=True)
        ),
    ]
    work = bibliographer().bibliography(
        records, BibliographyOptions(by_typology=True, contents=True, indexes=("titles",))
    )
    assert titles(work) == ["C", "D", "B", "A"]
    assert work.contents == [
        ("2.01 Scientific monograph", "1–2"),
        ("2.08 Doctoral dissertation", "3"),
        ("Without typology", "4"),
        ("Title index", ""),
    ]


def test_the_title_index_has_each_works_titles():
    both = book("Micka  [d]Mary", "423 #0 [1]2000#  [a]Matiček", "500 00 [a]ǂDie ǂFeldmühle")
    assert index([both], "titles") == ["Die Feldmühle  1", "Mary  1", "Matiček  1", "Micka  1"]


def test_three_numbers_in_a_row_become_a_run():
    names = ["Kos", "KOS", "Kos", "Zupan", "Kos", "Kos"]
    records = [book("A", f"700 #0 [a]{name}", f"702 #0 [a]{name}") for name in names]
    assert index(records, "names") == ["Kos  1–3, 5, 6", "Zupan  4"]


def test_a_variant_refers_to_the_name_that_it_is_tied_to():
    names = """
        700 #0 [a]Voranc
        702 #1 [a]Kos  [6]01
        702 #1 [a]Murn  [3]77
        900 #3 [a]Kuhar  [b]Lovro
        900 #3 [a]VORANC
        902 #3 [a]Koss  [6]01
        902 #2 [a]Aleksandrov  [3]77
        902 #3 [a]Nikogaršnji
        903 #0 [a]Zadruga  [3]77"""
    assert index([book("A", names)], "names") == ["Kos  1", "Murn  1", "Voranc  1"]
    assert index([book("A", names)], "names", references=True) == [
        "Aleksandrov  see Murn",
        "Kos  1",
        "Koss  see Kos",
        "Kuhar, Lovro  see Voranc",
        "Murn  1",
        "Voranc  1",
        "Zadruga  see also Murn",
    ]


def test_the_subject_list_counts_records():
    bees = "606 ## [a]Čebele  [y]Kranjska  [w]Priročniki  [2]SGC  [6]01\n966 ## [a]Apis  [6]01"
    records = [book("A", bees), book("B", bees, "610 0# [a]med  [a]cvetje  [z]slv")]
    assert as_text(bibliographer().subject_list(records, BibliographyOptions(references=True))).splitlines()[
        3:
    ] == [
        "Apis  see Čebele – Kranjska – Priročniki",
        "cvetje  (1)",
        "Čebele – Kranjska – Priročniki  (2)",
        "med  (1)",
    ]


def test_every_link_in_the_page_has_its_target():
    records = [book(title, "700 #0 [a]Kos", "606 ## [a]Ptice") for title in "ABC"]
    layout = BibliographyOptions(indexes=INDEXES, contents=True, first_number=7)
    page = html.fromstring(as_html(bibliographer().bibliography(records, layout)))
    links = {link.text_content(): page.get_element_by_id(link.get("href")[1:]) for link in page.iter("a")}
    assert links["Name index"].findtext("h2") == "Name index"
    assert "B. - Kranj" in links["8"].text_content()
    assert links["7–9"] is links["7"]


def test_text_stays_text_in_the_page():
    markup = "<script>1-2</script>"
    records = [book(markup, f"700 #0 [a]{markup}", f"900 #0 [a]x{markup}", id="<i>")]
    layout = BibliographyOptions(
        title=markup, subtitle=markup, prefix='"><script>', indexes=INDEXES, references=True
    )
    page = html.fromstring(as_html(bibliographer().bibliography(records, layout)))
    assert page.xpath("//script | //small/i") == []
    assert page.xpath("string(//ol//p[2])").startswith(markup)


@pytest.mark.parametrize("write", [as_html, as_text])
def test_what_is_withheld_is_in_no_entry_and_no_index(write):
    records = [book("A", "610 0# [a]tajno", "830 ## [a]tajno")]
    layout = BibliographyOptions(indexes=INDEXES)
    assert "tajno" in write(bibliographer().bibliography(records, layout))
    assert "tajno" not in write(bibliographer(withheld={"also": ["610"]}).bibliography(records, layout))


@pytest.mark.parametrize("write", [as_html, as_text])
def test_no_records(write):
    assert "No records" in write(
        bibliographer().bibliography([], BibliographyOptions(indexes=INDEXES, contents=True))
    )


@pytest.mark.parametrize("name", ["bnf-sru-response.xml", "russian-cp1251.mrc", "florence.mrc"])
def test_real_unimarc_records(name):
    with shared(f"records/{name}").open("rb") as file:
        records = [outcome.record for outcome in read_records(file, name)]
    work = bibliographer().bibliography(records, BibliographyOptions(indexes=INDEXES, references=True))
    assert {n for line in work.indexes[0].lines for n in line.numbers} == set(range(1, len(records) + 1))
    assert "\x98" not in as_text(work)
