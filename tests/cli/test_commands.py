"""The commands that keep and search a catalogue, as a user runs them."""

import re
from pathlib import Path

import pytest

from comarc_server.rules import CONFIG
from comarc_server.store.interface import all_records
from tests.support.commands import run
from tests.support.requirements import shared
from tests.support.shelves import Shelf, lines_of

DEMO = CONFIG / "demo.txt"
RECORDS = {
    "1": "100 ## [c]1902 | 200 0# [a]Na klancu | 205 ## [a]2. izd. [b]ponatis | 700 #1 [a]Cankar [b]Ivan | 830 ## [a]tajno",
    "2": "100 ## [c]1910 | 200 0# [a]Hlapci | 700 #1 [a]Cankar [b]Ivan | 856 40 [u]http://example.org/",
    "3": "100 ## [c]1900 | 200 0# [a]Čaša opojnosti | 700 #1 [a]Župančič [b]Oton",
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def loaded():
    done = run("load", "-", input=lines_of(RECORDS).encode())
    assert done.stdout == "3 added, 0 replaced, 0 unchanged, 0 deleted, 0 rejected\n"
    assert "Character set: utf-8" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (["cankar", "--count"], "2\n"),
        (["nobody", "--count"], "0\n"),
        (["cankar", "--ids"], "2\n1\n"),
        (["cankar", "--ids", "--limit", "1"], "2\n"),
        (["PY=19*", "--ids", "--sort", "title"], "3\n2\n1\n"),
        (["PY=19*", "--ids", "--sort", "-author,year"], "3\n1\n2\n"),
        (["--language", "cql", "dc.date < 1910 sortBy dc.date", "--ids"], "3\n1\n"),
        (["--language", "pqf", "@attr 1=4 casa", "--ids"], "3\n"),
        (["BI=tajno", "--ids"], "1\n"),
        (["klancu"], "ID  AU            TI         PY\n1   Cankar, Ivan  Na klancu  1902\n"),
        (["cankar", "--show", "ln,ES,UR"], "LN  ES                UR\n2                     http://example.org/\n1   2. izd., ponatis\n"),
    ],
)  # fmt: skip
def test_search(loaded, arguments, printed):
    assert run("search", *arguments).stdout == printed


@pytest.mark.parametrize(
    ("query", "hint"),
    [("dc.title=klancu", "--language cql"), ("@attr 1=4 klancu", "--language pqf"), ("klancu/TIT", "/TI?")],
)
def test_no_hits_get_a_hint(loaded, query, hint):
    assert hint in run("search", query).stderr


def test_search_writes_records(loaded):
    assert "tajno" in run("search", "klancu", "--to", "comarc").stdout
    assert "tajno" not in run("search", "klancu", "--to", "comarc", "--public").stdout
    assert "$a Na klancu" in run("search", "klancu", "--to", "marc21", "--as", "text").stdout


def test_scan(loaded):
    assert run("scan", "AU=z").stdout == "      2  Cankar, Ivan\n      1  Župančič, Oton\n"


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["search", "a and (b"], "column 7: this bracket is never closed\n  a and (b\n        ^\n"),
        (["search", "a", "--show", "TIT"], "did you mean TI"),
        (["search", "a", "--sort", "colour"], "use title, author, year, id, relevance"),
        (["search", "a", "--count", "--ids"], "only one of"),
        (["search", "a", "--database", "Defualt"], "did you mean Default"),
        (["search", "a", "--data", "elsewhere"], "there is no catalogue in elsewhere"),
        (["scan", "XY=a"], "there is no index XY"),
        (["load", "missing.mrc"], "does not exist"),
        (["load", DEMO, "--encoding", "klingon"], "klingon"),
        (["load", DEMO, "--config", "missing.toml"], "missing.toml"),
        (["backup", "."], "not empty"),
    ],
)
def test_a_mistake_is_named_and_nothing_starts(loaded, arguments, says):
    assert says in run(*arguments, code=2).stderr
    assert not Path("elsewhere").exists()


def test_options_come_from_the_environment_too():
    env = {"COMARC_DATA": "here", "COMARC_DATABASE": "Books"}
    run("load", DEMO, env=env)
    assert run("search", "ID=1234", "--ids", "--data", "here", "--database", "BOOKS").stdout == "1234\n"


def test_a_bad_record_is_reported_with_its_place_and_kept_and_the_rest_load():
    record = '<record><datafield tag="000"><subfield code="x">{}</subfield></datafield><datafield tag="200"><subfield code="a">{}</subfield></datafield></record>'
    good, bad = record.format(1, "Ena"), record.format(2, "Dve <b>")
    Path("export.xml").write_text(f"<collection>{good}{bad}{record.format(3, 'Tri')}</collection>")
    done = run("load", "export.xml", code=1)
    assert done.stdout.startswith("2 added, 0 replaced, 0 unchanged, 0 deleted, 1 rejected")
    assert f"export.xml, record 2 (byte {len('<collection>' + good)})" in done.stderr
    (rejects,) = Path("comarc-data/rejects").glob("*.xml")
    assert str(rejects) in done.stderr
    rejects.write_text(rejects.read_text().replace("<b>", ""))
    assert run("load", rejects).stdout.startswith("1 added")


def test_upkeep(loaded):
    assert run("backup", "copy").stdout == "Backed up Default to copy\n"
    done = run("delete", "1", "-", input="2\r\n\r\n9\r\n", code=1)
    assert (done.stdout, done.stderr) == ("2 deleted\n", "There is no record 9.\n")
    assert re.search(r"Records: +1\n", run("info").stdout)
    assert re.search(r"Records: +3\n", run("info", "--data", "copy").stdout)

    Path("own.toml").write_text('[database.words.EX]\nfrom = ["856u"]\n')
    own = "--config", "own.toml", "--data", "copy"
    assert "reindex" in run("search", "example/EX", *own, code=2).stderr
    assert "other settings (words)" in run("info", *own).stdout
    assert run("reindex", *own).stdout == "Default: 3 records indexed\n"
    assert run("search", "example/EX", "--ids", *own).stdout == "2\n"


def records_in(folder):
    return [stored.record for stored in all_records(Shelf(Path(folder)).database.snapshot())]


@pytest.mark.parametrize("serialization", ["xml", "iso2709", "json", "text"])
@pytest.mark.parametrize(
    "files", [[], ["florence.mrc", "russian-cp1251.mrc", "bnf-sru-response.xml", "serbian-lines.txt"]]
)
def test_an_export_as_comarc_loads_back_to_an_identical_catalogue(serialization, files):
    run("load", DEMO, *(shared(f"records/{name}") for name in files))
    run("export", "--to", "comarc", "--as", serialization, "-o", "export")
    run("load", "export", "--data", "again")
    assert records_in("again") == records_in("comarc-data")
    assert any(record.is_deleted for record in records_in("again"))


def test_an_export_can_be_of_hits_and_for_the_public(loaded):
    exported = run("export", "cankar", "--to", "comarc", "--as", "text", "--public").stdout
    assert ("Hlapci" in exported, "Čaša" in exported, "tajno" in exported) == (True, False, False)


@pytest.mark.parametrize(
    ("file", "count", "query", "hits"),
    [
        ("sciences-po-serials.mrc", 3053, "SP=0955-2359 AND british/TI", 1),
        ("russian-cp1251.mrc", 81, "CO=rus AND PP=SPb*", None),
        ("bnf-sru-response.xml", 49, "ID=FRBNF43288550000000X", 1),
        ("bnf-with-items.mrc", 6, "AU=Morison, Stanley", 1),
        ("bnf-with-items.xml", 6, "AU=Morison, Stanley", 1),
        ("florence.mrc", 5, "TI=annessione AND AU=Giacche, Vladimiro", 1),
        ("iccu.mrc", 1, "TI=altra faccia della spirale AND TI=Second foundation AND BN=9788804406822", 1),
        ("serbian-lines.txt", 4, "TI=Na Drini cuprija OR TI=Prokleta avlija", 2),
    ],
)
def test_real_files_load_with_no_flags(file, count, query, hits):
    assert run("load", shared(f"records/{file}")).stdout.startswith(f"{count} added")
    found = int(run("search", query, "--count").stdout)
    assert found == hits if hits else found > 0
