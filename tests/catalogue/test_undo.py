"""`undo`, and the guard against a load that removes much of a database."""

import random
import time

import pytest

from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.catalogue.maintenance.reindex import reindex
from comarc_server.catalogue.maintenance.undo import undo
from comarc_server.errors import ComarcError
from comarc_server.store.interface import all_records
from tests.support.commands import run
from tests.support.shelves import Shelf, lines_of

DELETED = "001 ## [a]d [b]a [c]m"


def books(ids, title="Stara"):
    return {str(id): f"200 0# [a]{title}" for id in ids}


def contents(shelf):
    """Every record with its running number, dates and users."""
    return list(all_records(shelf.database.snapshot()))


def deleted_ids(shelf):
    return sorted(deletion.id for deletion in shelf.database.snapshot().deletions())


@pytest.fixture
def clock(monkeypatch):
    """Moves the time of day forwards by so many days."""
    real, ahead = time.time, []
    monkeypatch.setattr("time.time", lambda: real() + sum(ahead) * 86400)
    return ahead.append


def test_a_replace_by_an_export_that_was_cut_short_is_undone_with_numbers_and_dates(shelve, clock):
    shelf = shelve(books(range(20)))
    before = contents(shelf)
    clock(1)
    report = shelf.load(books([0, 1]) | books([2, "new"], "Nova"), replace=True)
    assert (report.large_removal.lost, report.large_removal.had) == (17, 20)
    assert "`comarc-server undo`" in report.large_removal.describe()
    clock(6.9)
    undo(shelf.database)
    assert contents(shelf) == before
    assert (len(shelf.search("stara")), shelf.finds("nova"), deleted_ids(shelf)) == (20, "", ["new"])
    assert [(term.spelling, term.count) for term in shelf.scan("TI=")] == [("Stara", 20)]
    shelf.load(books(["later"]))
    assert contents(shelf)[-1].provenance.number == 22, "the undone record's number is not given again"


def test_a_load_that_changed_nothing_is_passed_over(shelve):
    shelf = shelve(books(range(5)))
    for _ in range(2):
        shelf.load(books([0]), replace=True)
    reindex(shelf.database)
    undo(shelf.database)
    assert shelf.finds("stara") == "0 1 2 3 4"


def test_a_second_undo_changes_nothing(shelve):
    shelf = shelve(books([1]))
    shelf.load(books([1, 2]), replace=True)
    shelf.load(books([3]), replace=True)
    undo(shelf.database)
    with pytest.raises(ComarcError, match="already been undone"):
        undo(shelf.database)
    assert shelf.finds("stara") == "1 2"


def test_earlier_goes_back_past_later_loads(shelve):
    shelf = shelve(books([1, 2]))
    before = contents(shelf)
    shelf.load(books([3]), replace=True)
    shelf.load(books([4]))
    if Shelf.cluster:
        with pytest.raises(ComarcError, match=r"only for `load --replace`; `undo --earlier` goes back"):
            undo(shelf.database)
    else:
        undo(shelf.database)
        assert shelf.finds("stara") == "3"
    undo(shelf.database, earlier=True)
    assert contents(shelf) == before


@pytest.mark.parametrize(("settings", "days"), [("", 7), ("[database]\nundo_days = 1", 1)])
def test_after_undo_days_it_is_too_late(shelve, clock, settings, days):
    shelf = shelve(books([1, 2]), settings)
    shelf.load(books([1]), replace=True)
    clock(days + 0.01)
    with pytest.raises(ComarcError, match=r"only until .*undo_days"):
        undo(shelf.database)
    assert shelf.finds("stara") == "1"


def test_what_delete_erased_never_comes_back(shelve):
    shelf = shelve(books(["kept", "changed", "removed", "spared"]))
    shelf.load(books(["kept"]) | books(["changed"], "Nova"), replace=True)
    assert delete(shelf.database, ["kept", "changed", "removed", "never"]) == ["never"]
    undo(shelf.database)
    assert [stored.record.id for stored in contents(shelf)] == ["spared"]
    assert deleted_ids(shelf) == ["changed", "kept", "removed"]


@pytest.mark.parametrize("seed", range(3))
def test_random_loads_deletions_and_undos_against_a_model(shelve, seed):
    chance, shelf = random.Random(seed), shelve(books([0]))
    replaces_only = bool(Shelf.cluster)
    earlier, ever = None, {"0"}
    for turn in range(12):
        now = {stored.record.id: stored for stored in contents(shelf)}
        ids = [str(id) for id in chance.sample(range(8), 4)]
        action = chance.choice(["load", "replace", "replace", "delete", "undo", "undo"])
        if action == "undo" and earlier is not None:
            undo(shelf.database)
            assert contents(shelf) == sorted(earlier.values(), key=lambda stored: stored.provenance.number)
            earlier = None
        elif action == "delete":
            delete(shelf.database, ids[:1])
            if earlier is not None:
                earlier.pop(ids[0], None)
        else:
            records = books(ids[:2]) | books(ids[2:3], f"Nova {turn}") | {ids[3]: DELETED}
            shelf.load(records, replace=replaces_only or action == "replace")
            earlier, ever = now, ever | set(ids)
        present = [stored.record for stored in contents(shelf)]
        assert deleted_ids(shelf) == sorted(ever - {record.id for record in present})
        live = sorted(record.id for record in present if not record.is_deleted)
        assert shelf.finds("cql.allRecords=1", "cql").split() == live


@pytest.mark.parametrize(
    ("records", "replace", "lost"),
    [
        (books(range(2, 20)), True, None),
        (books(range(3, 20)), True, 3),
        (books(range(100, 120)), True, 20),
        (books(range(20), "Nova"), True, None),
        (dict.fromkeys("012", DELETED), False, 3),
        (dict.fromkeys(["01", "x", "y"], DELETED), False, None),
    ],
)
def test_more_than_a_tenth_is_a_large_removal(shelve, records, replace, lost):
    shelf = shelve(books(range(20)) | dict.fromkeys(["gone", "too", "also"], DELETED))
    removal = shelf.load(records, replace=replace).large_removal
    assert (removal and removal.lost) == lost


def test_the_setting_refuses_it_unless_it_is_allowed(shelve):
    shelf = shelve(books(range(20)), "[database]\nrefuse_large_removals = true")
    before = contents(shelf)
    with pytest.raises(ComarcError, match=r"19 of the 20 records.*nothing was changed"):
        shelf.load(books([0], "Nova"), replace=True)
    assert contents(shelf) == before
    assert shelf.load(books([0]), replace=True, allow_large_removal=True).deleted == 19


@pytest.mark.embedded
def test_on_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "there is no catalogue" in run("undo", code=2).stderr
    run("load", "-", input=lines_of(books(range(10))))
    said = run("load", "--replace", "-", input=lines_of(books([1]))).stderr
    assert "WARNING: this load removed 9 of the 10 records of database Default (90%)" in said
    assert run("undo").stdout.endswith("It has 10 records, and had 1.\n")
    assert "undo --earlier" in run("undo", code=2).stderr
