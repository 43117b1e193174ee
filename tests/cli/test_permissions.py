"""A data folder that belongs to another account, or that may only be read."""

import os
import shutil
from pathlib import Path

import pytest

from comarc_server.rules import CONFIG
from tests.support.commands import run, run_unprivileged
from tests.support.shelves import lines_of

OTHER_ACCOUNT = 54321


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("load", CONFIG / "demo.txt")
    yield tmp_path / "comarc-data"
    set_modes(tmp_path, 0o700, 0o600)


def set_modes(folder, of_folders, of_files):
    for path in [folder, *folder.rglob("*")]:
        path.chmod(of_folders if path.is_dir() else of_files)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give files away")
def test_commands_run_by_root_leave_everything_to_the_folders_owner(data):
    for path in [data, *data.rglob("*")]:
        os.chown(path, OTHER_ACCOUNT, OTHER_ACCOUNT)
    Path("more.txt").write_text(lines_of({"x": ""}) + "\nID=y\nnot a field\n")
    for arguments, code in [
        (["load", "more.txt"], 1),
        (["load", "more.txt", "--database", "New"], 1),
        (["user", "add", "ana", "--password", "geslo"], 0),
        (["undo"], 0),
        (["delete", "1234"], 0),
        (["reindex"], 0),
        (["search", "cankar"], 0),
        (["verify"], 0),
        (["backup", "copy"], 0),
    ]:
        run(*arguments, code=code)
        strangers = [path for path in data.rglob("*") if path.lstat().st_uid != OTHER_ACCOUNT]
        assert strangers == [], arguments


def test_a_read_only_backup_is_exported_searched_and_copied_but_not_changed(data):
    expected = run("export", "--to", "marc21").stdout
    run("backup", "copy")
    set_modes(Path("copy"), 0o555, 0o444)
    copy = ("--data", "copy")
    assert run_unprivileged("export", "--to", "marc21", *copy).stdout == expected
    assert "Cankar" in run_unprivileged("search", "cankar", *copy).stdout
    run_unprivileged("verify", *copy)
    run_unprivileged("backup", "second", *copy)
    for change in (["load", CONFIG / "demo.txt"], ["reindex"], ["user", "add", "ana", "--password", "x"]):
        said = run_unprivileged(*change, *copy, code=2).stderr
        assert "cannot be changed: permission denied" in said
        assert "damaged" not in said


def test_a_read_only_folder_of_format_1_is_exported_and_says_why_it_cannot_be_searched(data):
    old = shutil.copytree(Path(__file__).parents[1] / "store/format-1", Path("old"))
    set_modes(old, 0o555, 0o444)
    assert "Na klancu" in run_unprivileged("export", "--to", "marc21", "--data", old).stdout
    said = run_unprivileged("search", "klancu", "--data", old, code=2).stderr
    assert "made by another version" in said
    assert "permission denied" in said


@pytest.mark.parametrize("name", ["index-*", "index-*/meta.json", "records.sqlite"])
def test_a_file_that_may_not_be_read_is_not_called_damaged(data, name):
    (path,) = data.glob(f"databases/default/{name}")
    path.chmod(0)
    said = run_unprivileged("search", "cankar", code=2).stderr
    assert "permission denied" in said
    assert path.name in said
    assert "damaged" not in said
    assert path.exists(), "the index must not have been made again"
