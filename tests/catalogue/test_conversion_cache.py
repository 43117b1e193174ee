"""A stored output_format is what converting the record now would give, or is not used."""

import pytest

from comarc_server.catalogue.conversion_cache import MARC21, MARCXML, UNIMARC, Converting
from comarc_server.catalogue.maintenance.cache import fill_conversion_cache
from comarc_server.catalogue.maintenance.delete import delete
from comarc_server.rules import CONFIG
from tests.support.shelves import Shelf

pytestmark = pytest.mark.embedded

EVERYTHING = "cql.allRecords=1"


@pytest.fixture
def shelf(shelve):
    shelf = shelve((CONFIG / "demo.txt").read_bytes())
    fill_conversion_cache(shelf.catalogue)
    return shelf


def kept_in(shelf, results=None, *, staff=False):
    """How many hits have stored renditions. Each hit must render as a fresh conversion does."""
    results = results or shelf.search(EVERYTHING, "cql", staff=staff)
    hits, renderer = results.hits(0, 100), shelf.database.renderer(staff=staff)
    for position, hit in enumerate(hits):
        for output_format in (UNIMARC, MARC21, MARCXML):
            fresh = renderer.render(hit.stored.record, output_format, hit.history)
            assert hit.render(output_format) == fresh
            assert results.hits(position, 1, output_format)[0].render(output_format) == fresh
    return sum(hit.number in hit.batch.cached(MARCXML) for hit in hits)


def test_all_but_the_records_that_name_others_are_kept_and_only_for_the_public(shelf):
    assert 45 < kept_in(shelf) < len(shelf.search(EVERYTHING, "cql"))
    assert kept_in(shelf, staff=True) == 0


def test_a_changed_record_is_converted_afresh_until_it_is_kept_again(shelf):
    before = kept_in(shelf)
    shelf.load({"1234": "200 0# [a]Drugače"})
    delete(shelf.database, ["1235"])
    assert not shelf.database.conversion_cache.is_complete()
    assert kept_in(shelf) == before - 2
    fill_conversion_cache(shelf.catalogue)
    assert shelf.database.conversion_cache.is_complete()
    assert kept_in(shelf) == before - 1


def test_a_result_set_gets_no_rendition_of_a_later_version(shelf):
    earlier, before = shelf.search(EVERYTHING, "cql"), kept_in(shelf)
    assert shelf.search("ID=1234").hits(0, 1, UNIMARC)[0].batch.is_converted
    shelf.load({"1234": "200 0# [a]Drugače"})
    fill_conversion_cache(shelf.catalogue)
    assert kept_in(shelf, earlier) == before - 1


def test_nor_of_one_that_was_loaded_while_they_were_being_stored(shelf):
    shelf.load({"1234": "200 0# [a]Drugače"})
    earlier, rendering = shelf.search("ID=1234"), Converting(shelf.database.settings)

    def render(records):
        shelf.load({"1234": "200 0# [a]Spet drugače"})
        yield [(stored, *rendering([stored])) for stored in records]

    assert shelf.database.conversion_cache.fill(render) == 1
    assert kept_in(shelf, earlier) == 0


def test_other_settings_have_other_renditions(shelf):
    other = Shelf(shelf.folder, '[database]\nlibrary_code = "50001"')
    assert kept_in(other) == 0
    fill_conversion_cache(other.catalogue)
    assert kept_in(other) > 45
    assert len(list(shelf.folder.rglob("renditions-*.sqlite"))) == 1


def test_a_damaged_file_of_renditions_costs_no_record(shelf):
    next(shelf.folder.rglob("renditions-*.sqlite")).write_bytes(b"damage" * 1000)
    for log in shelf.folder.rglob("renditions-*.sqlite-*"):
        log.unlink()
    assert kept_in(Shelf(shelf.folder)) == 0
