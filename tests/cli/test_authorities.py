"""`validate` and `export` with authority records."""

import json

import pytest

from tests.support.authorities import FILES, as_lines, entry, path_of
from tests.support.commands import run
from tests.support.conversion import records_in
from tests.support.shelves import lines_of

PERSON = "120 ## [a]b [b]a | 200 #1 [a]Stritar [b]Josip"
NAMES = {
    "1": entry(PERSON),
    "2": entry("210 02 [a]Matica", "b"),
    "3": entry(PERSON, status="d", more="[x]1"),
    "4": entry(PERSON, status="r", more="[x]1; 2"),
}


def findings(*arguments, code):
    found = map(json.loads, run("validate", "--json", *arguments, code=code).stdout.splitlines())
    return [
        (one["record"], one["check"], one["severity"])
        for one in found
        if one["check"][0] == "A" or "/11" in one["check"]
    ]


@pytest.mark.parametrize(
    ("fields", "check", "severity"),
    [
        (entry("400 #0 [a]B"), "A/1", "F"),
        (entry(f"{PERSON} | 200 #1 [a]Drugi [b]A"), "A/2", "F"),
        (f"001 ## [a]n [b]x [c]a | {PERSON}", "A/3", "F"),
        (entry(PERSON, "b"), "A/4", "W"),
        (entry(PERSON, status="q"), "A/5", "F"),
        (entry("200 #1 [a]Stritar"), "A/6", "F"),
        (entry(f"{PERSON} | 400 #0 [a]Miran [b]Boris"), "A/7", "F"),
        (entry(PERSON, status="d"), "A/8", "F"),
        (entry(f"{PERSON} [b]Drugi"), "A/9", "F"),
        (entry(f"{PERSON} | 400 #1 [a]Stritar [b]Josip"), "A/10", "W"),
        (entry(f"{PERSON} | 400 #0 [5]q [a]Miran"), "A/11", "W"),
        (entry(f"010 ## [a]0000 0001 2122 2357 | {PERSON}"), "A/12", "W"),
        (entry(f"{PERSON} [r]5016"), "A/13", "W"),
        (entry(f"{PERSON} | 400 #0 [5]e"), "A/14", "F"),
        (entry(PERSON, status="d", more="[x]9"), "A/23", "F"),
        (entry(f"{PERSON} | 500 #0 [3]9 [a]Miran"), "A/24", "W"),
    ],
)
def test_the_structure_is_checked(tmp_path, fields, check, severity):
    (tmp_path / "in.txt").write_bytes(as_lines({"1": fields}))
    assert findings(tmp_path / "in.txt", "--data", tmp_path, code=severity == "F") == [("1", check, severity)]


@pytest.fixture
def options(tmp_path):
    (tmp_path / "names.txt").write_bytes(as_lines(NAMES))
    (tmp_path / "settings.toml").write_text('data = "data"\n[database]\nauthorities = "Names"')
    links = {"ok": 1, "body": 2, "old": 3, "split": 4, "lost": 9}
    books = {id: f"700 #1 [3]{number} [a]X [b]Y | 606 ## [3]77 [a]Z" for id, number in links.items()}
    (tmp_path / "books.txt").write_text(lines_of(books | {"person": "710 02 [3]1 [a]X"}))
    return "--config", tmp_path / "settings.toml"


@pytest.mark.parametrize("is_loaded", [True, False])
def test_links_are_checked_against_the_database_or_the_files(tmp_path, options, is_loaded):
    if is_loaded:
        run("load", "--database", "Names", tmp_path / "names.txt", *options)
    files = [tmp_path / "books.txt", *([] if is_loaded else [tmp_path / "names.txt"])]
    assert findings(*files, *options, code=1) == [
        ("body", "B.1.2/11", "F"),
        ("old", "A/21", "W"),
        ("split", "A/21", "F"),
        ("lost", "A/20", "F"),
        ("person", "A/22", "W"),
    ]


def test_without_authorities_no_link_is_checked(tmp_path, options):
    assert findings(tmp_path / "books.txt", *options, code=1) == []


def test_an_export_with_authorities_gives_each_once_after_its_first_record(tmp_path, options):
    run("load", tmp_path / "books.txt", *options)
    export = ("export", "--with-authorities", "--to", "marc21", "-o", tmp_path / "out.mrc", *options)
    assert "needs a loaded authority database" in run(*export, code=2).stderr
    run("load", "--database", "Names", tmp_path / "names.txt", *options)
    assert "not found: 2 linked numbers" in run(*export).stderr
    written = [(record.id, record.kind[0]) for record in records_in(tmp_path / "out.mrc")]
    assert written[:4] == [("ok", "b"), ("1", "a"), ("body", "b"), ("2", "a")]
    assert len(written) == 8


def test_real_records_load_with_no_flag_but_the_database_and_export_as_they_were(tmp_path):
    place = ("--database", "Names", "--data", tmp_path / "data")
    assert run("load", *map(path_of, FILES), *place).stdout.startswith(
        "562 added, 0 replaced, 0 unchanged, 5 deleted"
    )
    run("export", "--to", "original", "-o", tmp_path / "out.xml", *place)
    assert run("load", tmp_path / "out.xml", *place).stdout.startswith("0 added, 0 replaced, 567 unchanged")
    assert "have no format mods" in run("export", "--to", "mods", *place, code=2).stderr
    run("backup", tmp_path / "copy", "--data", tmp_path / "data")
    assert (
        run("search", "ID=n00015403", "--count", "--database", "Names", "--data", tmp_path / "copy").stdout
        == "1\n"
    )
