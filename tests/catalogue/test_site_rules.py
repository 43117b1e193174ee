"""A site's own indexes, and what happens when an index and its rules part."""

import shutil

import pytest

from comarc_server.catalogue.maintenance.reindex import reindex, upgrade
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.settings.file import SettingsError
from tests.support.shelves import Shelf

RECORDS = {
    "1": "200 0# [a]Hlapci | 316 ## [a]Podpis avtorja | 334 ## [a]Prešernova nagrada",
    "2": "200 0# [a]Podpis",
}
OWN = """
[database.words.EX]
label = "notes on the copy"
from = ["316a"]

[database.phrases.AW]
use = 6000
from = ["334a"]

[database.words.TI]
from = ["334a"]

[database.access_points.award]
use = [4711]
cql = ["local.award"]
indexes = ["AW"]
"""


@pytest.mark.parametrize(
    ("query", "language", "ids"),
    [
        ("podpis/EX", "cobiss", "1"),
        ("avtorja", "cobiss", "1"),
        ("AW=Prešernova*", "cobiss", "1"),
        ("hlapci/TI", "cobiss", ""),
        ("nagrada/TI", "cobiss", "1"),
        ('@attr 1=6000 "prešernova nagrada"', "pqf", "1"),
        ("@attr 1=4711 nagrada", "pqf", "1"),
        ("local.award=nagrada", "cql", "1"),
    ],
)
def test_a_site_adds_and_changes_indexes_in_its_settings(shelve, query, language, ids):
    assert shelve(RECORDS, OWN).finds(query, language) == ids


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        ('[database.words.EX]\nform = "text"', "needs its subfields"),
        ('[database.words.EX]\nfrm = ["316a"]', "words.EX.frm: no such setting; did you mean fro?r?m"),
        ('[database.words.EX]\nfrom = ["31a"]', 'index /EX: "31a" is not a tag'),
        ('[database.phrases.EX]\nfrom = [{ of = "316a", only = "(" }]', "not a regular expression"),
        (
            '[database.phrases.EX]\nfrom = [{ of = "316a", text = "x", when = { 1c = "m" } }]',
            '"1c" is neither',
        ),
        ('[database.phrases.EX]\nfrom = ["316a"]\nuse = 5023', "have use 5023"),
        ('[database.phrases."E X"]\nfrom = ["316a"]', "letters and digits"),
        ('[database.access_points.x]\nindexes = ["TIT"]', "did you mean TI"),
        ('[databases.V]\nview_of = "Default"\nview_query = "XY=1"', "databases.V.view_query: column 1"),
    ],
)
def test_a_mistake_in_them_stops_start_up(tmp_path, settings, says):
    with pytest.raises(SettingsError, match=says):
        Shelf(tmp_path, settings)


def test_a_stale_index_is_never_answered_from_and_reindex_mends_it(shelve):
    before = shelve(RECORDS)
    after = Shelf(before.folder, OWN)
    upgrade(after.database)  # it leaves a change of settings to the librarian
    for use in (lambda: after.search("hlapci"), lambda: after.scan("TI=a"), lambda: after.load(RECORDS)):
        with pytest.raises(Refusal, match=r"other settings \(phrases, words\).*reindex") as refused:
            use()
        assert refused.value.problem is Problem.UNAVAILABLE
    assert "reindex" in after.catalogue.refresh()[0]

    reindex(after.database)
    assert after.finds("podpis/EX") == "1"
    assert after.catalogue.refresh() == []
    assert "reindex" in before.catalogue.refresh()[0]


@pytest.mark.embedded
def test_an_index_from_another_version_is_made_again(shelve, monkeypatch):
    folder = shelve(RECORDS).folder
    monkeypatch.setattr("comarc_server.indexing.fingerprint._REVISION", 0)
    newer = Shelf(folder)
    with pytest.raises(Refusal, match="another version"):
        newer.search("hlapci")
    upgrade(newer.database)
    assert newer.finds("hlapci") == "1"


@pytest.mark.embedded
def test_so_is_one_that_is_gone(shelve):
    folder = shelve(RECORDS).folder
    shutil.rmtree(next(folder.glob("databases/default/index-*")))
    shelf = Shelf(folder)
    with pytest.raises(Refusal, match="missing or damaged"):
        shelf.search("hlapci")
    upgrade(shelf.database)
    assert shelf.finds("hlapci") == "1"
