"""What real SRU clients send, and what each needs back."""

import re

import pytest
import sruthi

from comarc_server.server.http.web.clients import clients_for
from tests.support.perl import run_perl
from tests.support.server import yaz_client, zoomsh
from tests.support.sru import CANKAR, STAFF, fetch

V1_1 = "/Default?operation=searchRetrieve&version=1.1&"
MARC = "{http://www.loc.gov/MARC21/slim}"


def ids_in(output):
    return re.findall(r'<controlfield tag="001">(\w+)<', output)


@pytest.mark.parametrize(
    ("client", "asked", "ids"),
    [
        ("Zotero", "query=bath.ISBN=^9789619790175&maximumRecords=1", ["1234"]),
        ("Zotero", "query=bath.isbn%20all%20%229789619790175%22", ["1234"]),
        ("JabRef", "recordSchema=marcxml&query=hlapci&maximumRecords=30", ["1235"]),
        ("JabRef", "query=hlap*&maximumRecords=50&sortKeys=Year,,1&startRecord=3", ["1235"]),
        ("JabRef", "query=hlapci&recordSchema=MARC21-xml&startRecord=1", ["1235"]),
        ("Tellico", "maximumRecords=25&query=dc.title=%22Na+klancu%22", ["1234"]),
        ("Tellico", "query=dc.title+adj+%22Na+klancu%22&recordSchema=marcxchange", ["1234"]),
        ("Tellico", "query=author=%22Ivan+Cankar%22", CANKAR),
        ("Tellico", "query=dc.creator=Kafka+or+dc.editor=Kafka", ["1249"]),
        ("Tellico", "query=bath.isbn=%229619790170%22+or+bath.isbn=%229789619790175%22", ["1234"]),
        ("Tellico", "query=dc.identifier=%229789619790175%22", ["1234"]),
        ("Tellico", "query=bath.lccn=2001012345", []),
        ("Tellico", "query=ivan+cankar+hlapci", ["1235"]),
        ("pazpar2", "query=cql.serverChoice=hlapci", ["1235"]),
        ("pazpar2", "query=dc.subject=U%C4%8Ditelji+and+dc.title=hlapci", ["1235"]),
        ("pazpar2", "query=bath.issn=9990-1021", ["2002"]),
        ("pazpar2", "query=dc.creator=cankar+and+dc.date>=1990+and+dc.date<=2008", ["1237", "1236"]),
        ("VuFind", "startRecord=1&recordSchema=marcxml&query=author=cankar+sortBy+dc.date", CANKAR[::-1]),
        ("VuFind", "query=title=%22Ljubljanski+zvon%22+NOT+rec.id=2001", ["2006"]),
        ("SLiMS", "query=bath.isbn+any+%22978-961-97901-7-5%22&maxitem=20", ["1234"]),
        ("SLiMS", "query=bath.name=%22Kafka%22", ["1249"]),
        ("SLiMS", "query=%22Deseti+brat%22", ["1240"]),
    ],
)
def test_request_as_sent(demo, client, asked, ids):
    reply = fetch(demo, V1_1 + asked)
    assert (reply.status, reply.ids) == (200, ids)
    assert reply.xml.nsmap == {"zs": "http://www.loc.gov/zing/srw/"}
    assert b"info:srw/diagnostic" not in reply.body  # VuFind looks for this text anywhere


def test_zotero_and_jabref_get_an_unprefixed_marc_21_record(demo):
    record = fetch(demo, V1_1 + "query=rec.id=1234").xml.find(f".//{MARC}record")
    assert record.prefix is None
    assert record.findtext(f"{MARC}datafield[@tag='245']/{MARC}subfield").startswith("Na klancu")


@pytest.mark.parametrize("asked", ["query=", "query=pica.isb=9789619790175", "query=num=9789619790175"])
def test_jabref_is_told_why_it_finds_nothing(demo, asked):
    reply = fetch(demo, V1_1 + asked)
    assert (reply.status, reply.texts("numberOfRecords"), len(reply.texts("message"))) == (200, ["0"], 1)


def test_slims_gets_unprefixed_mods(demo):
    reply = fetch(demo, V1_1 + "query=bath.isbn=%229789619790175%22&maximumRecords=20&recordSchema=mods")
    assert reply.xml.find(".//{http://www.loc.gov/mods/v3}mods").prefix is None


def test_tellico_knows_unimarc_by_its_format_attribute(demo):
    reply = fetch(demo, V1_1 + "query=rec.id=1234&recordSchema=marcxchange")
    assert reply.xml.find(".//{*}recordData/*").get("format") == "UNIMARC"


def test_vufind_scans(demo):
    asked = "operation=scan&version=1.1&scanClause=title=hlapec&responsePosition=2&maximumTerms=2"
    assert fetch(demo, f"/Default?{asked}").texts("displayTerm") == [
        "Hlapci",
        "Hlapec Jernej in njegova pravica",
    ]


def test_catmandu_never_gets_a_short_page(demo):
    target = V1_1 + "query=cql.allRecords=1&recordSchema=dc&maximumRecords=10"
    total = fetch(demo, target).hits
    sizes = [len(fetch(demo, target, startRecord=start).texts("dc")) for start in range(1, total + 1, 10)]
    assert sizes == [min(10, total - done) for done in range(0, total, 10)]


def test_natlibfi_finds_every_position(demo):
    reply = fetch(
        demo,
        "/Default?operation=searchRetrieve&query=author=cankar&startRecord=1&version=2.0&maximumRecords=1000",
    )
    assert reply.texts("recordPosition") == list("123456")


def test_sruthi_pages_through_a_whole_result(demo):
    client = sruthi.Client(f"{demo.url}/Default", maximum_records=7, record_schema="dc")
    records = client.searchretrieve("cql.allRecords=1")
    assert len({str(record["identifier"]) for record in records}) == records.count > 50
    explanation = client.explain()
    assert "title" in explanation.index["dc"]
    assert explanation.config["maximumRecords"] == 1000


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize("binding", ["get", "post", "soap"])
def test_yaz_client(demo, binding, version, scheme):
    commands = ["querytype cql", "find dc.creator=cankar", "show 2+3", "scan dc.title=hlap", "explain"]
    output = yaz_client(
        demo.folder, f"sru {binding} {version}", f"open {scheme}://{demo.target()}", *commands
    )
    assert "Number of hits: 6" in output
    assert ids_in(output) == CANKAR[1:4]
    assert "Hlapci: 1" in output
    assert f'transport="{scheme}"' in output


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize("binding", ["get", "post", "soap"])
def test_zoomsh(demo, binding, version, scheme):
    commands = ["search @attr 1=1003 cankar", "show 0 6", "scan @attr 1=4 hlap", "search cql:titel=a"]
    options = {"sru": binding, "sru_version": version, "user": STAFF[0], "password": STAFF[1]}
    output = zoomsh(f"{scheme}://{demo.target('Office')}", *commands, **options)
    assert ids_in(output) == CANKAR
    assert "Hlapci 1" in output
    assert "(info:srw/diagnostic/1:16) titel" in output


@pytest.mark.parametrize("strategy", ["sru11", "cql"])
def test_zoomsh_sorts_and_counts_facets(demo, strategy):
    options = {"sru_version": "2.0", "facets": "@attr 1=dc.language @attr 3=1"}
    commands = [f"sortby {strategy} dc.date <", "search cql:dc.creator=cankar", "facets", "show 0 6"]
    output = zoomsh(f"{demo.url}/Default", *commands, **options)
    assert ids_in(output) == CANKAR[::-1]
    assert "slv(5)" in output


def test_koha_with_the_settings_that_we_publish(demo):
    clients = clients_for("bibliographic", "utf-8", host="", port="", database="", url="", title="")
    (koha,) = [client.settings for client in clients if (client.name, client.protocol) == ("Koha", "SRU")]
    options = dict(pair.split("=") for pair in koha["Additional SRU options"].split(","))
    index = dict(pair.split("=") for pair in koha["SRU search fields mapping"].split(","))
    typed = {"title": "Na klancu", "author": "Cankar", "isbn": "978-961-97901-7-5", "subject": "Revščina"}
    typed |= {"controlnumber": "1234", "stdid": "9789619790175", "srchany": "Francki"}
    typed["publicationyear"] = "2018"
    query = " and ".join(f'{index[box]}="{text}"' for box, text in typed.items())
    commands = [f"search cql:{query}", "show 0 1", f'search cql:{index["issn"]}="9990-1021"', "show 0 1"]
    assert ids_in(zoomsh(f"{demo.url}/Default", *commands, **options)) == ["1234", "2002"]


def test_catmandu_pages_through_a_result(demo):
    script = """
    my %asked = (base => shift, query => "dc.creator=cankar", limit => 2);
    Catmandu::Importer::SRU->new(%asked, recordSchema => "marcxml", parser => "marcxml")
        ->each(sub { print "$_[0]{_id}\\n" });
    """
    found = run_perl("Catmandu::Importer::SRU", "libcatmandu-sru-perl", script, f"{demo.url}/Default")
    assert found.split() == CANKAR
