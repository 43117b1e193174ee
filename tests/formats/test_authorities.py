"""Authority records in each format. Expected values follow the MARC 21 and UNIMARC authority formats."""

import pytest
from lxml import etree

from comarc_server.errors import ComarcError
from comarc_server.rules import CONFIG
from tests.support.authorities import FILES, comarc_a, marc21_a, path_of, real_authorities, unimarc_a
from tests.support.commands import run
from tests.support.conversion import lines, marc, records_in, rendered, xml
from tests.support.schemas import schema

MADS = {"m": "http://www.loc.gov/mads/v2"}
GENERAL = "100 ## $ba$cslv$dy$gba"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("200 #1 $aKovič$bKajetan$f1931-2014", "100 1# $aKovič, Kajetan,$d1931-2014"),
        ("200 #0 $aPavel$dVI$cpapež$f1897-1978", "100 0# $aPavel$bVI,$cpapež,$d1897-1978"),
        (
            "200 ## $aLee$bM. B.$gManfred Bennington$f1905-....",
            "100 1# $aLee, M. B.$q(Manfred Bennington),$d1905-",
        ),
        ("220 ## $aAuersperg$crodbina", "100 3# $aAuersperg (rodbina)"),
        ("210 01 $aSlovenija$bVlada", "110 1# $aSlovenija.$bVlada"),
        ("210 12 $aZbor$d3$eBled$f1999", "111 2# $aZbor$n(3 :$d1999 :$cBled)"),
        ("216 ## $aNonesuch", "110 2# $aNonesuch"),
        ("215 ## $aNemčija$z1918-1945$yVzhod$jKarte", "151 ## $aNemčija$y1918-1945$zVzhod$vKarte"),
        ("250 ## $aKnjiževnost$xZgodovina", "150 ## $aKnjiževnost$xZgodovina"),
        ("280 ## $aRomani", "155 ## $aRomani"),
        ("230 ## $a\x98The \x9cBible$iPsalms$mEnglish", "130 #4 $aThe Bible.$pPsalms.$lEnglish"),
        ("231 ## $aDracula$cfilm$d1931", "130 #0 $aDracula (film : 1931)"),
        ("240 ## $aCankar, Ivan, 1876-1918$tHlapci", "100 1# $aCankar, Ivan,$d1876-1918.$tHlapci"),
        ("240 ## $1210 1$aSlovenija$1230  $aUstava", "110 1# $aSlovenija.$tUstava"),
        ("240 ## $1200 1$aBach$bJ. S.$1230  $aSuite$sBWV 1007", "100 1# $aBach, J. S.$tSuite,$nBWV 1007"),
        ("243 ## $aSlovenija$tZakoni", "110 1# $aSlovenija.$tZakoni"),
        (
            "242 #1 $aStoker, Bram (1847-1912)$tDracula$mFrançais",
            "100 1# $aStoker, Bram,$d1847-1912.$tDracula.$lFrançais",
        ),
    ],
)
def test_a_heading_becomes_the_one_1xx(given, expected):
    headings = [line.replace("#", " ") for line in lines(unimarc_a(given), "marc21") if line[0] == "1"]
    assert headings == [expected.replace("#", " ")]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("a", "$wa"),
        ("d", "$wd"),
        ("g", "$wg"),
        ("xxxq", "$wt"),
        ("z", ""),
        ("e", "$wr$iPseudonym:"),
        ("f", "$wr$iReal name:"),
        ("i", "$wr$iName in religion:"),
        ("xxxe", "$wr$iSpouse:"),
    ],
)
def test_a_relation_never_takes_a_code_that_means_something_else(code, expected):
    record = comarc_a(GENERAL, "200 #0 $aA", f"500 #0 $37$5{code}$aB")
    assert lines(record, "marc21", "500", authority_source="X") == [f"500 0# {expected}$aB$0(X)7"]


def test_a_second_script_becomes_a_linking_entry():
    record = comarc_a(GENERAL, "200 #1 $7cb$aНушић$bБ.$r05016", "200 #1 $7ba$aNušić$bB.")
    assert lines(record, "marc21", "024", "700") == ["024 7# $a05016$2cobiss", "700 14 $aNušić, B."]
    assert lines(record, "unimarc", "200") == ["200 #1 $7ba0yca0y$aНушић$bБ.", "200 #1 $7ba0yba0y$aNušić$bB."]


def test_coded_data_reaches_the_008():
    coded = ("100 ## $bc$cslv$da$gba", "106 ## $a1", "120 ## $aa$bb", "152 ## $aAACR2R$bsgc")
    converted = marc(comarc_a(*coded, "200 #0 $aA", "400 #0 $aB", identifier="$ac$bx$ca$g3"), "marc21")
    assert (converted.leader[5:10], converted.leader[17]) == ("cz  a", "o")
    assert converted["008"].data == "200102|a|acznnabbn          |a abc     d"
    assert converted["040"]["f"] == "sgc"


@pytest.mark.parametrize(("identifier", "status"), [("$ad", "d"), ("$ad$x7", "x"), ("$ar$x7; 8", "s")])
def test_a_deleted_record_says_what_became_of_it(identifier, status):
    converted = marc(comarc_a(GENERAL, "200 #0 $aA", identifier=f"{identifier}$bx$ca"), "marc21")
    assert converted.leader[5] == status
    assert [one for field in converted.get_fields("682") for one in field.get_subfields("0")] == [
        f"(local){id}" for id in "78" if id in identifier
    ]


def test_unimarc_becomes_comarc():
    record = unimarc_a(
        "102 ## $aFR",
        "103 ## $a 19220527  2015",
        "120 ## $ab",
        "200 ## $7ba0yca0y$8frerus$9 0$aA$bB",
        "378 ## $aPlot",
    )
    assert rendered(record, "comarc", "text").decode().splitlines()[1:] == [
        "001    $a n $b x $c a",
        "100    $b a $c fre $d y $g ba",
        "102    $a fra",
        "120    $a b",
        "190    $a 1922 $b 05 $c 27",
        "191    $a 2015",
        "200  1 $7 ca $8 fre $9 rus $a A $b B",
        "300 0  $a Plot",
    ]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("100 1# $aLee, M. B.$q(Manfred),$d1905-1971.", "200 #1 $aLee$bM. B.$gManfred$f1905-1971"),
        ("110 1# $aUnited States.$bCongress", "210 01 $aUnited States$bCongress"),
        ("111 2# $aSymposium$d(1976 :$cEdinburgh)", "210 12 $aSymposium$f1976$eEdinburgh"),
        ("151 ## $aBraunstone, Eng.$y1900", "215 ## $aBraunstone, Eng.$z1900"),
        ("180 ## $xHistory", "250 ## $xHistory"),
        (
            "100 1# $aGossen, Hermann.$tGesetze.$lEnglish",
            "240 ## $1200 1$aGossen$bHermann$1230  $aGesetze$mEnglish",
        ),
    ],
)
def test_a_marc21_heading_becomes_unimarc(given, expected):
    assert lines(marc21_a(given), "unimarc", expected[:3]) == [expected]


def test_mads_has_each_kind_of_reference():
    references = (
        "410 02 $5d$aNUK",
        "510 02 $5a$aLicejska knjižnica",
        "510 02 $5xxxq$aUniverza",
        "710 02 $aLibrary",
    )
    mads = xml(comarc_a(GENERAL, "210 02 $aNarodna knjižnica$bOddelek", *references), "mads")
    assert mads.xpath("m:authority/m:name[@type='corporate']/m:namePart/text()", namespaces=MADS) == [
        "Narodna knjižnica",
        "Oddelek",
    ]
    assert mads.xpath("m:related/@type", namespaces=MADS) == ["earlier", "parentOrg", "equivalent"]
    assert mads.xpath("m:variant[@type='acronym']//text()", namespaces=MADS) == ["NUK"]


SECRETS = [
    comarc_a(
        GENERAL,
        "190 ## $a1950$b11$c27",
        "200 #0 $aA",
        "830 ## $aSECRET",
        "835 ## $aSECRET",
        "915 ## $aSECRET",
    ),
    unimarc_a(
        "103 ## $a 19501127", "200 #0 $aA", "640 1# $f 19501127 ", "830 ## $aSECRET", "999 ## $aSECRET"
    ),
    marc21_a(
        "046 ## $f1950-11-27$2edtf",
        "100 0# $aA",
        "667 ## $aSECRET",
        "880 ## $6667-00$aSECRET",
        "952 ## $aSECRET",
    ),
]


@pytest.mark.parametrize("record", SECRETS, ids=lambda record: record.dialect)
@pytest.mark.parametrize("format", ["comarc", "unimarc", "marc21", "mads", "dc", "isbd", "original"])
def test_notes_for_staff_and_the_day_of_birth_are_withheld(record, format):
    public = rendered(record, format, public=True)
    assert not any(secret in public for secret in (b"SECRET", b"1127", b"11-27", b">27<"))
    if format not in ("dc", "isbd"):
        assert b"1950" in public
        assert b"27" in rendered(record, format)


def test_a_format_of_the_other_kind_is_refused():
    with pytest.raises(ComarcError, match=r"authority records have no format mods; use .*mads"):
        rendered(SECRETS[0], "mods")


def test_a_record_without_a_heading_still_gives_valid_formats():
    record = unimarc_a("400 #0 $aB")
    assert len(marc(record, "marc21").get_fields("150")) == 1
    schema("mads/mads-2-1.xsd").assertValid(xml(record, "mads"))


@pytest.mark.parametrize(
    ("format", "xsd"),
    [("marc21", "marc/MARC21slim.xsd"), ("mads", "mads/mads-2-1.xsd"), ("dc", "dc/dc-schema.xsd")],
)
def test_real_records_are_valid(format, xsd):
    for record in [*real_authorities(), *records_in(CONFIG / "demo-names.txt")]:
        schema(xsd).assertValid(root := xml(record, format))
        headings = root.xpath(
            "*[starts-with(@tag, '1')] | *[local-name() = 'authority' or local-name() = 'title']"
        )
        assert len(headings) == 1, record.id


@pytest.mark.parametrize("format", ["unimarc", "comarc"])
def test_real_records_keep_their_headings_and_references(format, tmp_path):
    def count_headings(path, first_digits):
        return sum(tag[0] in first_digits for tag in etree.parse(path).xpath("//@tag"))

    source, out = path_of(FILES[2]), tmp_path / "out.xml"
    run("convert", source, "--to", format, "--as", "marcxml", "-o", out)
    assert count_headings(out, "2") == count_headings(source, "1") == 273
    assert count_headings(out, "45") == count_headings(source, "45")


@pytest.mark.parametrize("serialization", ["iso2709", "xml", "json", "text", "marcxchange"])
def test_every_kind_of_file_reads_back_the_same(serialization, tmp_path):
    sources = [*map(path_of, FILES), CONFIG / "demo-names.txt"]
    run("convert", *sources, "--to", "original", "--as", serialization, "-o", tmp_path / "all")
    again = records_in(tmp_path / "all")
    originals = [record for source in sources for record in records_in(source)]
    assert [(one.kind, one.dialect, one.fields) for one in again] == [
        ("authority", one.dialect, one.fields) for one in originals
    ]
