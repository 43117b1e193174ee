"""`move`, and the other commands on a cluster."""

from subprocess import CalledProcessError

import pytest

from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.rules import CONFIG
from comarc_server.store.interface import all_records
from tests.support.server import comarc_server
from tests.support.shelves import Shelf

VIEW = '[databases.Cankar]\nview_of = "Default"\nview_query = "cankar"\n'


def contents(shelf):
    return list(all_records(shelf.database.snapshot()))


def refusal(folder, *arguments):
    with pytest.raises(CalledProcessError) as failed:
        comarc_server(folder, *arguments)
    assert failed.value.returncode == 2
    return failed.value.stderr


def test_there_and_back_with_every_number_date_and_name(cluster, prefix, tmp_path, monkeypatch):
    first = Shelf(tmp_path / "first", embedded=True)
    with monkeypatch.context() as past:
        past.setenv("LOGNAME", "ana")
        past.setattr("time.time", lambda: 981_173_106)  # 2001-02-03
        first.load((CONFIG / "demo.txt").read_bytes())
        first.load({"old": "", "last": ""})
    first.load({"old": "200 0# [a]Drugače"})
    delete(first.database, ["1235", "last"])
    first.beside("SECOND").load({"s": ""})
    settings = VIEW + cluster.settings(prefix, shards=2)
    (tmp_path / "settings.toml").write_text(f'data = "first"\n{settings}')

    assert "SECOND: 1 record copied" in comarc_server(tmp_path, "move", "--into", "opensearch")
    assert "already has a database Default" in refusal(tmp_path, "move", "--into", "opensearch")
    assert "already has a database Default" in refusal(tmp_path, "move", "--into", "embedded")
    comarc_server(tmp_path, "move", "--into", "embedded", "--data", tmp_path / "back")

    for moved in (Shelf(tmp_path / "none", settings), Shelf(tmp_path / "back", VIEW, embedded=True)):
        assert [one.name for one in moved.catalogue.databases()] == ["Default", "Cankar", "SECOND"]
        assert contents(moved) == contents(first)
        assert sorted(one.id for one in moved.database.snapshot().deletions()) == ["1235", "last"]
        for query in ("cankar", "DM=20010203", "CR=ana", "RS=d"):
            assert moved.ids(query, staff=True) == first.ids(query, staff=True) != []
        assert moved.scan("AU=a") == first.scan("AU=a")
        moved.load({"next": ""})
        assert contents(moved)[-1].provenance.number == contents(first)[-1].provenance.number + 2


def test_the_commands_work_on_a_cluster(cluster, prefix, tmp_path):
    (tmp_path / "settings.toml").write_text(f'data = "data"\n{cluster.settings(prefix)}')
    assert f"no catalogue in {prefix}-* in OpenSearch" in refusal(tmp_path, "info")
    comarc_server(tmp_path, "load", CONFIG / "demo.txt")
    before = comarc_server(tmp_path, "export", "--to", "comarc")
    assert "indexed" in comarc_server(tmp_path, "reindex")
    assert comarc_server(tmp_path, "export", "--to", "comarc") == before
    assert "up to date" in comarc_server(tmp_path, "info")
    assert not (tmp_path / "data" / "databases").exists()
