"""The index, the formats, the hit list and the command line read a record alike."""

import pytest
from click.testing import CliRunner
from lxml import etree

from comarc_server.api import convert, open_catalogue
from comarc_server.cli.main import main
from comarc_server.description.numbers import compact_issn
from tests.support.conversion import comarc, profile, unimarc
from tests.support.shelves import lines_of

SERIAL = "001 ## [a]n [b]a [c]s"


def dublin_core(tmp_path, fields, element):
    (tmp_path / "record.txt").write_text(lines_of({"1": fields}), encoding="utf-8")
    (converted,) = convert(tmp_path / "record.txt", to="dc")
    return [found.text for found in etree.fromstring(converted).iterfind(f"{{*}}{element}")]


def column(tmp_path, fields, code):
    """Return what `search --show` prints for one record."""

    def run(*arguments, **how):
        done = CliRunner().invoke(main, [*arguments, "--data", str(tmp_path / "data")], **how)
        assert done.exit_code == 0, done.output
        return done.stdout

    run("load", "-", input=lines_of({"1": fields}).encode())
    return run("search", "ID=1", "--show", code).splitlines()[1]


@pytest.mark.parametrize("marked", ["<<La >>zebra", "\x98La \x9czebra", "\x88La \x89zebra", "ǂLa ǂzebra", "≠La ≠zebra"])  # fmt: skip
def test_every_kind_of_non_sort_mark_files_and_shows_alike(shelve, tmp_path, marked):
    fields = f"200 0# [a]{marked}"
    shelf = shelve({"zebra": fields, "mouse": "200 0# [a]Mouse", "koala": "200 0# [a]Koala"})
    assert shelf.ids("cql.allRecords=1 sortBy dc.title", "cql") == ["koala", "mouse", "zebra"]
    assert shelf.finds("TI=zebra") == shelf.finds("TI=La zebra") == "zebra"
    assert [term.spelling for term in shelf.scan("TI=")] == ["Koala", "Mouse", "La zebra"]
    assert dublin_core(tmp_path, fields, "title") == ["La zebra"]
    assert column(tmp_path, fields, "TI") == "La zebra"


def test_a_name_files_without_its_non_sort_part(shelve):
    shelf = shelve({"z": "710 02 [a]<<The >>Zoo", "u": "700 #1 [a]Udovič"})
    assert shelf.ids("cql.allRecords=1 sortBy dc.creator", "cql") == ["u", "z"]


@pytest.mark.parametrize("typed", ["Ressource électronique", "[Ressource électronique]", "[Ressource électronique"])  # fmt: skip
def test_the_medium_has_one_pair_of_brackets_in_a_list_of_hits(typed):
    summary = profile().summarize(unimarc(f"200 1# $aBulletin$b{typed}"))
    assert summary.title == "Bulletin [Ressource électronique]"


def test_a_statement_of_responsibility_that_was_typed_into_the_medium_is_no_part_of_it(tmp_path):
    medium = "[Ressource électronique] /fBank of Mauritius"
    record = unimarc(f"200 1# $aBulletin$b{medium}")
    assert profile().summarize(record).title == "Bulletin [Ressource électronique]"
    (tmp_path / "record.txt").write_text(f"ID=1\n001 ## $an$ba$cs\n200 1# $aBulletin$b{medium}\n", "utf-8")
    (converted,) = convert(tmp_path / "record.txt", to="mods")
    mods = etree.fromstring(converted)
    assert mods.findtext(".//{*}form[@authority='gmd']") == "Ressource électronique"
    assert mods.findtext("{*}note[@type='statement of responsibility']") == "Bank of Mauritius"


@pytest.mark.parametrize(
    ("field", "name"),
    [
        ("710 02 [a]Banka Slovenije", "Banka Slovenije"),
        ("710 02 [a]Slovenija [b]Državni zbor", "Slovenija. Državni zbor"),
        ("720 ## [a]Auersperg", "Auersperg"),
        ("700 #1 [a]Cankar [b], Ivan", "Cankar, Ivan"),
    ],
)
def test_every_kind_of_author_is_shown_as_it_goes_out(tmp_path, field, name):
    assert column(tmp_path, field, "AU") == name
    assert dublin_core(tmp_path, field, "creator") == [name]


def test_a_serial_that_is_still_published_has_one_year(tmp_path):
    assert column(tmp_path, f"{SERIAL} | 100 ## [b]a [c]2012 [d]9999", "PY") == "2012"


def test_a_year_that_only_the_imprint_has_is_sent_shown_found_and_sorted_by(tmp_path):
    fields = "210 ## [a]Kranj [d]cop. 1994"
    assert dublin_core(tmp_path, fields, "date") == ["1994"]
    assert column(tmp_path, fields, "PY") == "1994"
    (tmp_path / "more.txt").write_text(lines_of({"2": "100 ## [c]1990", "3": "100 ## [c]2000"}))
    with open_catalogue(tmp_path / "data") as catalogue:
        catalogue.load(tmp_path / "more.txt")
        assert catalogue.search("dc.date=1994", language="cql").ids() == ["1"]
        assert catalogue.search("PY=1900:2100", sort="year").ids() == ["2", "1", "3"]


def test_the_last_year_of_an_imprint_is_not_taken_for_an_uncertain_first_one():
    assert profile().summarize(comarc("100 ## $bb$c19??$d2008", "210 ## $d19??-2008")).year == "19??"


def test_an_imprint_in_214_is_shown():
    summary = profile().summarize(unimarc("214 #0 $aParis$cGallimard$dDL 2019"))
    assert (summary.imprint, summary.year) == ("Paris : Gallimard", "2019")


@pytest.mark.parametrize("typed", ["0024-984X", "0024984x", " ISSN 0024-984X", "0024–984X", "0024-984Х"])
def test_an_issn_is_one_number_however_it_is_typed(shelve, tmp_path, typed):
    assert compact_issn(typed) == "0024984X"
    records = {
        "serial": f"{SERIAL} | 011 ## [e]{typed} | 200 1# [a]Zvon",
        "article": "001 ## [a]n [b]a [c]a | 011 ## [a]0024-984X",
    }
    assert shelve(records).finds("SP=0024-984X") == "serial"
    (tmp_path / "records.txt").write_text(lines_of(records), encoding="utf-8")
    _, article = convert(tmp_path / "records.txt", to="unimarc", as_="text")
    assert "$t Zvon" in article.decode()
