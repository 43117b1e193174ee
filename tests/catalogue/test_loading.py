import io
import threading

import pytest

from comarc_server.catalogue.loading import load
from comarc_server.catalogue.maintenance.backup import backup
from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.catalogue.maintenance.reindex import reindex
from comarc_server.errors import ComarcError
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.query.refusal import Refusal
from comarc_server.rules import CONFIG
from tests.support.comarc import ARTICLE, SERIAL, line_text
from tests.support.shelves import Shelf, lines_of

RECORDS = {"1": "200 0# [a]Ena", "2": "200 0# [a]Dve", "3": "200 0# [a]Tri"}
EVERYTHING = "LIMIT=MON"


def counts(report):
    return report.added, report.replaced, report.unchanged, report.deleted, report.rejected


def test_the_same_id_replaces(shelve):
    shelf = shelve(RECORDS)
    report = shelf.load({"1": "200 0# [a]Ena", "2": "200 0# [a]Nova", "3": "001 ## [a]d [b]a [c]m", "4": ""})
    assert counts(report) == (1, 1, 1, 1, 0)
    assert [shelf.finds(query) for query in (EVERYTHING, "dve", "nova", "LN=2")] == ["1 2 4", "", "2", "2"]


def test_loading_a_file_twice_changes_nothing_even_if_it_repeats_an_id(tmp_path, monkeypatch):
    file = "\n".join(lines_of({"1": f"200 0# [a]{title}"}) for title in ("Prva", "Druga", "Tretja"))
    file += "\n001 ## [a]n [b]a [c]m\n200 0# [a]Brez številke\n"
    shelf = Shelf(tmp_path)
    first = shelf.load(file.encode())
    assert counts(first) == (2, 2, 0, 0, 0)
    assert [repeats.count for warning, repeats in first.warnings.items() if "earlier record" in warning] == [
        2
    ]
    before = [hit.stored for hit in shelf.search(EVERYTHING)]
    monkeypatch.setattr("time.time", lambda: 4e9)
    assert counts(shelf.load(file.encode())) == (0, 0, 4, 0, 0)
    assert [hit.stored for hit in shelf.search(EVERYTHING)] == before
    assert (shelf.finds("tretja"), shelf.finds("prva OR druga")) == ("1", "")


def test_replace_swaps_the_whole_database(shelve):
    shelf = shelve(RECORDS)
    assert counts(shelf.load({"2": RECORDS["2"], "9": ""}, replace=True)) == (1, 0, 1, 2, 0)
    assert shelf.finds(EVERYTHING) == "2 9"


def test_replace_never_empties_a_database(shelve):
    shelf = shelve(RECORDS)
    with pytest.raises(ComarcError, match="not replaced"):
        shelf.load(RECORDS, replace=True, strict=True)
    assert shelf.finds(EVERYTHING) == "1 2 3"


def test_replace_removes_nothing_when_a_file_is_cut_short(shelve):
    shelf = shelve(RECORDS)
    whole = b"".join(
        hit.render(OutputFormat(Format.COMARC, Serialization.ISO2709)) for hit in shelf.search("ena OR dve")
    )
    report = shelf.load(whole[:-9], replace=True)
    assert counts(report) == (0, 0, 1, 0, 1)
    assert "cut short" in "".join(report.warnings)
    assert counts(shelf.load(whole, replace=True)) == (0, 0, 2, 1, 0)


def test_strict_rejects_a_record_with_a_fatal_finding_and_keeps_its_old_version(shelve):
    shelf, rejects = shelve(RECORDS), []
    sound = (CONFIG / "demo.txt").read_text(encoding="utf-8").split("\n\n")[1]
    faulty = lines_of({"1": "200 0# [a]Brez jezika in leta"})
    report = shelf.load(f"{sound}\n\n{faulty}".encode(), strict=True, replace=True, on_reject=rejects.append)
    assert counts(report) == (1, 0, 0, 2, 1)
    assert report.findings["F"] > 0
    assert (shelf.finds("ena"), shelf.finds("jezika")) == ("1", "")
    assert "record 1 fails check B.1." in rejects[0].reason
    assert b"Brez jezika" in rejects[0].raw


def test_strict_looks_for_a_host_in_the_files_and_the_catalogue(shelve):
    shelf, rejects = shelve(RECORDS), []
    article, serial = line_text(ARTICLE, id="8").encode(), line_text(SERIAL, id="9").encode()
    assert counts(shelf.load(article, strict=True, on_reject=rejects.append)) == (0, 0, 0, 0, 1)
    assert "record 8 fails check B.1.2/8" in rejects[0].reason
    assert counts(shelf.load(article + serial, strict=True)) == (2, 0, 0, 0, 0)
    assert counts(shelf.load(article, strict=True)) == (0, 0, 1, 0, 0)


def test_a_later_file_that_cannot_be_read_undoes_the_whole_load(shelve):
    shelf = shelve(RECORDS)
    files = [("good", io.BytesIO(lines_of({"4": ""}).encode())), ("report.pdf", io.BytesIO(b"%PDF-1.7\n"))]
    with pytest.raises(ComarcError, match=r"report\.pdf"):
        load(shelf.database, files)
    assert shelf.finds(EVERYTHING) == "1 2 3"
    assert len(list(shelf.folder.glob("databases/default/index-*"))) <= 1


def test_a_first_load_that_fails_leaves_no_database(tmp_path):
    with pytest.raises(ComarcError):
        Shelf(tmp_path).load(b"%PDF-1.7\n")
    assert Shelf(tmp_path).catalogue.databases() == []
    with pytest.raises(Refusal, match="no database Default"):
        Shelf(tmp_path).catalogue.database("Default")


def test_worker_processes_give_the_same_catalogue(tmp_path, monkeypatch):
    monkeypatch.setattr("comarc_server.catalogue.workers.BATCH_RECORDS", 2)
    alone, shared = Shelf(tmp_path / "alone"), Shelf(tmp_path / "shared")
    demo = (CONFIG / "demo.txt").read_bytes()
    assert alone.load(demo) == shared.load(demo, workers=2)
    reindex(shared.database, workers=2)
    for query in ("LIMIT=N*", "cankar", "LN=1*"):
        assert alone.ids(query) == shared.ids(query) != []


def test_delete_names_the_ids_that_it_did_not_find(shelve):
    shelf = shelve(RECORDS)
    assert delete(shelf.database, ["3", "7"]) == ["7"]
    shelf.load({"4": ""})
    assert shelf.finds(EVERYTHING, staff=True) == "1 2 4"
    assert shelf.finds("LN=3") == "", "a running number is never given twice"


def test_a_view_cannot_be_loaded(shelve):
    view = shelve(RECORDS, '[databases.Some]\nview_of = "default"\nview_query = "ena OR tri"').beside("SOME")
    assert view.finds(EVERYTHING) == "1 3"
    with pytest.raises(ComarcError, match="is a view"):
        view.load(RECORDS)


@pytest.mark.parametrize("name", ["../up", "a/b", "", ".", "č"])
def test_a_database_s_name_is_never_a_path(tmp_path, name):
    with pytest.raises(Refusal, match="cannot name a database"):
        Shelf(tmp_path, name=name)


def test_a_second_writer_is_told_who_holds_the_lock_and_waits(shelve):
    shelf = shelve(RECORDS)
    holders, told = [], threading.Event()

    def second():
        with Shelf(shelf.folder).database.store.change(
            "bor", lambda holder: (holders.append(holder), told.set())
        ) as change:
            change.erase("2")

    with shelf.database.store.change("ana", pytest.fail) as change:
        change.erase("1")
        (thread := threading.Thread(target=second)).start()
        assert told.wait(60)
        assert shelf.finds(EVERYTHING) == "1 2 3"
    thread.join()
    assert "of ana" in holders[0]
    assert shelf.finds(EVERYTHING) == "3"


def test_a_backup_is_a_catalogue_of_its_own(shelve, tmp_path):
    shelf = shelve(RECORDS)
    shelf.beside("Second").load({"s": ""})
    shelf.folder.mkdir(exist_ok=True)
    (shelf.folder / "users.json").write_text("{}")
    backup(shelf.catalogue, shelf.catalogue.databases(), tmp_path)
    delete(shelf.database, ["1"])
    copy = Shelf(tmp_path, embedded=True)
    assert [database.name for database in copy.catalogue.databases()] == ["Default", "Second"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["databases", "format-version", "users.json"]
    copy.load({"4": ""})
    assert (copy.finds(EVERYTHING), shelf.finds(EVERYTHING)) == ("1 2 3 4", "2 3")
    with pytest.raises(ComarcError, match="not empty"):
        backup(shelf.catalogue, shelf.catalogue.databases(), tmp_path)
