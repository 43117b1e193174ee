"""The data folder's format version."""

import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from comarc_server.cli.main import main
from comarc_server.server.access.users import Users
from comarc_server.store.errors import StoreError
from tests.support.shelves import Shelf

FORMAT_1 = """
ID=1
001 ## [a]n  [b]a  [c]m  [d]0  [7]ba
200 0# [a]Na klancu
700 #1 [a]Cankar  [b]Ivan  [4]070
996 #1 [d]n10214  [f]120000026  [3]EUR 19,90

ID=2
001 ## [a]d  [b]a  [c]m  [d]0  [x]1
200 0# [a]Dvojnik
"""


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("has_index", [True, False])
def test_a_folder_of_format_1_opens_whole(tmp_path, has_index):
    """`format-1` is never made again. The user `librarian` loaded it, and then retitled record 1."""
    ignore = None if has_index else shutil.ignore_patterns("index-*")
    folder = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "data", ignore=ignore)

    def run(*arguments, **how):
        done = CliRunner().invoke(main, [*arguments, "--data", str(folder)], catch_exceptions=False, **how)
        assert done.exit_code == 0, done.output
        return done.stdout

    exported = run("export", "--to", "comarc", "--as", "text")
    assert re.findall(r"\$(\w) (.+?)(?= \$|$)", exported, re.MULTILINE) == re.findall(
        r"\[(\w)\](.+?)(?=  |$)", FORMAT_1.replace("ID=", "[x]"), re.MULTILINE
    )
    assert "Горски вијенац" in run("search", "gorski vijenac", "--database", "Drugi")
    assert (folder / "format-version").read_text() == "2\n"
    assert run("search", "klancu", "--count") == "1\n"
    assert run("verify") == "Default: ok\nDrugi: ok\nUsers: ok\n"
    shelf = Shelf(folder)
    assert [shelf.finds(query) for query in ("klancu", "hlapci", "dvojnik", "ID=2")] == ["1", "", "", "1"]
    assert shelf.ids('@attr 1=53 "10214"', "pqf") == shelf.ids("AUTHORS=Cankar, Ivan") == ["1"]
    history = next(iter(shelf.search("klancu"))).stored.provenance
    assert (history.number, history.creator, f"{history.created:%F}") == (1, "librarian", "2026-12-21")
    user = Users(folder).named("ana")
    assert user.staff
    assert user.scrypt.matches("geslo")
    assert run("load", "-", input=FORMAT_1).startswith("0 added, 0 replaced, 2 unchanged")
    assert shelf.load({"3": "200 0# [a]Na klancu"}).added == 1
    assert shelf.finds("klancu") == "1 3"
    run("undo")
    assert shelf.finds("klancu") == "1"


def test_a_backup_of_format_1_is_whole_and_leaves_the_source_in_format_1(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "data")
    done = CliRunner().invoke(main, ["backup", str(tmp_path / "copy"), "--data", str(folder)])
    assert done.exit_code == 0, done.output
    assert Shelf(tmp_path / "copy").finds("klancu") == "1"
    assert (folder / "format-version").read_text() == "1\n"


@pytest.mark.parametrize(("version", "says"), [("3\n", "format version 3"), ("", "missing or damaged")])
def test_a_folder_in_an_unknown_format_is_refused_untouched(shelve, version, says):
    shelf = shelve({"1": "200 0# [a]Ena"})
    shelf.catalogue.close()
    (shelf.folder / "format-version").write_text(version)
    before = contents(shelf.folder)
    with pytest.raises(StoreError, match=says):
        Shelf(shelf.folder)
    assert contents(shelf.folder) == before
