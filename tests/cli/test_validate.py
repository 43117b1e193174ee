import json
import re

import pytest
from click.testing import CliRunner

from comarc_server.cli.main import main
from comarc_server.rules import CONFIG
from tests.support.comarc import ARTICLE, BOOK, SERIAL, label, line_text
from tests.support.requirements import shared

FILM_CODES_IN_A_PICTURE = line_text(BOOK, label("k"), "115 ## [a]c", id="7")
COPY = r"996 #1 [d]lČIT\n12  [f]100012567  [9]00001612"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, text=None):
    return CliRunner().invoke(main, arguments, input=text and text.encode(), catch_exceptions=False)


def findings(text, *more):
    lines = run("validate", "--json", *more, "-", text=text).stdout.splitlines()
    return [(found["record"], found["check"]) for found in map(json.loads, lines)]


def test_the_demo_is_clean_and_no_catalogue_is_made(tmp_path):
    result = run("validate", str(CONFIG / "demo.txt"))
    assert (result.exit_code, result.stdout) == (0, "")
    assert "Checked 67 records: no findings" in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_fatal_finding_names_its_place_and_exits_with_1(tmp_path):
    (tmp_path / "new.txt").write_text(line_text(BOOK) + FILM_CODES_IN_A_PICTURE, encoding="utf-8")
    result = run("validate", "new.txt")
    assert result.exit_code == 1
    assert result.stdout.startswith("new.txt, record 2, id 7: F B.1.3/28 115: ")
    assert "1 fatal, 0 warnings" in result.stderr


def test_json_lines():
    found = json.loads(run("validate", "--json", "-", text=FILM_CODES_IN_A_PICTURE).stdout)
    assert "001b" in found.pop("message")
    assert found == {"record": "7", "check": "B.1.3/28", "severity": "F", "field": "115"}


def test_warnings_alone_exit_with_0():
    result = run("validate", "-", text=line_text(BOOK, "101 0# [a]scr"))
    assert (result.exit_code, len(result.stdout.splitlines())) == (0, 1)


def test_a_record_that_cannot_be_read_exits_with_1_and_the_rest_are_checked(tmp_path):
    whole = shared("records/iccu.mrc").read_bytes()
    (tmp_path / "cut.mrc").write_bytes(whole + whole[:200])
    result = run("validate", "cut.mrc")
    assert result.exit_code == 1
    assert "Rejected cut.mrc, record 2" in result.stderr
    assert "Not checked: 1 UNIMARC record." in result.stderr


@pytest.mark.parametrize("arguments", [["missing.txt"], ["-"], ["--database", "Nowhere", "-"]])
def test_what_cannot_start_exits_with_2(arguments):
    text = "%PDF-1.7\n" if arguments == ["-"] else line_text(BOOK)
    assert run("validate", *arguments, text=text).exit_code == 2


def test_a_host_may_be_in_a_later_file(tmp_path):
    (tmp_path / "article.txt").write_text(line_text(ARTICLE), encoding="utf-8")
    assert findings(line_text(BOOK, id="2"), "article.txt") == [("1", "B.1.2/8")]
    assert findings(line_text(SERIAL, id="2"), "article.txt") == []


def test_hosts_and_copies_are_looked_up_in_the_catalogue():
    volume = "997 01 [f]200000240  [m]1-3"
    run("load", "-", text=line_text(SERIAL, volume, id="2") + line_text(BOOK, COPY, id="3"))
    assert findings(line_text(ARTICLE, "992 ## [y]200000240,2")) == []
    assert findings(line_text(ARTICLE, "-011\n464 #1 [1]3")) == []
    assert findings(line_text(ARTICLE, "-011\n464 #1 [1]2")) == [("1", "B.1.3/44")]
    assert findings(line_text(BOOK, COPY)) == [("1", "H/2"), ("1", "H/3"), ("1", "H/1")]


def test_a_record_does_not_clash_with_its_own_loaded_version():
    run("load", "-", text=line_text(BOOK, COPY, id="3"))
    assert findings(line_text(BOOK, COPY, id="3")) == []
    assert findings(line_text(BOOK, COPY) + line_text(BOOK, id="3")) == []  # the copy has moved


def test_every_clash_with_the_catalogue_is_found_among_many_copies():
    def book(id, numbers):
        return line_text(BOOK, "\n".join(f"996 #1 [f]{number}" for number in numbers), id=id)

    run("load", "-", text=book("old", [7, 1500, 2999]) + book("older", [2999, 3000]))
    result = run("validate", "-", text="".join(book(str(n), range(n, n + 100)) for n in range(0, 3000, 100)))
    assert re.findall(r"id (\d+): F H/1 .* '(\d+)' .* record '(\w+)'", result.stdout) == [
        ("0", "7", "old"),
        ("1500", "1500", "old"),
        ("2900", "2999", "old"),
    ]


def test_an_inventory_number_clashes_with_a_catalogued_loan_number_and_with_nothing_like_it():
    run("load", "-", text=line_text(BOOK, "996 #1 [f]A-1  [9]55", id="3"))
    assert findings(line_text(BOOK, "996 #1 [f]55")) == [("1", "H/2")]
    assert findings(line_text(BOOK, "996 #1 [f]a-1\n996 #1 [f]5*")) == []
