"""An index that release 36a7828 made. `format-1.json` is a dump of it, and is never made again.

The user `librarian` loaded the records of `FORMAT_1`, and then retitled record 1.
"""

import json
from pathlib import Path
from urllib.parse import quote

import pytest

from comarc_server.catalogue.maintenance.undo import undo
from comarc_server.query.refusal import Refusal
from comarc_server.store.interface import all_records
from tests.store.test_format import FORMAT_1
from tests.support.server import comarc_server
from tests.support.shelves import Shelf


def restore(cluster, prefix, **state):
    text = Path(__file__).with_name("format-1.json").read_text(encoding="utf-8")
    dump = json.loads(text.replace("old-default", f"{prefix}-default"))
    dump["documents"]["state"]["state"].update(state)
    assert cluster.ask("PUT", f"/{dump['index']}", dump["definition"])["acknowledged"]
    for id, document in dump["documents"].items():
        assert (
            cluster.ask("PUT", f"/{dump['index']}/_doc/{quote(id, safe='')}", document)["result"] == "created"
        )
    cluster.ask("POST", f"/{dump['index']}/_refresh")


@pytest.mark.parametrize("unfinished", [False, True])
def test_reindex_brings_format_1_over_whole(cluster, prefix, tmp_path, unfinished):
    restore(cluster, prefix, unfinished=unfinished)
    settings = cluster.settings(prefix)
    (tmp_path / "settings.toml").write_text(f'data = "data"\n{settings}')
    old = Shelf(tmp_path / "data", settings)
    before = list(all_records(old.database.snapshot(stale=True)))
    assert [(one.record.id, one.provenance.creator) for one in before] == [
        ("1", "librarian"),
        ("2", "librarian"),
    ]
    with pytest.raises(Refusal, match="comarc-server reindex"):
        old.search("klancu")
    assert "Na klancu" in comarc_server(tmp_path, "export", "--to", "comarc")

    comarc_server(tmp_path, "reindex")

    shelf = Shelf(tmp_path / "data", settings)
    assert list(all_records(shelf.database.snapshot())) == before
    assert [shelf.finds(query) for query in ("klancu", "hlapci", "dvojnik", "ID=2")] == ["1", "", "", "1"]
    assert shelf.load(FORMAT_1.encode()).unchanged == 2
    shelf.load({"3": "200 0# [a]Na klancu"}, replace=True)
    assert shelf.finds("klancu") == "3"
    undo(shelf.database)
    assert list(all_records(shelf.database.snapshot())) == before
