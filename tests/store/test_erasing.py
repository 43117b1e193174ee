"""What `delete` erased is in no later backup, and not in the data folder after `reindex`."""

import pytest

from comarc_server.catalogue.maintenance.cache import fill_conversion_cache
from tests.support.commands import run
from tests.support.shelves import Shelf

OTHERS = {str(id): f"200 0# [a]Knjiga {id}" for id in range(50)}


def files_with(folder, word):
    return [path.name for path in folder.rglob("*") if path.is_file() and word in path.read_bytes().lower()]


@pytest.mark.parametrize("was_removed_by_a_load", [False, True])
def test_no_version_of_an_erased_record_is_left(tmp_path, monkeypatch, was_removed_by_a_load):
    monkeypatch.chdir(tmp_path)
    shelf = Shelf(tmp_path / "comarc-data")
    for title in ("Xqzprva", "Xqzdruga"):
        shelf.load(OTHERS | {"secret": f"200 0# [a]{title} | 700 #1 [a]Xqzavtor"})
        fill_conversion_cache(shelf.catalogue)
    if was_removed_by_a_load:
        shelf.load(OTHERS, replace=True)
    run("delete", "secret")
    assert files_with(shelf.folder, b"xqz")

    run("backup", "copy")
    assert files_with(tmp_path / "copy", b"xqz") == []
    assert len(Shelf(tmp_path / "copy").search("knjiga")) == 50

    run("reindex")
    assert files_with(shelf.folder, b"xqz") == []
    assert len(shelf.search("knjiga")) == 50
