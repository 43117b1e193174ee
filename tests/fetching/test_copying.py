"""Another library's record as one of ours."""

import pytest

from comarc_server.api import fetch, open_catalogue
from tests.fetching.targets import Z3950Mock, mock_server
from tests.support.conversion import comarc, marc21, rendered, unimarc


@pytest.fixture
def catalogue(tmp_path):
    with open_catalogue(tmp_path / "data") as opened:
        yield opened


@pytest.fixture
def copy(catalogue, named):
    def run(*records, code="NUK"):
        with mock_server(
            Z3950Mock(*(rendered(record, "original", "iso2709") for record in records))
        ) as address:
            fetched = fetch("there", "any", config=named(f"{address}/Default", f'library_code = "{code}"'))
        return catalogue.copy(*fetched.records)

    return run


def show(catalogue, query, to="original"):
    [hit] = catalogue.search(query, staff=True)
    return hit.convert(to, "text").decode()


@pytest.mark.parametrize(
    ("record", "number"),
    [
        (comarc("200 1# $aMost", "996 #1 $dTheirs$f1", id="7"), "$e (NUK)7"),
        (unimarc("200 1# $aMost", "852 ## $jTheirs", "995 ## $kTheirs", id="7"), "035    $a (NUK)7"),
        (marc21("245 00 $aMost", "852 ## $hTheirs", "955 ## $aTheirs", id="7"), "035    $a (NUK)7"),
    ],
)
def test_a_copy_keeps_the_source_s_number_and_none_of_its_holdings(catalogue, copy, record, number):
    copy(record)
    assert number in show(catalogue, "TI=Most")
    assert "Theirs" not in show(catalogue, "TI=Most")


def test_the_same_id_from_two_libraries_makes_two_records(catalogue, copy):
    record = unimarc("200 1# $aMost")
    assert copy(record) != copy(record, code="NSK")
    assert len(catalogue.search("TI=Most")) == 2


def test_a_link_leads_to_the_copied_set_and_never_to_a_record_of_ours(catalogue, copy, tmp_path):
    (tmp_path / "own.mrc").write_bytes(rendered(unimarc("200 1# $aUnrelated", id="9"), "unimarc", "iso2709"))
    catalogue.load(tmp_path / "own.mrc")
    copy(unimarc("200 1# $aMost", "461 #1 $10019", leader="nam2"))
    assert "Unrelated" not in show(catalogue, "most", "marc21")
    copy(unimarc("200 1# $aZbrano delo", id="9", leader="nam1"))
    assert "Zbrano delo" in show(catalogue, "most", "marc21")
