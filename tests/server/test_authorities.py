"""An authority database as Koha, a Bath client, an SRU client and a reader see it."""

import re
from urllib.parse import urlencode
from urllib.request import urlopen

import pytest
from lxml import etree, html

from tests.support.authorities import as_lines, entry
from tests.support.server import serving

MORE = {
    "1": entry("210 12 [a]Zbor slavistov [e]Bled | 410 12 [a]Slavistični kongres", "b"),
    "2": entry("250 ## [a]Revščina [x]Zgodovina | 450 ## [a]Uboštvo v mestih", "j"),
    "3": entry("230 ## [a]Brižinski spomeniki | 430 ## [a]Freisinger Denkmäler", "f"),
    "4": entry("215 ## [a]Dunaj | 415 ## [a]Wien", "c"),
    "5": entry("200 #1 [a]Novak", status="r", more="[x]90003; 90004"),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("authorities")
    (folder / "more.txt").write_bytes(as_lines(MORE))
    with serving(folder, "--demo") as running:
        running.command("load", "--database", "Names", folder / "more.txt")
        yield running


def found_by(server, query):
    said = server.yaz_client("format usmarc", "elements F", f"find {query}", "show 1+20", database="Names")
    return " ".join(sorted(re.findall(r"(?m)^001 (\S+)", said)))


@pytest.mark.parametrize(
    ("use", "term", "found"),
    [
        (1002, "Wien", "4"),
        (1003, "Miran, Boris", "90003"),
        (1003, "Wien", ""),
        (1, "Ben Akiba", "90002"),
        (1, "matica", ""),
        (2, "Matica slovenska", "90005 90007"),
        (2, "kongres", ""),
        (3, "kongres", "1"),
        (21, "Uboštvo", "2"),
        (47, "Zgodovina", "2"),
        (4, "Denkmäler", "3"),
        (6, "Brižinski spomeniki", "3"),
        (1016, "kritik", "90003"),
        (12, "90008", "90003"),
    ],
)
def test_kohas_searches(server, use, term, found):
    assert found_by(server, f'@attr 1={use} "{term}"') == found


@pytest.mark.parametrize(
    ("use", "heading", "found"),
    [(1002, "Miran, Boris", "90003"), (4, "Freisinger Denkmäler", "3"), (21, "Uboštvo v mestih", "2")],
)
def test_bath_area_d_level_1(server, use, heading, found):
    first, *_, last = heading.split()
    searches = [
        ("3=3 4=2 5=100 6=1", last, found),
        ("3=3 4=2 5=1 6=1", last[:4], found),
        ("3=1 4=1 5=100 6=3", heading, found),
        ("3=1 4=1 5=100 6=3", first, ""),
        ("3=1 4=1 5=100 6=1", first, found),
        ("3=1 4=1 5=100 6=1", last, ""),
        ("3=1 4=1 5=1 6=1", heading[:4], found),
    ]
    for attributes, term, expected in searches:
        written = "".join(f"@attr {one} " for one in f"1={use} 2=3 {attributes}".split())
        assert found_by(server, f'{written}"{term}"') == expected, attributes
    scanned = server.yaz_client(f'scan @attr 1={use} @attr 3=1 @attr 4=1 "{first}"', database="Names")
    assert re.search(rf"\* {heading} \(see: .+\) \(1\)", scanned)


def test_each_syntax(server):
    def show(syntax):
        return server.yaz_client(f"format {syntax}", "find @attr 1=12 90002", "show 1", database="Names")

    assert re.search(r"(?m)^\d{5}nx  a22.*\n001 90002", show("unimarc"))
    assert re.search(r"(?m)^\d{5}nz  a22.*\n001 90002", show("usmarc"))
    assert "Used for: " in show("sutrs")
    assert "[239]" in show("opac")


def sru(server, **parameters):
    with urlopen(f"{server.url}/Names?{urlencode(parameters)}") as response:
        return etree.parse(response)


def test_sru_follows_the_kind(server):
    explained = sru(server, operation="explain")
    schemas = explained.xpath("//*[local-name()='schema']/@name")
    assert "mads" in schemas
    assert not {"mods", "opac"} & set(schemas)
    mads = sru(server, query="bath.personalName=akiba sortBy bath.name", recordSchema="mads")
    assert len(mads.xpath("//*[local-name()='authority']")) == 1
    assert (
        sru(server, query="akiba", recordSchema="mods")
        .xpath("//*[local-name()='uri']")[0]
        .text.endswith("/66")
    )


def page(server, address):
    with urlopen(server.url + address) as response:
        return html.fromstring(response.read())


def test_kohas_ready_settings_name_indexes_that_exist(server):
    connect = page(server, "/-/connect?db=Names").text_content()
    indexes = re.findall(r"=((?:bath|dc|cql|rec|cobiss)\.\w+)", connect)
    assert len(indexes) == 11
    for index in indexes:
        assert not sru(server, query=f"{index}=x").xpath("//*[local-name()='diagnostic']")


def test_the_page_links_both_ways(server):
    (book,) = page(server, "/?q=AU%3DMiran,+Boris").xpath("//ol[@class='hits']//a/@href")
    (address,) = page(server, book).xpath("//a[.='Authority record']/@href")
    authority = page(server, address)
    assert authority.findtext(".//h1") == "Stritar, Josip, 1836-1923"
    assert "Miran, Boris Pseudonym" in " ".join(authority.text_content().split())
    assert "Preveri" not in authority.text_content()
    assert authority.xpath("//ol[@class='hits']//a/@href") == [book.partition("&q=")[0]]


def test_the_page_links_a_book_and_the_authority_record_of_its_work(server, tmp_path):
    book = "001 ## [a]n [b]a [c]m | 200 0# [a]Faksimile | 500 10 [3]3 [a]Spomeniki"
    (tmp_path / "book.txt").write_bytes(as_lines({"77": book}))
    server.command("load", tmp_path / "book.txt")
    (address,) = page(server, "/-/record?id=77").xpath("//dd//a[.='Brižinski spomeniki']/@href")
    assert page(server, address).xpath("//ol[@class='hits']//a/@href") == ["/-/record?id=77"]


def test_the_page_links_related_names_and_replacements(server):
    related = page(server, "/-/record?db=Names&id=90005").xpath("//dd//a/@href")
    assert related == ["/-/record?db=Names&id=90007"]
    split = page(server, "/-/record?db=Names&id=5").text_content()
    assert all(text in split for text in ("was deleted", "Stritar, Josip", "Murn, Josip"))


@pytest.mark.parametrize("path", ["/", "/-/browse", "/-/indexes", "/?q=josip&sort=heading"])
def test_every_page_follows_the_kind(server, path):
    text = page(server, path + ("&" if "?" in path else "?") + "db=Names").text_content()
    assert "AU=" not in text
