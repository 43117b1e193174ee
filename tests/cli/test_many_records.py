"""With worker processes, `convert`, `export` and `validate` give what one process gives."""

import os

import pytest

from comarc_server.catalogue import workers
from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.maintenance.cache import fill_conversion_cache
from comarc_server.cli.actions import convert, export, validate
from comarc_server.formats.renderer import RecordRenderer
from comarc_server.rules import CONFIG
from comarc_server.settings.file import Settings
from tests.support.commands import run

FAULTY = """
ID=9001
001 ## [a]n [b]a [c]a [d]2
200 0# [a]Brez gostitelja
464 #1 [1]404
702 #1 [a]Kos [4]999

"""
DAMAGED = b"00099nam  2200037   450 001000200000"


@pytest.fixture
def records(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = os.fsdecode(b"zapisi-\xe8.txt")  # As Windows names it.
    (tmp_path / name).write_bytes((CONFIG / "demo.txt").read_bytes() + FAULTY.encode())
    (tmp_path / "damaged.mrc").write_bytes(DAMAGED)
    run("load", name, "damaged.mrc", code=1)
    return name


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("convert", "FILE", "damaged.mrc", "--to", "marc21", "--public"), 1),
        (("convert", "FILE", "--to", "mods", "--report"), 0),
        (("validate", "FILE", "damaged.mrc", "FILE"), 1),
        (("export", "--to", "unimarc", "--as", "iso2709"), 0),
    ],
)
def test_the_output_is_the_same_and_in_the_same_order(records, monkeypatch, arguments, code):
    arguments = [records if one == "FILE" else one for one in arguments]
    alone = run(*arguments, code=code)
    started, start = [], workers._Worker.__init__
    monkeypatch.setattr(workers._Worker, "__init__", lambda *given: started.append(start(*given)))
    monkeypatch.setattr(workers, "BATCH_RECORDS", 3)
    for action in (convert, export, validate):
        monkeypatch.setattr(action, "count_cores", lambda: 2)
    shared = run(*arguments, code=code)
    assert started
    assert alone.stdout_bytes
    assert (shared.stdout_bytes, shared.stderr) == (alone.stdout_bytes, alone.stderr)


@pytest.mark.parametrize("form", [("marc21", "xml"), ("marc21", "iso2709"), ("unimarc", "iso2709")])
def test_a_public_export_converts_only_what_the_cache_lacks(records, tmp_path, monkeypatch, form):
    arguments = "export", "--to", form[0], "--as", form[1]
    public, full = run(*arguments, "--public").stdout_bytes, run(*arguments).stdout_bytes
    fill_conversion_cache(Catalogue(tmp_path / "comarc-data", Settings()))
    assert run(*arguments).stdout_bytes == full != public
    converted, render = [], RecordRenderer.render
    monkeypatch.setattr(
        RecordRenderer,
        "render",
        lambda self, record, *more: converted.append(record.id) or render(self, record, *more),
    )
    assert run(*arguments, "--public").stdout_bytes == public
    assert "3001" in converted  # An article shows its host.
    assert "1234" not in converted
