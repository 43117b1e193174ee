"""Records that a cataloguer keeps without retyping. The expected fields are model-labelled, from MARC 21."""

from pathlib import Path

import pytest

from comarc_server.formats.output import find_output_format
from comarc_server.formats.report import Warnings
from tests.support.commands import run
from tests.support.conversion import comarc, lines, marc, records_in, rendered, unimarc, xml
from tests.support.schemas import schema

CASES = Path(__file__).with_name("cases")
NAMESPACES = {"m": "http://www.loc.gov/mods/v3", "dc": "http://purl.org/dc/elements/1.1/"}


def case(name):
    """The last record of a case's file, and the options that let it find the others."""
    *others, last = records_in(CASES / f"{name}.txt")
    return last, {"linked": others}


def texts(record, to, path, **options):
    return xml(record, to, **options).xpath(path, namespaces=NAMESPACES)


@pytest.mark.parametrize(("name", "tags", "expected"), [
    ("volume", "100 245", ["100 1# $aNovak, Ana.", "245 10 $aNaloge in študije.$nZv. 17."]),
    ("volume-comarc", "100 245 260", ["100 1# $aNovak, Ana.$4aut", "245 10 $aZbrano delo.$nKnj. 2 /$cAna Novak.", "260 ## $aKranj :$bProba,$c2010."]),
    ("supplement", "300 770", ["300 ## $a100 str. ;$c24 cm +$e1 zvd. ; 40 x 60 cm.", "770 0# $tVaje$h1 CD-ROM : barve ; 12 cm$nNasl. z nalepke$nWindows XP$m[Elektronski vir]"]),
    ("contained-work", "700 777", ["700 12 $aDruga, Micka.$tDruga povest.", "700 1# $aTretji, Tone.$4trl", "777 1# $aDruga, Micka.$tDruga povest"]),
    ("series", "490 760 830", ["490 1# $aMali mostovi ;$v7", "830 #0 $aMali mostovi ;$v7.$x1234-5679"]),
    ("two-scripts", "100 245 260 700 740 880", [
        "100 1# $6880-01$aPrimerov, Pëtr.", "245 10 $6880-02$aMost /$cPëtr Primerov.", "260 ## $6880-03$aMoskva.",
        "880 1# $6100-01/(N$aПримеров, Пётр.", "880 10 $6245-02/(N$aМост /$cПётр Примеров.", "880 ## $6260-03/(N$aМосква.",
    ]),
    ("two-scripts-comarc", "100 700 880", ["100 1# $6880-01$aPrimerović, Petar.$0(COBISS)111$4aut", "880 1# $6100-01/(N$aПримеровић, Петар.$0(COBISS)111$4aut"]),
    ("parallel-heading", "100 700 880", ["100 1# $6880-01$aPrimerov, Petar.$0(COBISS)111$4aut", "880 1# $6100-01/(N$aПримеров, Петър.$0(COBISS)111$4aut"]),
    ("article-two-hosts", "024 773", ["024 7# $aXYZ-test09_no1_ss12$2ar-mars", "773 1# $tПример$gN 1 (2009), С. 12-13$q1<12"]),
    ("old-language-code", "040 041", ["040 ## $aCOBISS$bsrp$cCOBISS", "041 0# $asrp"]),
    ("old-country-code", "044", ["044 ## $arb$bvj$2cobiss"]),
    ("link-numbers", "100 650", ["100 1# $aNovak, Ana.$0(COBISS)1234567$4aut", "650 #7 $aMostovi.$0(COBISS)998877$2sgc"]),
    ("relator-text", "700", ["700 1# $aKos, Ana,$eprev.", "700 1# $aKos, Bor,$eaud.$4oth"]),
    ("damaged-link", "600 772 774", ["600 14 $aKos, Ana.", "772 1# $tMatični list$x1234-5679$w(local)000123456"]),
    ("initial-article", "246", ["246 31 $aBridge", "246 0# $aStranski naslov"]),
    ("thesis", "502 586", ["502 ## $bdoktor znanosti$cUniv. v Primeru$d2010$g2010-06-15$g2010-12-01", "586 ## $aNagrada Most, 2011"]),
    ("initials", "245", ["245 00 $aМост /$cпод ред. д.м.н. Н.В. Примерова."]),
    ("source-codes", "015 040 650", ["015 ## $a01234567$2bnf", "040 ## $aAbes$bslv$encafnor$cAbes$dX", "650 #7 $aPonts.$2ram"]),
    ("holdings", "852 866", ["852 ## $81$bOD$hII 5005$p200002020", "866 #0 $81.1$a2020, zv. 5"]),
    ("imprint-twice", "260 264 300", ["260 ## $aKranj :$bProba,$c2010.", "300 ## $a100 str. :$bilustr. ;$c20 cm."]),
])  # fmt: skip
def test_marc_21(name, tags, expected):
    record, options = case(name)
    assert lines(record, "marc21", *tags.split(), **options) == expected


@pytest.mark.parametrize(("name", "to", "path", "expected"), [
    ("volume", "dc", "dc:title/text() | dc:creator/text()", ["Naloge in študije. Zv. 17", "Novak, Ana"]),
    ("volume-comarc", "mods", "m:titleInfo/*/text() | m:originInfo/m:publisher/text()", ["Zbrano delo", "Knj. 2", "Proba"]),
    ("supplement", "mods", "m:relatedItem//text()", ["Vaje", "1 CD-ROM : barve ; 12 cm", "Nasl. z nalepke", "Windows XP"]),
    ("series", "mods", "m:relatedItem[@type='series']//text()", ["Mali mostovi", "7", "1234-5679"]),
    ("two-scripts", "mods", "m:name[@usage='primary']/m:namePart/text()", ["Примеров, Пётр"]),
    ("two-scripts", "mods", "count(m:name[@altRepGroup = ../m:name[1]/@altRepGroup])", 2),
    ("two-scripts", "dc", "dc:title/text() | dc:creator/text()", ["Мост", "Most", "Примеров, Пётр"]),
    ("article-two-hosts", "mods", "m:genre/text() | m:relatedItem/m:genre/text() | m:relatedItem//m:issuance/text()", ["periodical", "continuing", "article"]),
    ("article-two-hosts", "mods", "m:relatedItem/m:part/*[not(self::m:text)]//text()", ["1", "12", "13", "2009"]),
    ("old-language-code", "dc", "dc:language/text()", ["srp"]),
    ("relator-text", "mods", "m:name/m:role/m:roleTerm[@type='text']/text()", ["prev.", "aud."]),
    ("thesis", "mods", "m:genre[@authority='marcgt']/text()", ["thesis"]),
    ("source-codes", "mods", "m:subject/@authority", ["ram"]),
    ("imprint-twice", "mods", "m:originInfo/m:publisher/text()", ["Proba"]),
    ("printer", "dc", "dc:publisher/text()", []),
    ("printer", "mods", "//m:publisher/text() | //m:copyrightDate/text()", ["2018"]),
    ("uncertain-years", "dc", "dc:date/text()", ["1990-1999"]),
    ("dublin-core", "dc", "dc:title/text()", ["Most", "The bridge", "Die Brücke"]),
    ("dublin-core", "dc", "dc:identifier/text() | dc:rights/text()", ["http://example.org/ark:/1/d1", "d1", "Razmnoževanje ni dovoljeno"]),
    ("dublin-core", "dc", "dc:date | dc:publisher", []),
    ("dublin-core", "mods", "m:subject/m:name/@type | m:identifier[@type='isbn']/@invalid", ["family", "yes"]),
])  # fmt: skip
def test_dublin_core_and_mods(name, to, path, expected):
    record, options = case(name)
    assert texts(record, to, path, **options) == expected


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.stem)
def test_mods_is_valid(path):
    for record in (records := records_in(path)):
        schema("mods/mods-3-6.xsd").assertValid(xml(record, "mods", linked=records))


@pytest.mark.parametrize(("name", "to", "expected"), [
    ("two-scripts-comarc", "700", ["700 #1 $6a01$7ca$3111$aПримеровић$bПетар$4070", "700 #1 $6a01$7ba$3111$aPrimerović$bPetar$4070"]),
    ("parallel-heading", "700", ["700 #1 $6a01$7ca$3111$aПримеров$bПетър$4070", "700 #1 $6a01$7ba$3111$aPrimerov$bPetar$4070"]),
    ("old-country-code", "017", ["017 70 $a10.5555/x$2doi"]),
    ("old-country-code", "102", ["102 ## $aRS$bvj"]),
])  # fmt: skip
def test_unimarc(name, to, expected):
    assert lines(case(name)[0], "unimarc", to) == expected


def test_isbd_shows_both_supplements():
    assert rendered(case("supplement")[0], "isbd", "text").decode().splitlines() == [
        "Učbenik. - 100 str. ; 24 cm + 1 zvd. ; 40 x 60 cm",
        "-- Vaje [Elektronski vir]. - 1 CD-ROM : barve ; 12 cm. - Nasl. z nalepke. Windows XP",
    ]


def test_leader_18_says_aacr2():
    assert marc(case("source-codes")[0], "marc21").leader[18] == "a"


SET = unimarc(
    "200 1# $aZbrano delo$fAna Novak", "210 ## $aKranj$cProba", "700 #1 $aNovak$bAna", id="20", leader="nam1"
)


class TestVolumes:
    @pytest.mark.parametrize(("title", "link", "level", "expected"), [
        ("1# $aKnj. 2", "$020", "c", "$aZbrano delo.$nKnj. 2 /$cAna Novak."),
        ("0# $aТ. 3: Драмы", "$100120$12001 $aZbrano delo$vТ. 3", "c", "$aZbrano delo.$nТ. 3,$pДрамы /$cAna Novak."),
        ("0# $aPisma", "$020$tZbrano delo$v4", "c", "$aZbrano delo.$n4,$pPisma /$cAna Novak."),
        ("1# $aZbrano delo$fA. N.", "$020$tZbrano delo$v5", "c", "$aZbrano delo.$n5 /$cA.N."),
        ("1# $a2. del", "$020", "c", "$aZbrano delo.$n2. del /$cAna Novak."),
        ("1# $a1984", "$020$v6", "b", "$a1984."),
        ("1# $aDel neba", "$020", "b", "$aDel neba."),
    ])  # fmt: skip
    def test_the_title(self, title, link, level, expected):
        volume = unimarc(f"200 {title}", f"461 #0 {link}", leader="nam2")
        assert lines(volume, "marc21", "100", "245", linked=[SET]) == [
            "100 1# $aNovak, Ana.",
            f"245 10 {expected}",
        ]
        assert marc(volume, "marc21", linked=[SET]).leader[19] == level

    def test_the_set_is_marked_and_is_the_series_of_a_volume_with_its_own_title(self):
        volume = unimarc("200 1# $aPisma", "461 #0 $020$v4", leader="nam2")
        assert marc(SET, "marc21").leader[19] == "a"
        assert lines(volume, "marc21", "490", "773", "800", linked=[SET], link_source="X") == [
            "490 1# $aZbrano delo ;$v4",
            "800 1# $aNovak, Ana.$tZbrano delo ;$v4.$w(X)20",
        ]

    def test_an_id_from_another_system_borrows_nothing(self):
        volume = unimarc("200 0# $aZv. 1", "461 #0 $020$tDruga zbirka", leader="nam2")
        assert lines(volume, "marc21", "100", "245", "260", linked=[SET]) == [
            "245 00 $aDruga zbirka.$nZv. 1."
        ]

    def test_the_pieces_that_a_set_lists_are_its_parts(self):
        record = unimarc("200 1# $aAnnali", "463 #1 $12001 $a8: Territorio$v8", leader="nam1")
        assert lines(record, "marc21", "740", "773", "774") == [
            "740 02 $aTerritorio",
            "774 0# $t8: Territorio$g8",
        ]

    def test_a_volume_follows_its_set_and_shows_only_what_the_asker_may_read(self, shelve):
        def render(staff):
            (hit,) = shelf.search("ID=21", staff=staff)
            return hit.render(find_output_format("marc21", "text")).decode()

        set_of = "200 0# [a]{} | 210 ## [a]Kranj [c]Skrivna | 700 #1 [a]Novak".format
        shelf = shelve(
            {"20": set_of("Dela"), "21": "200 1# [a]Knj. 2 | 461 #1 [1]20"},
            '[database.withheld]\nalso = ["210c"]',
        )
        shelf.load({"20": set_of("Spisi")})
        assert "$a Spisi. $n Knj. 2." in render(staff=False)
        assert ["Skrivna" in render(staff) for staff in (False, True)] == [False, True]


@pytest.mark.parametrize(("fields", "language", "warnings"), [
    (["102 ## $ayug", "210 ## $aU Beogradu"], "srp", 0),
    (["102 ## $abih$brs"], "srp", 0),
    (["102 ## $ayug$bcr"], "srp", 0),
    (["100 ## $hscc"], "srp", 0),
    (["100 ## $hscc", "102 ## $ahrv"], "hrv", 0),
    (["102 ## $ayug", "210 ## $aZagreb"], "hrv", 0),
    (["102 ## $ayug", "210 ## $aSarajevo"], "hrv", 1),
])  # fmt: skip
def test_serbo_croatian(fields, language, warnings):
    log = Warnings()
    assert lines(comarc("101 0# $ascr", "200 1# $aMost", *fields), "marc21", "041", remarks=log) == [
        f"041 0# $a{language}"
    ]
    assert len(log.counts) == warnings


@pytest.mark.parametrize(("record", "expected"), [
    (unimarc("101 0# $ascr", "102 ## $aYU", "210 ## $aBeograd"), ["041 0# $asrp", "044 ## $arb"]),
    (unimarc("423 #0 $aDruga, Micka (1900-1950)$tDruga povest"), ["700 12 $aDruga, Micka,$d1900-1950.$tDruga povest."]),
    (unimarc("464 #0 $tThe end"), ["740 42 $aThe end"]),
    (unimarc("410 #0 $tMali mostovi", leader="nas0"), ["760 1# $tMali mostovi"]),
    (unimarc("430 #1 $aAnnales (0019-0209)", leader="nas0"), ["780 00 $tAnnales$x0019-0209"]),
    (unimarc("206 ## $b1:25 000$cGauss$dE 13-E 16$f2000"), ["255 ## $a1:25 000 ;$bGauss$c(E 13-E 16 ;$e2000)"]),
    (unimarc("620 31 $dBled$eGrad$f20071002"), ["518 ## $pBled$pGrad$d20071002"]),
    (unimarc("700 #1 $aKos$312", "801 #0 $bNUK"), ["100 1# $aKos.$0(NUK)12"]),
    (comarc("100 ## $hslv", "140 ## $ge", "141 ## $ab$ba$dd$550001"), ["340 ## $apergament", "563 ## $ausnje, izvirna vezava, vezava poškodovana$550001"]),
    (comarc("100 ## $hslv", "482 #1 $12001 $aPrvi"), ["501 ## $aPrivezano k: Prvi"]),
    (comarc(r"996 #1 $dlOD\f2\n10221$f120000039$900012341$q1"), ["852 ## $bOD$hII 10221$p00012341$zinv. 120000039$zon order"]),
    (comarc("011 ## $a0353-6564", "215 ## $aStr. 5-9$iLetn. 30$hšt. 3", identifier="$ba$ca"), ["773 0# $gLetn. 30, št. 3, Str. 5-9$x0353-6564$q30:3<5"]),
])  # fmt: skip
def test_the_same_kinds_elsewhere(record, expected):
    assert lines(record, "marc21", *(line[:3] for line in expected)) == expected


def test_an_old_book_has_its_codes_in_008():
    assert marc(comarc("140 ## $aah$aaj$dbb$eaa$fb"), "marc21")["008"].data[18:35] == "cb    m   |||| pb"


def test_the_settings_name_the_sources():
    record = comarc("700 #1 $aKos$312", "464 #1 $130", identifier="$ba$ca")
    found = lines(record, "marc21", "100", "773", authority_source="CONOR.SI", link_source="COBISS.SI")
    assert found == ["100 1# $aKos.$0(CONOR.SI)12", "773 0# $w(COBISS.SI)30"]


def test_original_is_each_record_as_it_was_loaded(tmp_path):
    source = CASES / "initials.txt"
    run("load", source, "--data", tmp_path / "data")
    for command in (["convert", source], ["export", "--data", tmp_path / "data"]):
        run(*command, "--to", "original", "-o", tmp_path / "out.json")
        assert [(one.dialect, one.fields) for one in records_in(tmp_path / "out.json")] == [
            (one.dialect, one.fields) for one in records_in(source)
        ]
