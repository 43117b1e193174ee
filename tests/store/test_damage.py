"""Damage is noticed, derived data is made again, and every record that can be read is saved."""

import re
import sqlite3
from contextlib import closing
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from comarc_server.catalogue.conversion_cache import MARCXML
from comarc_server.catalogue.maintenance.cache import fill_conversion_cache
from comarc_server.catalogue.maintenance.routine import Routine
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import SortKey
from tests.support.commands import run
from tests.support.server import serving, until
from tests.support.shelves import Shelf, lines_of

PAGE = 16384
SIZE = 400
RECORDS = {str(id): f"200 0# [a]Knjiga naslov{id}x | 700 #1 [a]Avtor{id}" for id in range(SIZE)}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The folder of the database Default, which no process has open."""
    monkeypatch.chdir(tmp_path)
    shelf = Shelf(tmp_path / "comarc-data")
    shelf.load(RECORDS)
    fill_conversion_cache(shelf.catalogue)
    shelf.catalogue.close()
    return tmp_path / "comarc-data/databases/default"


def overwrite(file, offset, data):
    with file.open("r+b") as opened:
        opened.seek(offset)
        opened.write(data)


def zero_page_with(file, text):
    overwrite(file, file.read_bytes().index(text) // PAGE * PAGE, bytes(PAGE))


def zero_first_page_of(file, table):
    with closing(sqlite3.connect(file)) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)).fetchone()
    overwrite(file, (page - 1) * PAGE, bytes(PAGE))


def exported_ids(done):
    return {int(id) for id in re.findall(r"naslov(\d+)x", done.stdout)}


def health(server):
    try:
        return urlopen(f"{server.url}/-/health").status
    except HTTPError as error:
        return error.code


def test_a_sound_folder_verifies(folder):
    assert run("verify").stdout == "Default: ok\nUsers: ok\n"


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: zero_page_with(file, b"Knjiga naslov200x"),
        lambda file: overwrite(file, file.read_bytes().index(b"Knjiga naslov200x"), b"Q"),
    ],
    ids=["a zeroed page", "one changed letter"],
)
@pytest.mark.parametrize("to", [["comarc"], ["marc21"], ["comarc", "knjiga"]], ids=" ".join)
def test_damaged_records_are_reported_and_the_rest_are_saved(folder, tmp_path, damage, to):
    damage(folder / "records.sqlite")
    assert "Restore a backup" in run("verify", code=1).stdout
    assert "Damaged:" in run("info", code=1).stdout
    assert "no backup was made" in run("backup", "copy", code=2).stderr
    assert list((tmp_path / "copy").iterdir()) == []
    done = run("export", "--to", *to, code=1)
    listed = {int(id) for id in re.findall(r"Unreadable: record (\d+)", done.stderr)}
    assert 200 in listed
    assert len(listed) < SIZE / 4
    assert exported_ids(done) == set(range(SIZE)) - listed


def test_records_are_saved_when_the_table_that_names_the_index_is_lost(folder):
    zero_first_page_of(folder / "records.sqlite", "state")
    run("verify", code=1)
    assert exported_ids(run("export", "--to", "marc21")) == set(range(SIZE))


@pytest.mark.parametrize("lose", [lambda file: file.unlink(), lambda file: file.write_bytes(b"")])
def test_a_lost_file_of_records_is_not_taken_for_an_empty_database(folder, lose):
    lose(folder / "records.sqlite")
    assert "missing or empty" in run("verify", code=1).stdout
    assert "missing or empty" in run("load", "-", input=lines_of({"1": ""}), code=2).stderr


def test_a_record_removed_behind_the_programs_back_is_missed(folder):
    with closing(sqlite3.connect(folder / "records.sqlite")) as connection, connection:
        connection.execute("DELETE FROM records WHERE id = '7'")
    assert "only 399 are stored" in run("verify", code=1).stdout


def test_damaged_headings_cost_no_record(folder):
    zero_first_page_of(folder / "records.sqlite", "headings")
    assert "No record is lost" in run("verify", code=1).stdout
    run("backup", "copy")
    run("verify", "--data", "copy")
    run("reindex")
    run("verify")
    assert "Avtor7" in run("scan", "AU=avtor7").stdout


@pytest.mark.parametrize("name", ["*.idx", "*.term", "*.fast", "*.pos", "meta.json"])
@pytest.mark.parametrize("damage", ["overwritten", "cut short", "deleted"])
def test_a_damaged_index_is_never_searched_and_is_made_again(folder, name, damage):
    file = next(folder.glob(f"index-*/{name}"))
    if damage == "overwritten":
        overwrite(file, file.stat().st_size // 3, b"\xff" * 8)
    elif damage == "cut short":
        file.write_bytes(file.read_bytes()[:20])
    else:
        file.unlink()
    with pytest.raises(Refusal, match="missing or damaged") as refused:
        Shelf(folder.parents[1]).search("knjiga")
    assert refused.value.problem is Problem.UNAVAILABLE
    assert "reindex" in run("verify", code=1).stdout
    assert run("search", "knjiga", "--count").stdout == f"{SIZE}\n"
    run("verify")


def test_a_changed_byte_in_the_cache_is_not_served_and_the_cache_is_made_again(folder):
    shelf, events = Shelf(folder.parents[1]), []
    routine = Routine(shelf.catalogue, lambda event, **fields: events.append((event, fields.get("part"))))
    expected = [hit.render(MARCXML) for hit in shelf.search("knjiga")]
    cache = next(folder.glob("renditions-*.sqlite"))
    with closing(sqlite3.connect(cache)) as connection, connection:
        connection.execute("UPDATE entries SET marc21 = substr(marc21, 1, 50) WHERE number = 2")
        connection.execute(
            "UPDATE entries SET marc21 = (SELECT marc21 FROM entries LIMIT 1) WHERE number = 3"
        )
    assert [hit.render(MARCXML) for hit in shelf.search("knjiga").hits(0, 5, MARCXML)] == expected[:5]
    assert cache.name in run("verify", code=1).stdout
    routine.run_once()
    assert events == [("damage", "cache")]
    assert shelf.search("knjiga").hits(0, 5, MARCXML)[0].batch.is_converted
    run("verify")


def test_damaged_users_are_reported(folder, tmp_path):
    (tmp_path / "comarc-data/users.json").write_text("[{")
    assert "users.json" in run("verify", code=1).stdout
    assert "users.json" in run("backup", "copy", code=1).stdout
    assert run("search", "knjiga", "--count", "--data", "copy").stdout == f"{SIZE}\n"


def test_a_heading_of_90_kb_breaks_neither_a_facet_nor_a_sort(tmp_path):
    shelf = Shelf(tmp_path)
    long = "ж€" * 18_000
    shelf.load(
        {"1": f"200 0# [a]Knjiga x{long} | 700 #1 [a]x{long}", "2": "200 0# [a]Knjiga | 700 #1 [a]Kos"}
    )
    hits = shelf.search("knjiga")
    assert ("Kos", 1) in [(term.spelling, term.count) for term in hits.facet("AUTHORS=", 5)]
    for key in ("title", "author"):
        assert [hit.id for hit in hits.sorted([SortKey(key, False)])] == ["2", "1"]


def test_a_running_server_remakes_what_is_lost_and_reports_what_it_cannot(tmp_path):
    def finds_all():
        return server.zoomsh("search knjiga").endswith(f" {SIZE} hits\n")

    (tmp_path / "records.txt").write_text(lines_of(RECORDS))
    folder = tmp_path / "data/databases/default"
    with serving(tmp_path, "records.txt") as server:
        cache_of = Shelf(tmp_path / "data").database.conversion_cache
        until(cache_of.is_complete)
        for file in folder.glob("renditions-*.sqlite"):
            file.unlink()
        assert not cache_of.is_complete()
        until(cache_of.is_complete)

        overwrite(next(folder.glob("index-*/*.term")), 100, b"\xff" * 200)
        until(lambda: "outcome=remade" in server.log())
        until(finds_all)
        assert health(server) == 200

        zero_page_with(folder / "records.sqlite", b"Knjiga naslov200x")
        until(lambda: health(server) == 503)
        until(lambda: "part=records" in server.log())
        assert finds_all()
        assert "Traceback" not in server.log()
