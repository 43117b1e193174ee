"""`fetch` against YAZ's test server, Zebra and our own server."""

import re
import shlex
import subprocess
import tomllib

import pymarc
import pytest

from comarc_server.api import ComarcError, fetch, open_catalogue
from comarc_server.settings.file import settings_from
from tests.fetching.targets import yaz_server
from tests.support.certificate import write_chain
from tests.support.commands import run
from tests.support.conversion import rendered, unimarc
from tests.support.requirements import ROOT, program, shared
from tests.support.server import serving, until, zoomsh

SETTINGS = """
[server]
certificate_file = "fullchain.pem"
key_file = "privkey.pem"
[databases.Closed]
view_of = "Default"
readers = "user"
"""
ZEBRA = "profilePath: .:/usr/share/idzebra-2.0/tab\nattset: bib1.att\nrecordType: grs.marcxml.marc21\n"


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    write_chain(folder := tmp_path_factory.mktemp("ours"))
    with serving(folder, "--demo", settings=SETTINGS) as server:
        server.command("user", "add", "ana", "--password", "a long secret")
        yield server


@pytest.fixture(scope="module")
def zebra(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zebra")
    (folder / "zebra.cfg").write_text(ZEBRA)
    update = [program("zebraidx", "idzebra-2.0"), "update", shared("more-records/marc21/jazz_1k.mrc")]
    subprocess.run(update, cwd=folder, check=True, capture_output=True)
    with yaz_server(folder, "zebrasrv", "idzebra-2.0") as address:
        yield f"{address}/Default"


def read(path):
    return list(pymarc.MARCReader(path.read_bytes()))


@pytest.mark.parametrize(
    ("scheme", "settings"),
    [("", ""), ("", 'version = "2"'), ("", 'syntax = "opac"'), ("", "response_bytes = 4096")],
)
def test_yaz_s_test_server_gives_what_zoomsh_shows(ztest, named, scheme, settings):
    shown = zoomsh(f"{ztest}/Default", "search 24", "show 0 24", preferredRecordSyntax="usmarc")
    expected = [line[4:].strip() for line in shown.splitlines() if line.startswith("001 ")]
    fetched = fetch("there", "24", limit=30, config=named(f"{scheme}{ztest}/Default", settings))
    assert (fetched.hits, fetched.problems) == (24, [])
    assert [record.id for record in fetched.records] == expected


@pytest.mark.parametrize(
    ("query", "pqf"),
    [
        ("blues/TI", "@attr 1=4 blues"),
        ("ellington/AU NOT blu*/TI", "@not @attr 1=1003 ellington @attr 1=4 @attr 5=1 blu"),
    ],
)
def test_zebra_finds_what_it_finds_for_zoomsh(zebra, query, pqf):
    fetched = fetch(zebra, query, limit=50)
    assert f": {fetched.hits} hits" in zoomsh(zebra, f"search {pqf}")
    assert (len(fetched.records), fetched.problems) == (min(fetched.hits, 50), [])
    assert fetched.records


def test_yaz_s_test_server_answers_over_sru(ztest):
    over_z3950 = fetch(f"{ztest}/Default", "24", limit=24)
    # It draws the number of hits for CQL at random.
    fetched = until(lambda: (found := fetch(f"http://{ztest}/Default", "24")).hits and found)
    assert [one.id for one in fetched.records] == [one.id for one in over_z3950.records][
        : min(fetched.hits, 20)
    ]


def test_the_table_is_numbered_and_picks_follow_it(ztest, tmp_path):
    table = run("fetch", f"{ztest}/Default", "30").stdout.splitlines()
    assert [row.split()[0] for row in table] == ["No.", *map(str, range(1, 21))]
    run("fetch", f"{ztest}/Default", "30", "--pick", "5,2", "--to", "original", "-o", tmp_path / "a.mrc")
    assert [one["001"].data.split()[0] for one in read(tmp_path / "a.mrc")] == [
        table[at].split()[1] for at in (2, 5)
    ]
    assert "There is no hit 31" in run("fetch", f"{ztest}/Default", "30", "--pick", "1,31", code=1).stderr


def test_a_query_in_another_language_gets_a_hint(ours):
    assert "add --language pqf" in run("fetch", ours.target(), "@attr 1=4 klancu").stderr


@pytest.mark.parametrize("scheme", ["ssl:", "https://"])
def test_tls_and_a_log_in(ours, named, tmp_path, scheme):
    (tmp_path / "password").write_text("a long secret\n")
    address, trust = f"{scheme}localhost:{ours.port}/Closed", f'ca_file = "{ours.folder}/root.pem"\n'
    fetched = fetch(
        "there", "TI=Na klancu", config=named(address, f'{trust}user = "ana"\npassword_file = "password"')
    )
    assert [record.id for record in fetched.records] == ["1234"]
    with pytest.raises(ComarcError, match=r"there: .*(refused|401)"):
        fetch("there", "klancu", config=named(address, f'{trust}user = "ana"'))
    with pytest.raises(ComarcError, match="there: its certificate is not trusted"):
        fetch("there", "klancu", config=named(address))


def test_a_list_of_isbns_reports_those_not_found(ours, tmp_path):
    number = fetch(ours.target(), "TI=Na klancu").records[0].values("010", "a")[0]
    lines = ["ISBN;Title", f"{number};Na klancu", "", "0-306-40615-2", "12345", number.replace("-", "")]
    (tmp_path / "list.csv").write_text("\r\n".join(lines), encoding="utf-16")
    done = run("fetch", ours.target(), "--isbns", tmp_path / "list.csv", code=1)
    assert [row.split()[1] for row in done.stdout.splitlines()] == ["ID", "1234"]
    assert done.stderr.splitlines() == [
        "Found 1 of 2 ISBNs",
        "line 5 has no valid ISBN: 12345",
        "Not found: 0-306-40615-2",
    ]


def test_a_copy_replaces_no_record_of_ours_and_is_made_once(ours, tmp_path):
    (tmp_path / "own.mrc").write_bytes(rendered(unimarc("200 1# $aOur own", id="1234"), "unimarc", "iso2709"))
    run("load", tmp_path / "own.mrc", "--data", tmp_path / "data")
    copy = "TI=Na klancu", "--load", "--data", tmp_path / "data"
    assert "1 added" in run("fetch", ours.target(), *copy).stderr
    assert "1 unchanged" in run("fetch", ours.target(), *copy).stderr
    assert "0 added" in run("fetch", f"http://{ours.target()}", *copy).stderr
    with open_catalogue(tmp_path / "data") as catalogue:
        assert catalogue.search("TI=Our own").ids() == ["1234"]
        [hit] = catalogue.search("TI=Na klancu")
        for to in ("unimarc", "marc21"):
            numbers = pymarc.Record(hit.convert(to, "iso2709"), force_utf8=True).get_fields("035")
            assert any(field["a"].endswith(")1234") for field in numbers)


def test_the_api_copies_records(ztest, named, tmp_path):
    fetched = fetch("there", "2", config=named(f"{ztest}/Default", 'library_code = "DLC"'))
    with open_catalogue(tmp_path / "data") as catalogue:
        ids = catalogue.copy(*fetched.records)
        assert catalogue.copy(*fetched.records) == ids
        hits = catalogue.search("TI=How to program a computer")
        assert sorted(hits.ids()) == sorted(ids)
        numbers = [pymarc.Record(hit.convert("marc21", "iso2709"))["035"]["a"] for hit in hits]
    assert sorted(numbers) == ["(DLC)11224466", "(DLC)11224467"]


def test_the_manual_s_commands_and_settings(ours, tmp_path, monkeypatch):
    page = (ROOT / "docs/fetch.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "order.csv").write_text(fetch(ours.target(), "TI=Na klancu").records[0].values("010", "a")[0])
    for command in re.findall(r"(?m)^comarc-server (fetch .*)", page):
        assert run(*shlex.split(command.replace(":2100", f":{ours.port}"))).output
    assert len(read(tmp_path / "copy.mrc")) == 1
    assert (
        settings_from(tomllib.loads(re.search(r"(?s)```toml\n(.*?)```", page)[1])).targets["neighbour"].user
    )
