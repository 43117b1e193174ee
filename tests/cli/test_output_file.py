"""`-o` never destroys what the command reads."""

import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from comarc_server.cli.main import main
from tests.support.requirements import COMARC_SERVER

SOURCE = "ID=1\n001 ## [a]n  [b]a  [c]m  [d]0\n200 0# [a]Reka\n"
WRITERS = ["export --to marc21", "search reka --to marc21", "bibliography reka"]


@pytest.fixture(autouse=True)
def _folder_with_a_source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.txt").write_text(SOURCE)


def run(line, code=0):
    done = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done.stderr


@pytest.mark.parametrize(
    ("source", "out"),
    [("in.txt", "in.txt"), ("in.txt", "sub/../in.txt"), ("in.txt", "link.txt"), ("link.txt", "in.txt"), ("in.txt", "here/in.txt")],
)  # fmt: skip
def test_the_source_is_kept_however_it_is_named(source, out):
    Path("sub").mkdir()
    Path("link.txt").symlink_to("in.txt")
    Path("here").symlink_to(".")
    assert "in.txt.bak" in run(f"convert {source} --to marc21 --report -o {out}")
    assert Path("in.txt.bak").read_text() == SOURCE
    assert "245 " in Path("in.txt").read_text()
    assert Path("link.txt").is_symlink()


def test_a_hard_link_to_the_source_leaves_the_source():
    Path("hard.txt").hardlink_to("in.txt")
    run("convert in.txt --to marc21 -o hard.txt")
    assert Path("in.txt").read_text() == SOURCE


def test_the_source_on_standard_input_is_kept():
    with Path("in.txt").open() as source:
        subprocess.run(
            [COMARC_SERVER, "convert", "-", "--to", "dc", "-o", "in.txt"], stdin=source, check=True
        )
    assert Path("in.txt.bak").read_text() == SOURCE


def test_an_older_backup_is_never_overwritten():
    Path("in.txt.bak").write_text("older")
    Path("in.txt.bak.2").symlink_to("nowhere")
    assert "in.txt.bak.3" in run("convert in.txt --to marc21 -o in.txt")
    assert (Path("in.txt.bak").read_text(), Path("in.txt.bak.3").read_text()) == ("older", SOURCE)


def test_no_backup_is_made_of_another_file_or_after_a_failure():
    Path("out.xml").write_text("old")
    Path("picture.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(100))
    run("convert in.txt --to marc21 -o out.xml")
    run("convert in.txt picture.png --to marc21 -o in.txt", code=2)
    assert sorted(path.name for path in Path().iterdir()) == ["in.txt", "out.xml", "picture.png"]
    assert Path("in.txt").read_text() == SOURCE


@pytest.mark.parametrize("command", WRITERS)
def test_the_settings_file_is_kept(command):
    Path("settings.toml").write_text('data = "data"')
    run("load in.txt --config settings.toml")
    run(f"{command} --config settings.toml -o settings.toml")
    assert Path("settings.toml.bak").read_text() == 'data = "data"'


@pytest.mark.parametrize("command", [*WRITERS, "convert in.txt --to marc21"])
def test_the_catalogue_s_own_files_are_refused(command):
    run("load in.txt")
    Path("comarc-data/users.json").write_text("[]")
    for name in ("databases/default/records.sqlite", "users.json", "format-version"):
        before = Path("comarc-data", name).read_bytes()
        assert "is part of the catalogue" in run(f"{command} -o comarc-data/{name}", code=2)
        assert Path("comarc-data", name).read_bytes() == before
    Path("comarc-data/nightly.xml").write_text("old")
    run(f"{command} -o comarc-data/nightly.xml")
    assert "Reka" in Path("comarc-data/nightly.xml").read_text()
