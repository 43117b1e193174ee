"""Each citation format is read back by a parser that is not ours."""

import csv
import json
import re
from io import BytesIO, StringIO
from urllib.parse import parse_qs

import pytest
import rispy
from citeproc.source.json import CiteProcJSON
from pybtex.database import parse_string
from pylatexenc.latex2text import LatexNodes2Text, MacroTextSpec, get_default_latex_context_db

from comarc_server.formats.citations.coins import write_coins
from comarc_server.formats.output import find_output_format
from comarc_server.formats.writing.files import write_file
from comarc_server.records.model import Dialect, Field, Record
from tests.support.conversion import demo_records, make_renderer, real_marc21, real_records

AWKWARD = [
    r"\input{secret} 100% $x^2$ & a_b #1 ~ }{ end",
    "=1+1",
    '-2;=cmd|"x";@SUM(A1)',
    "One\nER  - \u2028TY  - JOUR\x85two",
    "@book{x, title = {y}}",
]


def write(name, records):
    output_format, renderer = find_output_format(name), make_renderer(*records)
    write_file(
        file := BytesIO(), output_format, (renderer.render(record, output_format) for record in records)
    )
    return file.getvalue().decode("utf-8-sig")


def from_tex(text):
    context = get_default_latex_context_db()
    signs = {
        "textbackslash": "\\",
        "textbraceleft": "{",
        "textbraceright": "}",
        "textasciicircum": "^",
        "textasciitilde": "~",
    }
    context.add_context_category("signs", [MacroTextSpec(*pair) for pair in signs.items()], prepend=True)
    return LatexNodes2Text(context).latex_to_text(text)


def read_titles(name, records):
    text = write(name, records)
    match name:
        case "ris":
            return [entry.get("title", "") for entry in rispy.loads(text)]
        case "bibtex":
            return [
                from_tex(entry.fields.get("title", ""))
                for entry in parse_string(text, "bibtex").entries.values()
            ]
        case "csl-json":
            return [str(item.get("title", "")) for item in CiteProcJSON(json.loads(text)).values()]
    return [row["title"] for row in csv.DictReader(StringIO(text))]


def book(text):
    fields = [
        Field("000", "  ", (("x", text[:8]),)),
        Field("001", "  ", (("a", "n"), ("b", "a"), ("c", "m"))),
        Field("200", "0 ", (("a", f"X {text}"),)),
        *(Field(tag, " 1", (("a", text), ("b", text))) for tag in ("330", "610", "700", "711")),
        Field("856", "40", (("u", text),)),
    ]
    return Record(Dialect.COMARC, "", tuple(fields))


def test_a_book_and_an_article_in_ris():
    entries = {entry["id"]: entry for entry in rispy.loads(write("ris", demo_records()))}
    assert {
        "type_of_reference": "BOOK",
        "authors": ["Cankar, Ivan"],
        "title": "Na klancu",
        "year": "2018",
        "place_published": "Ljubljana",
        "publisher": "Založba Klanec",
        "issn": "9789619790175",
    }.items() <= entries["1234"].items()
    assert {
        "type_of_reference": "JOUR",
        "secondary_title": "Ljubljanski zvon",
        "volume": "31",
        "number": "4",
        "start_page": "203",
        "end_page": "217",
        "doi": "10.5555/zvon.1911.31.4.203",
    }.items() <= entries["3002"].items()


def test_a_chapter_and_a_thesis_in_bibtex():
    entries = parse_string(write("bibtex", demo_records()), "bibtex").entries
    chapter = entries["id3005"]
    assert (chapter.type, chapter.fields["booktitle"], chapter.fields["pages"]) == (
        "incollection",
        "Na klancu",
        "201--214",
    )
    assert [(person.last_names, person.first_names) for person in chapter.persons["author"]] == [
        (["Prijatelj"], ["Ivan"])
    ]
    assert entries["id1275"].type == "phdthesis"


def test_an_article_in_csl_json():
    article = CiteProcJSON(json.loads(write("csl-json", demo_records())))["3003"]
    assert (article.type, str(article["container_title"]), article["issued"]["year"]) == (
        "article-journal",
        "Српски књижевни гласник",
        1913,
    )
    assert str(article["author"][0]["family"]) == "Скерлић"


def test_an_article_in_coins():
    article = next(record for record in demo_records() if record.id == "3001")
    found = parse_qs(write_coins(make_renderer(*demo_records()).cite(article)))
    assert {
        "rft_val_fmt": ["info:ofi/fmt:kev:mtx:journal"],
        "rft.genre": ["article"],
        "rft.atitle": ["Skodelica kave"],
        "rft.jtitle": ["Ljubljanski zvon"],
        "rft.spage": ["129"],
    }.items() <= found.items()


@pytest.mark.parametrize("name", ["ris", "bibtex", "csl-json", "csv"])
def test_awkward_text_comes_back_as_text(name):
    titles = [title.replace("'", "") for title in read_titles(name, list(map(book, AWKWARD)))]
    expected = [" ".join(f"X {text}".split()) for text in AWKWARD]
    # citeproc-py reads braces in a title as marks of its own.
    assert [re.sub("[{}]", "", title) for title in titles] == [
        re.sub("[{}]", "", title) for title in expected
    ]
    assert name == "csl-json" or titles == expected


def test_bibtex_has_no_command_of_a_record_and_keeps_each_name_whole():
    text = write("bibtex", records := [*map(book, AWKWARD), book("Kos and Sons, Ltd")])
    assert set(re.findall(r"\\([a-z]+)", text)) == {
        "textbackslash",
        "textbraceleft",
        "textbraceright",
        "textasciicircum",
        "textasciitilde",
    }
    assert [len(entry.persons["author"]) for entry in parse_string(text, "bibtex").entries.values()] == [
        2
    ] * len(records)


@pytest.mark.parametrize("separator", ",;")
def test_no_cell_is_a_formula(separator):
    cells = [
        cell
        for row in csv.reader(StringIO(write("csv", list(map(book, AWKWARD)))), delimiter=separator)
        for cell in row
    ]
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == []


@pytest.mark.parametrize("name", ["ris", "bibtex", "csl-json", "csv"])
def test_real_records_are_read_back_with_their_titles(name):
    records = list(
        {record.id.lower(): record for record in [*real_records()[::12], *real_marc21()[::8]]}.values()
    )
    titles = read_titles(name, records)
    assert len(titles) == len(records)
    for record, title in zip(records, titles, strict=True):
        typed = record.value("245" if record.dialect is Dialect.MARC21 else "200", "a").partition(" = ")[
            0
        ]  # A parallel title is left out.
        assert set(re.findall(r"\w{4,}", typed)) <= set(re.findall(r"\w+", title)), record.id
