"""The page in a reader's language, the choice of field, the ways on and back, and downloads."""

import re
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
import rispy

from comarc_server.locales import LOCALE_CODES
from tests.support.server import serving
from tests.support.sru import CANKAR, fetch

PAGES = (
    "/",
    "/?q=LA=slv",
    "/?q=nikjer",
    "/?q=(",
    "/-/record?id=2001&q=zvon",
    "/-/record?id=90001&db=Names",
    "/-/browse",
    "/-/indexes",
    "/-/connect",
    "/-/bibliography?q=cankar",
    "/-/bibliography?q=cankar&as=html&names=on",
    "/-/nowhere",
)


def follow(server, reply, xpath, path="/"):
    return fetch(server, urljoin(path, reply.html.xpath(f"{xpath}/@href")[0]).partition("#")[0])


def ids(reply):
    return [
        parse_qs(urlsplit(link).query)["id"][0] for link in reply.html.xpath("//ol[@class='hits']//a/@href")
    ]


def text(reply, xpath="//main"):
    return " ".join(reply.html.xpath(xpath)[0].text_content().split())


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A catalogue with no title, in Slovene, whose pages take three hits."""
    folder = tmp_path_factory.mktemp("small")
    (folder / "records.txt").write_text(
        "".join(f"ID={id}\n001 ## [a]n [b]a [c]m\n200 0# [a]Knjiga\n\n" for id in range(1, 6))
    )
    with serving(
        folder, folder / "records.txt", settings='limits.page_records = 3\ndatabase.locale = "sl"'
    ) as server:
        yield server


@pytest.mark.parametrize("code", LOCALE_CODES)
def test_every_page_in_every_language(demo, code):
    for page in PAGES:
        reply = fetch(demo, page, headers={"Accept-Language": code})
        assert reply.status in (200, 400, 404), page
        assert reply.html.xpath("/html/@lang") == [code], page
        assert "Accept-Language" in reply.headers["Vary"]


def test_the_switch_wins_over_the_browser_and_the_browser_over_the_setting(small):
    assert text(fetch(small, "/", headers={"Accept-Language": "de"}), "//h1") == "5 zapisov"
    assert text(fetch(small, "/", headers={"Accept-Language": "bg"}), "//h1") == "5 записа"
    assert text(fetch(small, "/?lang=sq", headers={"Accept-Language": "bg"}), "//h1") == "5 regjistrime"


def test_the_switch_stays_on_the_page_and_every_link_keeps_the_language(demo):
    reply = follow(demo, fetch(demo, "/?q=LA=slv&sort=title&x-password=tiha"), "//a[@hreflang='mk']")
    assert ids(reply) == ids(fetch(demo, "/?q=LA=slv&sort=title"))
    links = reply.html.xpath("//a[not(@hreflang)]/@href")
    assert all("lang=mk" in link and "tiha" not in link for link in links if link.startswith("/"))
    assert {"словенечки", "книга", "Knjižnica Klanec"} <= set(reply.html.xpath("//aside//a/text()"))


def test_a_catalogue_with_no_title_and_the_demo(small, demo):
    reply = fetch(small, "/?lang=en")
    assert (text(reply, "//title"), "Default" in text(reply, "//body")) == ("Library catalogue", False)
    assert "made up" in text(fetch(demo, "/"), "//body")
    assert "made up" not in text(reply, "//body")


@pytest.mark.parametrize(
    ("field", "query", "found"),
    [
        ("author", "ivan cankar", CANKAR),
        ("title", "klancu OR hlapci", ["1234", "1235"]),
        ("title", "cankar", []),
        ("title", "n", []),
        ("title", '"na klancu" :', ["1234"]),
        ("title", "AU=Cankar* AND hlapci", ["1235"]),
        ("subject", "cankar", ["1247", "3005"]),
        ("number", "978-961-97901-7-5", ["1234"]),
        ("number", "9990-1048", ["2004"]),
        ("person", "hlapci", ["1235"]),
    ],
)
def test_the_choice_of_field(demo, field, query, found):
    assert sorted(ids(fetch(demo, "/", q=query, **{"in": field}))) == sorted(found)


def test_more_of_a_facet(demo):
    reply, terms = (
        fetch(demo, "/", q="PY=1000:3000"),
        "//h2[@id='facet-author']/following-sibling::ul[1]//a/text()",
    )
    more = follow(demo, reply, "//p[@class='more small']/a").html.xpath(terms)
    assert len(more) > 30
    assert more[:6] == reply.html.xpath(terms)


def test_hits_show_the_material_and_whether_a_copy_is_available(demo):
    reply = fetch(demo, "/", q="ID=1234 OR ID=3001")
    assert reply.html.xpath("//li[@id='hit-1234']/span[@class='tags small']/span/text()") == [
        "Book",
        "A copy is available",
    ]
    assert text(reply, "//li[@id='hit-3001']/span[@class='tags small']") == "Article"
    assert len(reply.html.xpath("//span[@class='Z3988']")) == 2


def test_the_way_back_to_the_same_page_of_hits_survives_a_tab(demo):
    hits = fetch(demo, "/", q="PY=1000:3000", sort="title", start=21, language="slv")
    record = follow(demo, follow(demo, hits, "//ol[@class='hits']//a"), "//a[.='MODS']")
    assert ids(follow(demo, record, "//p[@class='back small']/a")) == ids(hits) != []


@pytest.mark.parametrize(("part", "whole"), [("3001", "2001"), ("3005", "1234"), ("5002", "5001")])
def test_a_host_and_a_set_are_links(demo, part, whole):
    links = fetch(demo, "/-/record", id=part).html.xpath(
        "//dt[.='Part of']/following-sibling::dd[1]//a/@href"
    )
    assert links == [f"/-/record?id={whole}"]


def test_blanks_are_shown_as_blanks_and_downloaded_by_name(demo):
    assert b"{blank}" in fetch(demo, "/-/download", id="4007", format="marc21").body
    assert not re.search(r"\{\w+\}", text(fetch(demo, "/-/record", id="4007", format="marc21")))


def test_a_download_has_the_hits_in_their_order(demo):
    hits = fetch(demo, "/", q="AU=Cankar*", sort="title", language="slv")
    reply = follow(demo, hits, "//a[.='RIS']")
    assert [entry["id"] for entry in rispy.loads(reply.body.decode())] == ids(hits)
    assert reply.headers["Content-Disposition"] == 'attachment; filename="hits-ris.ris"'


def test_a_download_past_the_limit_is_refused_and_a_range_is_not(small):
    refused = fetch(small, "/-/download", q="knjiga", format="csv", lang="en")
    assert (refused.status, "up to 3 hits" in text(refused)) == (400, True)
    assert follow(small, fetch(small, "/?q=knjiga"), "//a[.='BibTeX']").body.count(b"@book") == 3
    assert fetch(small, "/-/download?q=knjiga&format=bibtex&from=4").body.count(b"@book") == 2


def test_authority_records_have_no_citations(demo):
    assert fetch(demo, "/-/download", db="Names", id="90001", format="ris").status == 400
