from urllib.parse import urlencode

import pytest
from lxml import etree

from comarc_server.query.refusal import Problem
from comarc_server.server.http.sru.refusals import NUMBERS
from protocol.sru.diagnostics import MESSAGES
from tests.support.sru import CANKAR, assert_valid, fetch, soap

SRU_1 = "http://www.loc.gov/zing/srw/"
SRU_2 = "http://docs.oasis-open.org/ns/search-ws/sruResponse"
BY_CANKAR = "dc.creator=cankar"


@pytest.mark.parametrize(("version", "namespace"), [("1.1", SRU_1), ("1.2", SRU_1), ("2.0", SRU_2)])
@pytest.mark.parametrize("binding", ["get", "post", "soap"])
def test_every_version_by_every_binding(demo, binding, version, namespace):
    asked = {"version": version, "query": f"{BY_CANKAR} or dc.creator=Нушић", "facetLimit": 2}
    if binding == "soap":
        reply = fetch(demo, body=soap("searchRetrieve", **asked), headers={"Content-Type": "text/xml"})
    else:
        reply = fetch(demo, **asked) if binding == "get" else fetch(demo, body=urlencode(asked))
    assert sorted(reply.ids) == sorted([*CANKAR, "1253", "1254"])
    assert reply.body.startswith(b"<?xml")
    assert reply.texts("version") == [version]
    response = next(reply.xml.iter(f"{{{namespace}}}searchRetrieveResponse"))
    assert response.prefix == "zs"
    assert_valid(response)


def test_soap_1_2_is_answered_in_kind(demo):
    envelope = "http://www.w3.org/2003/05/soap-envelope"
    reply = fetch(demo, body=soap("searchRetrieve", envelope, query=BY_CANKAR))
    assert (reply.xml.tag, reply.ids) == (f"{{{envelope}}}Envelope", CANKAR)
    assert reply.headers.get_content_type() == "application/soap+xml"


def test_what_is_not_soap_is_a_fault(demo):
    reply = fetch(demo, body="<a>", headers={"Content-Type": "text/xml"})
    assert reply.status == 500
    assert "line 1" in reply.texts("faultstring")[0]


@pytest.mark.parametrize(
    ("asked", "ids", "following"),
    [
        ({"maximumRecords": 2}, CANKAR[:2], ["3"]),
        ({"startRecord": 4, "maximumRecords": 2}, CANKAR[3:5], ["6"]),
        ({"startRecord": 5, "maximumRecords": 2}, CANKAR[4:], []),
        ({"startRecord": 6}, CANKAR[5:], []),
        ({"maximumRecords": 0}, [], []),
        ({"maximumRecords": 10**30}, CANKAR, []),
    ],
)
def test_paging(demo, asked, ids, following):
    reply = fetch(demo, query=BY_CANKAR, **asked)
    assert (reply.hits, reply.ids, reply.texts("nextRecordPosition")) == (6, ids, following)
    assert reply.texts("recordPosition") == [str(CANKAR.index(id) + 1) for id in ids]


def test_ten_records_by_default(demo):
    assert len(fetch(demo, query="cql.allRecords=1").ids) == 10


def test_no_hits_is_no_error(demo):
    reply = fetch(demo, query="bath.issn=9789619790175", version="1.2")
    assert (reply.hits, reply.texts("records")) == (0, [])
    assert_valid(reply.xml)


def test_start_past_the_end_keeps_the_count(demo):
    reply = fetch(demo, query=BY_CANKAR, startRecord=7)
    assert (reply.diagnostics, reply.texts("numberOfRecords")) == ([61], ["6"])
    assert_valid(reply.xml)


@pytest.mark.parametrize(
    "asked",
    [
        {"x-pquery": "@attr 1=1003 cankar", "version": "1.2"},
        {"query": "@attr 1=1003 cankar", "queryType": "pqf"},
        {"query": "SELECT AU=Cankar, Ivan*", "queryType": "cobiss"},
        {"query": '> a = "info:srw/cql-context-set/1/dc-v1.1" a.creator adj "cankar ivan"'},
    ],
)
def test_query_types_agree(demo, asked):
    assert fetch(demo, **asked).ids == CANKAR


def test_search_terms_have_no_operators(demo):
    assert fetch(demo, query="yerney and (rights", queryType="searchTerms").ids == ["1237"]


@pytest.mark.parametrize("version", ["1.1", "1.2", "2.0"])
@pytest.mark.parametrize(
    ("asked", "ids"),
    [
        ({"query": f"{BY_CANKAR} sortBy dc.date"}, CANKAR[::-1]),
        ({"query": f"{BY_CANKAR} sortBy dc.date/sort.missingHigh"}, CANKAR[::-1]),
        ({"query": BY_CANKAR, "sortKeys": "rec.id,,0"}, sorted(CANKAR, reverse=True)),
        ({"query": BY_CANKAR, "sortKeys": "rec.id,,0,0,lowValue"}, sorted(CANKAR, reverse=True)),
        # (The) bailiff, Hlapci, Hlapec, Na klancu, Podobe, Skodelica
        (
            {"query": BY_CANKAR, "sortKeys": "title,,1,0,highValue"},
            ["1237", "1235", "1236", "1234", "4007", "3001"],
        ),
        ({"query": f"{BY_CANKAR} sortBy dc.creator rec.id/sort.descending"}, sorted(CANKAR, reverse=True)),
    ],
)
def test_both_ways_of_sorting_in_every_version(demo, version, asked, ids):
    assert fetch(demo, version=version, **asked).ids == ids


@pytest.mark.parametrize(
    ("name", "tag"),
    [
        ("marcxml", "{http://www.loc.gov/MARC21/slim}record"),
        ("info:srw/schema/1/marcxml-v1.1", "{http://www.loc.gov/MARC21/slim}record"),
        ("unimarcxchange", "{info:lc/xmlns/marcxchange-v2}record"),
        ("unimarc", "{http://www.loc.gov/MARC21/slim}record"),
        ("DublinCore", "{info:srw/schema/1/dc-schema}dc"),
        ("mods", "{http://www.loc.gov/mods/v3}mods"),
        ("comarc", "{http://www.loc.gov/MARC21/slim}record"),
        ("opac", "opacRecord"),
        ("isbd", "isbd"),
    ],
)
def test_every_schema_as_xml_and_as_string(demo, name, tag):
    asked = {"query": "rec.id=1234", "recordSchema": name, "version": "1.2"}
    reply = fetch(demo, **asked)
    (record,) = reply.xml.find(".//{*}recordData")
    escaped = etree.fromstring(fetch(demo, **asked, recordPacking="string").texts("recordData")[0])
    assert record.tag == escaped.tag == tag
    assert list(record.itertext()) == list(escaped.itertext())
    assert "Na klancu" in "".join(record.itertext())
    assert_valid(reply.xml)


@pytest.mark.parametrize("name", ["marcxml", "marcxchange", "dc", "mods"])
def test_records_are_valid_inside_the_response(demo, name):
    reply = fetch(demo, query="cql.allRecords=1", recordSchema=name, maximumRecords=1000)
    records = reply.xml.findall(".//{*}recordData/*")
    assert len(records) == reply.hits > 50
    for record in records:
        assert_valid(record)


def test_a_database_has_its_own_default_schema(demo):
    reply = fetch(demo, "/awkward", query="dc.title=script")
    assert reply.texts("title") == ["<script>alert(1)</script> awkward"]


def test_stylesheet(demo):
    instruction = fetch(demo, query="klanec", stylesheet="/hits.xsl").xml.getprevious()
    assert (instruction.target, instruction.get("href")) == ("xml-stylesheet", "/hits.xsl")


def facets(reply):
    return {
        facet.findtext("{*}index"): [(term[0].text, int(term[2].text)) for term in facet.find("{*}terms")]
        for facet in reply.xml.iterfind(".//{*}facet")
    }


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"facetLimit": "5:dc.language"}, {"dc.language": [("slv", 5), ("eng", 1)]}),
        ({"facetLimit": "5:author_exact,5:dc.title,1:language"}, {"language": [("slv", 5)]}),
        ({"facetCount": "1:language"}, {"language": [("slv", 5)]}),
        ({"facetCount:dc.language": "eng"}, {"dc.language": [("eng", 1)]}),
        ({"facetLimit": "5:language", "facetStart": 2}, {"language": [("eng", 1)]}),
        ({"facetLimit": "1:LA", "facetSort": "alphanumeric"}, {"LA": [("eng", 1)]}),
        ({"facetLimit": "1:LA", "facetSort": "recordCount,ascending"}, {"LA": [("eng", 1)]}),
        ({"facetLimit": "0,1:year", "facetSort": "alphanumeric,descending"}, {"year": [("2022", 1)]}),
    ],
)
def test_facets(demo, asked, expected):
    assert facets(fetch(demo, query=BY_CANKAR, maximumRecords=0, **asked)) == expected


def test_each_facet_term_has_a_query_that_finds_its_count(demo):
    reply = fetch(demo, query="dc.language=srp", facetLimit=3, version="1.2")
    assert list(facets(reply)) == ["author", "subject", "year", "language", "type", "library"]
    for query, count in zip(reply.texts("query"), reply.texts("count"), strict=True):
        assert fetch(demo, query=f"dc.language=srp and {query}", maximumRecords=0).hits == int(count)
    assert_valid(reply.xml.find(".//{*}facetedResults"))


@pytest.mark.parametrize(
    ("asked", "number", "advice"),
    [
        ({"query": "(klanec"}, 10, "column 1"),
        ({"query": ""}, 10, "search term"),
        ({"query": "pica.isb=1"}, 15, "bath"),
        ({"query": "dc.titel=a"}, 16, "dc.title"),
        ({"query": "a\x00\x1b<&\ufffe=b"}, 10, "column"),
        ({"query": "dc.title near a"}, 19, "adj"),
        ({"query": "dc.title =/fuzzy a"}, 20, "relevant"),
        ({"query": "dc.date within 1990"}, 36, "1990 2000"),
        ({"query": "a prox/unit=chapter b"}, 42, "word"),
        ({"query": "a and/rel.combine=sum b"}, 46, "none"),
        ({"query": "cql.resultSetId=a"}, 51, "result set"),
        ({"query": "a", "recordSchema": "picaxml"}, 66, "marcxml"),
        ({"query": "a sortBy dc.publisher"}, 88, "year"),
        ({"query": "a sortBy dc.title/sort.missingLow"}, 92, "missinghigh"),
        ({"query": "a sortBy dc.title/sort.respectCase"}, 91, "ignorecase"),
        ({"query": "a", "sortKeys": "title,,,,omit"}, 92, "missing"),
    ],
)
def test_diagnostic_says_what_would_work(demo, asked, number, advice):
    reply = fetch(demo, version="1.2", **asked)
    assert (reply.status, reply.diagnostics) == (200, [number])
    assert advice in reply.texts("message")[0]
    assert reply.texts("details")[0]
    assert b"<diag:diagnostic " in reply.body
    assert_valid(reply.xml)


def test_every_problem_has_a_diagnostic():
    assert {NUMBERS[problem] for problem in Problem} <= MESSAGES.keys()


def test_unknown_database(demo):
    asked, stray = fetch(demo, "/Nowhere", query="a"), fetch(demo, "/favicon.ico")
    assert (asked.status, asked.diagnostics) == (200, [235])
    assert (stray.status, set(stray.diagnostics)) == (404, {235})


def test_the_root_serves_the_default_database(demo):
    assert fetch(demo, "/", query=BY_CANKAR).ids == CANKAR


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        ("query=Pre%9Aeren/AU&queryType=cobiss", "application/x-www-form-urlencoded"),  # windows-1250
        ("query=Pre%B9eren/AU&queryType=cobiss", "application/x-www-form-urlencoded; charset=ISO-8859-2"),
        ("query=Pre%C5%A1eren/AU&queryType=cobiss", "application/x-www-form-urlencoded; charset=ISO-8859-1"),
    ],
)
def test_character_set_of_a_form(demo, body, content_type):
    assert {"1238", "1239"} <= set(fetch(demo, body=body, headers={"Content-Type": content_type}).ids)
