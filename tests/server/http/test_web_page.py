import json
from io import BytesIO
from urllib.parse import parse_qs, urlsplit

import pymarc
import pytest

from tests.support.sru import CANKAR, STAFF, fetch

AWKWARD_ID = 'a/b&c"<d>'


def follow(server, reply, xpath):
    link = urlsplit(reply.html.xpath(f"{xpath}/@href")[0])
    return fetch(server, f"{link.path}?{link.query}")


def ids(reply):
    assert reply.status == 200
    return [
        parse_qs(urlsplit(link).query)["id"][0] for link in reply.html.xpath("//ol[@class='hits']//a/@href")
    ]


def text(reply, xpath="//main"):
    return " ".join(reply.html.xpath(xpath)[0].text_content().split())


def test_every_example_finds_something(demo):
    links = fetch(demo, "/").html.xpath("//dl[@class='examples'][1]//a/@href")
    assert len(links) >= 6
    assert all(ids(fetch(demo, link)) for link in links)


def test_sort(demo):
    reply = fetch(demo, "/", q="AU=Cankar*")
    assert ids(reply) == CANKAR
    assert ids(follow(demo, reply, "//a[.='Oldest']")) == CANKAR[::-1]


def test_paging_gives_what_sru_gives(demo):
    reply = fetch(demo, "/", q="PY=1000:3000", sort="title")
    seen = ids(reply)
    while reply.html.xpath("//a[@rel='next']"):
        reply = follow(demo, reply, "//a[@rel='next']")
        seen += ids(reply)
    assert len(seen) > 40
    assert seen == fetch(demo, query="dc.date>=1000 sortBy dc.title", maximumRecords=100).ids
    assert set(ids(follow(demo, reply, "//a[@rel='prev']"))) < set(seen)


@pytest.mark.parametrize("query", ["SELECT cankar OR LA=srp", "TI=*a*"])
def test_each_facet_narrows_to_its_count(demo, query):
    choices = fetch(demo, "/", q=query).html.xpath("//aside//li")
    assert len(choices) > 20
    for link, count in choices:
        assert text(fetch(demo, link.get("href")), "//h1").split()[0] == count.text, link.get("href")


def test_a_chosen_facet_can_be_removed(demo):
    narrowed = follow(demo, fetch(demo, "/", q="AU=Cankar*"), "//aside//a[.='English']")
    assert ids(narrowed) == ["1237"]
    assert ids(follow(demo, narrowed, "//nav[@aria-label='Chosen facets']/a")) == CANKAR


@pytest.mark.parametrize(
    "query",
    [
        "ivan cankar",
        "AU=Cankar, Ivan*/MON/1990:2019",
        "(hlap* OR klancu)/TI NOT LA=eng",
        "Ivan()Cankar/AU",
        "jernej(3N)pravica",
        "AU=Cankar* (W) AC=070",
        "TI=*zvon",
        "h*ci",
        "978-961-97901-7-5",
        "PY=2020:",
    ],
)
def test_sru_link_and_pqf_line_are_the_same_search(demo, query):
    reply = fetch(demo, "/", q=query)
    assert ids(reply)
    assert follow(demo, reply, "//dt[.='SRU']/following-sibling::dd/a").ids == ids(reply)[:10]
    assert fetch(demo, query=text(reply, "//*[@id='pqf']"), queryType="pqf", maximumRecords=20).ids == ids(
        reply
    )


def test_no_pqf_line_rather_than_a_wrong_one(demo):
    reply = fetch(demo, "/", q="2018/PY")  # the words of the year, which PQF's PY does not reach
    assert ids(reply)
    assert not reply.html.xpath("//*[@id='pqf']")


def test_syntax_error_marks_its_place(demo):
    reply = fetch(demo, "/", q="cankar AND (hlapci")
    assert (reply.status, text(reply, "//mark")) == (400, "(")
    assert reply.html.xpath("//input[@name='q']/@value") == ["cankar AND (hlapci"]


def test_record(demo):
    reply = fetch(demo, "/-/record", id="1234")
    assert "Na klancu / Ivan Cankar ; spremna beseda Ivan Prijatelj. – 1. izd." in text(reply)
    # The fourth copy is written off.
    assert reply.html.xpath("//*[@id='copies']//td[3]/text()") == [
        "available",
        "reading room only",
        "unavailable",
    ]


def test_deleted_record_leads_to_its_replacement(demo):
    assert "Record 1276 was deleted" in text(fetch(demo, "/-/record", id="1276"))
    assert "was deleted" not in text(fetch(demo, "/-/record", id="1234"))


def test_every_tab_shows_and_downloads_the_record(demo):
    tabs = fetch(demo, "/-/record", id="1234").html.xpath("//nav[@aria-label='Formats']/a/@href")
    assert len(tabs) == 7
    for tab in tabs:
        reply = fetch(demo, tab.partition("#")[0])
        assert "Na klancu" in text(reply, "//pre")
        for link in reply.html.xpath("//nav[@aria-label='Downloads']/a/@href"):
            assert b"Na klancu" in fetch(demo, link).body


def test_downloads_are_whole_files(demo):
    target = "/-/download?id=1234&format=marc21&as="
    (from_xml,) = pymarc.parse_xml_to_array(BytesIO(fetch(demo, target + "xml").body))
    (from_json,) = json.loads(fetch(demo, target + "json").body)
    assert from_xml.as_dict()["fields"] == from_json["fields"]


def test_browse_pages_both_ways_and_each_heading_finds_its_count(demo):
    first = fetch(demo, "/-/browse", index="au", **{"from": "Kafka"})
    headings = first.html.xpath("//main//li")
    assert headings[0][0].text == "Kafka, Franz, 1883-1924"
    assert [len(ids(fetch(demo, link.get("href")))) for link, _ in headings] == [
        int(count.text) for _, count in headings
    ]
    back = follow(demo, follow(demo, first, "//a[@rel='next']"), "//a[@rel='prev']")
    assert text(back, "//main/ul") == text(first, "//main/ul")


def test_index_reference_follows_the_settings_and_the_reader(demo):
    assert "XT= our own title 200a" in " ".join(
        fetch(demo, "/-/indexes", db="Awkward").html.xpath("//td//text()[normalize-space()]")
    )
    assert ["IR=" in text(fetch(demo, "/-/indexes", login=login)) for login in (None, STAFF)] == [False, True]


def test_connect_page_has_this_database_filled_in(demo):
    reply = fetch(demo, "/-/connect", db="office", login=STAFF, headers={"Host": "opac.example:210"})
    assert reply.html.xpath("//nav[@aria-label='Library systems']/a/text()")[:5] == [
        "Koha", "Evergreen", "FOLIO", "MarcEdit", "EndNote",
    ]  # fmt: skip
    assert {"opac.example:210/Office", "http://opac.example:210/Office", "MARC-8"} <= set(
        reply.html.xpath("//code/text()")
    )


def test_bibliography_takes_a_range_and_a_layout(demo):
    asked = {
        "q": "AU=Cankar*",
        "sort": "year",
        "from": 2,
        "to": 3,
        "first_number": 7,
        "prefix": "C",
        "as": "text",
    }
    made = fetch(demo, "/-/bibliography", title="Izbor", **asked).body.decode()
    assert made.startswith("Izbor\n")
    assert made.index("C7.") < made.index("Hlapec Jernej") < made.index("C8.") < made.index("bailiff")
    assert "C9." not in made


@pytest.mark.parametrize(
    ("path", "asked"),
    [
        ("/", {"q": 'awkward OR "<script>alert(3)</script>"'}),
        ("/", {"q": "<script>alert(3)</script>("}),
        ("/", {"q": "awkward", "author": "<script>alert(3)</script>"}),
        ("/-/record", {"id": AWKWARD_ID, "format": "marc21"}),
        ("/-/browse", {"index": "TI"}),
        ("/-/bibliography", {"q": "awkward", "as": "html", "title": "<script>alert(3)</script>"}),
    ],
)
def test_text_stays_text(demo, path, asked):
    reply = fetch(demo, path, db="Awkward", **asked)
    assert "<script>alert(" in reply.html.text_content()
    assert not reply.html.xpath("//script | //b[.='bold'] | //i[.='Lean']")
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


def test_only_a_safe_address_is_a_link(demo):
    reply = follow(demo, fetch(demo, "/", q="script", db="Awkward"), "//ol//a")
    assert "javascript:alert(2)" in text(reply)
    assert reply.html.xpath("//main//a[not(starts-with(@href, '/') or starts-with(@href, '#'))]/@href") == [
        'https://example.org/a?b="c"&d'
    ]
    download = follow(demo, reply, "//a[.='XML']")
    assert download.headers["Content-Disposition"] == 'attachment; filename="a_b_c__d_-comarc.xml"'


@pytest.mark.parametrize(
    ("target", "status", "cause"),
    [
        ("/-/nowhere", 404, "no such page"),
        ("/?db=Nowhere", 404, "no database Nowhere"),
        ("/-/record?id=999999", 404, "no record 999999"),
        ("/-/record", 404, "no record"),
        ("/?q=kafka&start=2", 404, "no hit 2"),
        ("/?q=kafka&start=x", 400, "whole number"),
        ("/?q=kafka&sort=colour", 400, "title"),
        ("/-/record?id=1234&format=pica", 400, "marc21"),
        ("/-/download?id=1234&format=dc&as=iso2709", 400, "xml"),
        ("/-/browse?index=AUU", 400, "did you mean AU"),
        ("/-/bibliography?q=kafka&as=text&from=3&to=2", 400, "comes before"),
    ],
)
def test_mistake_names_its_cause(demo, target, status, cause):
    reply = fetch(demo, target)
    assert reply.status == status
    assert cause in text(reply, "//*[@role='alert']")


def test_no_hits_get_a_hint(demo):
    assert "did you mean /TI?" in text(fetch(demo, "/", q="klancu/TIT"))
    reply = fetch(demo, "/", q="dc.title=hlapci")
    assert "looks like CQL" in text(reply)
    assert follow(demo, reply, "//a[.='Send it over SRU']").ids == ["1235"]
