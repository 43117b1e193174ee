"""OAI-PMH over HTTP, as the protocol's schemas and two independent harvesters judge it."""

from base64 import b64encode
from functools import cache
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
from lxml import etree
from sickle import Sickle

from tests.support.authorities import FILES, path_of, real_authorities
from tests.support.conversion import real_files, real_marc21
from tests.support.harvesting import OAI, error_of, id_of, text
from tests.support.perl import run_perl
from tests.support.requirements import shared
from tests.support.server import serving

SETTINGS = """
[oai]
repository_id = "example.org"
page_records = 25
[database]
contact = "Write to catalogue@example.org"
libraries = { 50003 = "City library" }
[databases.Closed]
view_of = "Default"
readers = "user"
"""
SCHEMAS = (
    "oai/OAI-PMH.xsd", "oai/oai-identifier.xsd", "dc/oai_dc.xsd", "marc/MARC21slim.xsd", "marc/marcxchange-2-0.xsd",
    "mods/mods-3-6.xsd", "mads/mads-2-1.xsd",
)  # fmt: skip


@cache
def all_schemas():
    paths = [shared(f"schemas/{path}") for path in SCHEMAS]
    imports = "".join(
        f'<import namespace="{etree.parse(path).getroot().get("targetNamespace")}" schemaLocation="{path.as_uri()}"/>'
        for path in paths
    )
    return etree.XMLSchema(
        etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>')
    )


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("oai"), "--demo", settings=SETTINGS) as running:
        running.command("user", "add", "ana", "--staff", stdin="geslo\n")
        yield running


def get(server, query, database="", *, post=False, headers=None):
    url = f"{server.url}/-/oai{database}"
    request = (
        Request(url, query.encode(), headers or {})
        if post
        else Request(f"{url}?{query}", None, headers or {})
    )
    with urlopen(request) as response:
        assert response.headers["Content-Type"] == "text/xml; charset=utf-8"
        all_schemas().assertValid(root := etree.fromstring(response.read()))
    return root


@pytest.mark.parametrize("post", [False, True])
def test_identify(server, post):
    said = get(server, "verb=Identify", post=post)
    facts = [text(said, f"//o:{name}") for name in ("baseURL", "adminEmail", "deletedRecord")]
    assert facts == [f"{server.url}/-/oai", "catalogue@example.org", "persistent"]


@pytest.mark.parametrize(
    ("database", "id", "prefixes"),
    [
        ("", "1234", "oai_dc marc21 marcxml marcxchange mods"),
        ("/Names", "names:90003", "oai_dc marc21 marcxml marcxchange mads"),
    ],
)
def test_every_verb_is_valid_in_every_format(server, database, id, prefixes):
    formats = get(server, f"verb=ListMetadataFormats&identifier=oai:example.org:{id}", database)
    assert formats.xpath("//o:metadataPrefix/text()", namespaces=OAI) == prefixes.split()
    assert not error_of(get(server, "verb=ListSets", database))
    for prefix, _, namespace in formats.iterfind(".//o:metadataFormat", OAI):
        asked = f"metadataPrefix={prefix.text}"
        one = get(server, f"verb=GetRecord&{asked}&identifier=oai:example.org:{id}", database)
        assert etree.QName(one.find(".//o:metadata/*", OAI)).namespace == namespace.text
        for verb in ("ListIdentifiers", "ListRecords"):
            page = get(server, f"verb={verb}&{asked}", database)
            while token := text(page, "//o:resumptionToken"):
                page = get(server, f"verb={verb}&resumptionToken={token}", database, post=True)
            assert not error_of(page)


LIST = "verb=ListRecords&metadataPrefix=oai_dc"


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=junk", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&%00%FF%3C=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&set=", "badArgument"),
        (f"{LIST}&set=a+b", "badArgument"),
        (f"{LIST}&from=junk", "badArgument"),
        (f"{LIST}&from=2002-02-30", "badArgument"),
        (f"{LIST}&from=0000-01-01", "badArgument"),
        (f"{LIST}&until=2020-01-01T13:13:40.", "badArgument"),
        (f"{LIST}&from=2002-02-05&until=2002-02-06T05:35:00Z", "badArgument"),
        (f"{LIST}&from=2003-01-01&until=2002-01-01", "badArgument"),
        (f"{LIST}&resumptionToken=x", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=invalid%22id", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=http://a:b:c", "badArgument"),
        ("verb=GetRecord&identifier=oai:example.org:1234", "badArgument"),
        (f"{LIST}&until=0001-01-01", "noRecordsMatch"),
        (f"{LIST}&from=9999-12-31", "noRecordsMatch"),
        (f"{LIST}&set=junk:~FF", "noRecordsMatch"),
        ("verb=ListRecords&resumptionToken=junk%00%C5%BE", "badResumptionToken"),
        ("verb=ListIdentifiers&resumptionToken=AAAAAA", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=mads", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=junk&identifier=oai:example.org:1234", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:example.org:%2500%25FF", "idDoesNotExist"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:example.org:names:1234", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=http://example.org/1234", "idDoesNotExist"),
    ],
)
def test_bad_input_gets_the_protocols_own_error(server, query, code):
    said = get(server, query)
    assert error_of(said) == code
    assert bool(said.find("o:request", OAI).attrib) == (code not in ("badVerb", "badArgument"))


def test_a_library_is_named_by_the_settings(server):
    assert (
        text(get(server, "verb=ListSets"), "//o:set[o:setSpec='library:50003']/o:setName") == "City library"
    )


def test_access_rules_hold_and_staff_too_get_the_public_form(server):
    query = "verb=GetRecord&metadataPrefix=marcxchange&identifier=oai:example.org:1234"
    for database, status in (("/Closed", 401), ("/Missing", 404)):
        with pytest.raises(HTTPError) as refusal:
            get(server, query, database)
        assert refusal.value.code == status
    said = get(
        server, query, "/Closed", headers={"Authorization": f"Basic {b64encode(b'ana:geslo').decode()}"}
    )
    assert "Na klancu" in text(said, "/")
    assert "Preveri" not in text(said, "/")


@pytest.mark.parametrize("settings", ["enabled = false", 'base_url = "https://example.org/oai/"'])
def test_the_settings_turn_it_off_or_give_its_address(tmp_path, settings):
    with serving(tmp_path, "--demo", settings=f"[oai]\n{settings}") as running:
        if "enabled" in settings:
            with pytest.raises(HTTPError, match="404"):
                get(running, "verb=Identify")
        else:
            assert (
                text(get(running, "verb=Identify", "/names"), "//o:baseURL")
                == "https://example.org/oai/Names"
            )


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """The server, and for each database whether each id is deleted."""
    books = [
        *sorted(shared("more-records/unimarc").iterdir()),
        *sorted(shared("more-records/marc21").iterdir()),
    ]
    unimarc = [record for path in books for record in real_files().get(path.name, ())]
    expected = {"Default": [*unimarc, *real_marc21()], "Names": real_authorities()}
    with serving(tmp_path_factory.mktemp("real"), *books) as running:
        running.command("load", "--database", "Names", *map(path_of, FILES))
        yield (
            running,
            {name: {one.id: one.is_deleted for one in records} for name, records in expected.items()},
        )


@pytest.mark.parametrize(
    ("database", "prefix"), [("Default", "marc21"), ("Default", "oai_dc"), ("Names", "mads")]
)
def test_sickle_harvests_the_real_records(real, database, prefix):
    server, expected = real
    records = list(Sickle(f"{server.url}/-/oai/{database}").ListRecords(metadataPrefix=prefix))
    assert len(records) == len(expected[database])
    assert {id_of(record.header.xml): record.deleted for record in records} == expected[database]


def test_perls_harvester_harvests_the_real_records(real):
    server, expected = real
    script = """
        my $list = HTTP::OAI::Harvester->new(baseURL => $ARGV[0])->ListRecords(
            metadataPrefix => 'marcxml', onRecord => sub { print $_[0]->identifier, "\\n" });
        die $list->message unless $list->is_success;
    """
    identifiers = run_perl("HTTP::OAI", "libhttp-oai-perl", script, f"{server.url}/-/oai").split()
    assert len(identifiers) == len(set(identifiers)) == len(expected["Default"])
