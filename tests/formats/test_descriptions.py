"""Dublin Core, MODS and ISBD."""

import pytest
from lxml import etree

from tests.support.conversion import comarc, rendered, unimarc, xml

BOOK = comarc(
    "010 ## $a0-7407-4847-5$bbroš.",
    "017 ## $a10.5555/1$2doi",
    "100 ## $bd$c2008$hslv",
    "101 1# $aeng$cslv",
    "200 0# $a\x98The \x9cbailiff$bBesedilo$ea tale & more$fIvan Cankar",
    "205 ## $a2nd ed.",
    "210 ## $aLondon$cKarst House$dcop. 2008",
    "215 ## $a114 p.$cill.$d21 cm",
    "225 1# $aClassics$v3$x0353-6564",
    "300 ## $aFirst published 1907",
    "320 ## $aIndex",
    "606 ## $aJustice$wFiction$2SGC",
    "607 ## $aCarniola",
    "608 ## $a1900-1910",
    "700 #1 $aCankar$bIvan$f1876-1918$4070",
    "702 #1 $aYeras$bSidonie$4730",
    "856 40 $uhttp://example.org/a b",
    r"996 #1 $dlOD\f1\n10249$f120000091",
    id="1237",
)


def test_dublin_core():
    assert [
        (etree.QName(element).localname, element.text)
        for element in xml(BOOK, "dc", id_prefix="COBISS.SI-ID")
    ] == [
        ("title", "The bailiff : a tale & more"),
        ("creator", "Cankar, Ivan, 1876-1918"),
        ("subject", "Justice -- Fiction"),
        ("description", "First published 1907"),
        ("description", "Index"),
        ("description", "2nd ed."),
        ("publisher", "Karst House"),
        ("contributor", "Yeras, Sidonie"),
        ("date", "2008"),
        ("type", "Text"),
        ("type", "Besedilo"),
        ("format", "114 p. : ill. ; 21 cm"),
        ("identifier", "URN:ISBN:0-7407-4847-5"),
        ("identifier", "https://doi.org/10.5555/1"),
        ("identifier", "http://example.org/a b"),
        ("identifier", "COBISS.SI-ID 1237"),
        ("language", "eng"),
        ("relation", "Classics ; 3"),
        ("coverage", "Carniola"),
        ("coverage", "1900-1910"),
    ]


@pytest.mark.parametrize(("identifier", "sources", "types"), [
    ("$bc$cm", [], ["Text"]),
    ("$be$cc", [], ["Collection", "StillImage"]),
    ("$bl$cm", ["135 ## $aa"], ["Dataset"]),
    ("$bl$cm", ["135 ## $ab"], ["Software"]),
    ("$bu$cd", [], ["Event"]),
])  # fmt: skip
def test_dcmi_type(identifier, sources, types):
    assert [
        found.text for found in xml(comarc(*sources, identifier=identifier), "dc").iter("{*}type")
    ] == types


def test_an_articles_issn_is_a_relation_and_no_identifier():
    host = comarc("011 ## $e0353-6564", "200 1# $aZvon", id="2")
    root = xml(comarc("011 ## $a0353-6564", "215 ## $aStr. 5", identifier="$ba$ca"), "dc", linked=[host])
    assert [found.text for found in root.iter("{*}identifier", "{*}relation")] == [
        "1",
        "Zvon, Str. 5 (ISSN 0353-6564)",
    ]


@pytest.mark.parametrize(("path", "texts"), [
    ("titleInfo/*", ["The ", "bailiff", "a tale & more"]),
    ("name[@usage='primary']/namePart", ["Cankar, Ivan", "1876-1918"]),
    ("name/role/roleTerm", ["aut", "trl"]),
    ("typeOfResource", ["text"]),
    ("originInfo/dateIssued", ["cop. 2008", "2008"]),
    ("subject[@authority='sgc']/*", ["Justice", "Fiction"]),
    ("subject/temporal", ["1900-1910"]),
    ("relatedItem[@type='series']/identifier", ["0353-6564"]),
    ("identifier[@type='isbn']", ["0740748475"]),
    ("identifier[@type='doi']", ["10.5555/1"]),
    ("location/url", ["http://example.org/a%20b"]),
    ("location/holdingSimple/copyInformation/shelfLocator", ["I 10249"]),
    ("recordInfo/recordIdentifier", ["1237"]),
])  # fmt: skip
def test_mods(path, texts):
    found = xml(BOOK, "mods").findall(path, {None: "http://www.loc.gov/mods/v3"})
    assert [element.text for element in found] == texts


def test_isbd():
    assert rendered(BOOK, "isbd", "text").decode().splitlines() == [
        "Cankar, Ivan, 1876-1918",
        "The bailiff [Besedilo] : a tale & more / Ivan Cankar. - 2nd ed. - London : Karst House, cop. 2008."
        " - 114 p. : ill. ; 21 cm. - (Classics, ISSN 0353-6564 ; 3)",
        "First published 1907. - Index",
        "ISBN 0-7407-4847-5 (broš.)",
        "OD I 10249",
        "OD 120000091",
    ]


def test_isbd_of_a_component_part():
    record = unimarc("200 1# $aKdo?", "461 #1 $1011  $a0353-6564$12001 $aZvon$vŠt. 4", leader="naa2")
    assert xml(record, "isbd").text == "Kdo?\nIn: Zvon. - ISSN 0353-6564. - Št. 4"


def test_isbd_puts_the_key_title_before_the_price():
    record = unimarc("011 ## $a0353-6564$d10 EUR", "530 0# $aZvon")
    assert xml(record, "isbd").text == "ISSN 0353-6564 = Zvon : 10 EUR"


@pytest.mark.parametrize("to", ["isbd", "dc", "mods"])
@pytest.mark.parametrize(("note", "text"), [
    ("328 #0 $bThèse$cDroit$eParis 2$d2001", "Thèse -- Paris 2 -- 2001 -- Droit"),
    ("334 ## $bKresnik$c1991", "Kresnik, 1991"),
])  # fmt: skip
def test_a_structured_note_keeps_its_parts(note, text, to):
    assert text in xml(unimarc(note), to).itertext()
