"""What a new user types, right or wrong."""

import os
import re
import subprocess
import sys
import tomllib

import pytest

from comarc_server.cli.main import COMMANDS
from comarc_server.rules import CONFIG
from comarc_server.settings.file import settings_from
from tests.support.commands import run
from tests.support.requirements import COMARC_SERVER
from tests.support.shelves import lines_of

DEMO = CONFIG / "demo.txt"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("load", DEMO)
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "code", "hint"),
    [
        (("serach", "x"), 2, "did you mean search"),
        (("import", "x"), 2, "did you mean load?"),
        (("search", "AU=Cankar,", "Ivan*", "--count"), 2, "put it in quotes: 'AU=Cankar, Ivan*'"),
        (("scan", "AU=Cankar,", "I"), 2, "put it in quotes: 'AU=Cankar, I'"),
        (("fetch", "a-library", "na", "klancu"), 2, "put it in quotes: 'na klancu'"),
        (("convert", DEMO, "--to", "marcxml"), 2, "did you mean --to marc21 --as xml?"),
        (("export", "--to", "bibtx"), 2, "did you mean bibtex"),
        (
            ("export", "--to", "marc21", "-o", "all.dat"),
            0,
            "written as xml, which ends in .xml and not .dat; --as",
        ),
        (("export", "--to", "csv", "-o", "all.xlsx"), 0, "ends in .csv and not .xlsx"),
        (("search", "cankar", "--show", "20a"), 2, "there is no code 20A"),
    ],
)
def test_a_slip_gets_a_hint(folder, arguments, code, hint):
    assert hint in run(*arguments, code=code).stderr


@pytest.mark.parametrize(
    ("to", "name"),
    [("unimarc", "a.xml"), ("marc21", "a.MRC"), ("bibtex", "a.bib"), ("csl-json", "a.json"), ("dc", "a")],
)
def test_a_right_extension_gets_none(folder, to, name):
    assert "Hint" not in run("export", "--to", to, "-o", name).stderr


def test_help_is_whole_and_names_the_variables_once():
    assert not re.search(r"\w\.\.\.$", run("--help").stdout, re.MULTILINE)
    assert "COMARC_DATA" in run("--help").stdout
    assert not any("env var" in run(command, "--help").stdout for command in COMMANDS)


def test_a_load_says_when_replace_came_from_the_environment(folder):
    assert "COMARC_REPLACE is set" in run("load", DEMO, env={"COMARC_REPLACE": "1"}).stderr
    assert "COMARC_REPLACE" not in run("load", DEMO, "--replace").stderr


def test_the_summaries_add_up(folder):
    (folder / "two.txt").write_text(lines_of({"1": "", "1234": ""}))
    (folder / "cut.mrc").write_bytes(b"00099nam  2200037   450 001000200000")
    loaded = run("load", "--replace", "two.txt")
    assert loaded.stdout == "1 added, 1 replaced, 0 unchanged, 66 deleted, 0 rejected\n"
    assert 'The files have 2 records. The count "deleted" includes 66 that they lack.' in loaded.stderr
    assert "The fatal findings, in 2 records, stopped nothing." in loaded.stderr
    checked = run("validate", "two.txt", "cut.mrc", code=1).stderr
    for words in (
        "Checked 2 of 3 records:",
        "Not checked: 1 record that could not be read",
        "does not stop a record",
    ):
        assert words in checked


def test_show_takes_fields_and_subfields(folder):
    def show(*more):
        return re.split(" {2,}", run("search", "ID=1234", "--show", *more).stdout.splitlines()[1])

    assert show("id,200a,210$ac,7004,215") == [
        "1234",
        "Na klancu",
        "Ljubljana Založba Klanec",
        "070",
        "$a 214 str. $d 23 cm",
    ]
    assert len(show("ID,9963")) == 2
    assert show("ID,9963", "--public") == ["1234"]


def test_the_examples_are_written_out():
    assert settings_from(tomllib.loads(run("example", "settings").stdout)).server.port == 2100
    assert f"ExecStart={COMARC_SERVER} serve\n" in run("example", "systemd").stdout


def test_python_runs_the_package():
    assert subprocess.check_output([sys.executable, "-m", "comarc_server", "--help"], text=True).startswith(
        "Usage: comarc-server "
    )


def test_a_shell_completes_commands_and_formats():
    def complete(line):
        variables = {
            "_COMARC_SERVER_COMPLETE": "bash_complete",
            "COMP_WORDS": line,
            "COMP_CWORD": str(line.count(" ")),
        }
        return subprocess.check_output([COMARC_SERVER], env=os.environ | variables, text=True).split()

    assert complete("comarc-server bib") == ["plain,bibliography"]
    assert complete("comarc-server search x --to cs") == ["plain,csl-json", "plain,csv"]
