"""COMARC to UNIMARC."""

import pytest

from comarc_server.formats.report import Report
from tests.support.conversion import comarc, lines, make_renderer, marc, unimarc

ARTICLE = "$an$ba$ca$d2"


@pytest.mark.parametrize(("identifier", "codes", "levels"), [
    ("$ac$bj$cm$d1$g2$hi", "cjm1", "2i"),
    ("$ai$ba$cs$d0", "nas0", "3 "),
    ("$ar$bu$cd$d0$hn", "nrm0", " n"),
    ("$7ba", "nam ", "  "),
])  # fmt: skip
def test_leader(identifier, codes, levels):
    leader = str(marc(comarc(identifier=identifier), "unimarc").leader)
    assert (leader[5:12], leader[17:]) == (f"{codes} 22", f"{levels} 450 ")


def test_what_else_field_001_gives():
    record = comarc(id="77", identifier="$an$bu$cd$eOLD1$t3.10$7cb")
    assert lines(record, "unimarc", library_code="50001", country="SI") == [
        "001 77",
        "005 20210304050607.0",
        "035 ## $aOLD1",
        "100 ## $a20200102d########|||||||||50######||",
        "300 ## $aThe record describes an event",
        "690 ## $a3.10$2cobiss",
        "801 #3 $aSI$b50001$c20210304",
    ]


def test_an_unknown_language_or_relator_is_passed_on_with_a_warning():
    record, report = comarc("101 0# $ascc$axyz", "700 #1 $aKos$4071$4999"), Report()
    assert lines(record, "unimarc", "101", "700", remarks=report) == [
        "101 0# $asrp$axyz",
        "700 #1 $aKos$4070$4999",
    ]
    assert [warning.rpartition(" ")[2] for warning in report.take_warnings()] == ["xyz", "999"]


def test_dates_come_from_the_system_field_when_a_setting_names_them():
    record = comarc(id="1$c1999-12-31$d20010203040506")
    found = marc(record, "unimarc", public=True, system_field={"created": "c", "changed": "d"})
    assert (found["100"]["a"][:8], found["005"].data) == ("19991231", "20010203040506.0")


@pytest.mark.parametrize(("source", "expected"), [
    ("100 ## $bg$c19??$d2001$em$fy$g0$hscc$ib1$lcb", "100 ## $a20200102g19##2001m##y0srpb50######ca"),
    ("100 ## $bc$c1990$d????$hslv$loc", "100 ## $a20200102c1990####|||||slv|50######ca"),
    ("101 1# $ascr$acro$cscc", "101 1# $asrp$ahrv$csrp"),
    ("102 ## $asvn$asrb$bvj$aslv$axxx$aint", "102 ## $aSI$aRS$bvj$aSV$aXX$aZZ"),
    ("105 ## $aa$ab$bh$bm2$br1$bx1$c1$d0$e1$fb3$ga", "105 ## $aab##zmrt101ia"),
    ("105 ## $bj1$bjd$fi", "105 ## $a||||j###|||z|"),
    ("105 ## $ay", "105 ## $ay###|||||||y|"),
    ("106 ## $af", "106 ## $af"),
    ("110 ## $aa$bf$ca$dh$t1,5", "110 ## $aafah|||||||"),
    ("115 ## $ac$b185$cb$da$ei$fz$gx$hb$ix$ja$jc$kb$lk$mx$nx$oc", "115 ## $ac185baizxbxac##bkxxc"),
    ("115 ## $aa$pa$rb$sc$td$ue$vf$zg$1h$2i$3198606", "115 ## $aa|||||||||||||||||||$babcdefghi198606"),
    ("116 ## $ab$bi$cy$dc$eaa$eaj$fbh$gae", "116 ## $abiycaaaj##bh####ae"),
    ("117 ## $aaq$bba$cc", "117 ## $aaqba####c"),
    ("120 ## $ab$by$cy$da$dd$ebd$faa", "120 ## $abyyad##bdaa##"),
    ("121 ## $aa$ba$caa$db$ey$fa$ga$ha$ib$j07$kc$l1$m5c", "121 ## $aaa#aabyaa$bab07c15c"),
    ("123 1# $aa$b576000", "123 1# $aa$b576000"),
    ("125 ## $aa$bb$ca$cb", "125 ## $aab$bab"),
    ("126 ## $ai$bg$cb$dx$eh$fx$gx$hd$he$ic$jd$kb$le$mx", "126 ## $aagbxhxxde####cd$bbex"),
    ("130 ## $ae$bb$cm$db$e024$fa$ga$hc$ia", "130 ## $aebmb024aaca"),
    ("135 ## $ad$bi", "135 ## $adr|||||||||||"),
    ("135 ## $ab$bh", "135 ## $abo|||||||||||"),
    ("135 ## $ab$ba", "135 ## $abu|||||||||||"),
    ("140 ## $aay$bb$cc$daa$dab$ele$fy$gb$hb$i1$j0$k0$l1", "140 ## $ay###b###caaab####leybb1001##"),
    ("141 ## $ab$ba$c0$db$ec$550001$0R#1$9030", "141 ## $ab##a0bc#$550001"),
])  # fmt: skip
def test_coded_fields(source, expected):
    assert lines(comarc(source), "unimarc", source[:3]) == [expected]


@pytest.mark.parametrize(("source", "expected"), [
    ("011 0# $e0353-6564$l0353-6564$m1111-1119$c123", "011 ## $a0353-6564$f0353-6564$g1111-1119"),
    ("011 ## $f0353-6564", "011 ## $a0353-6564"),
    ("200 0# $a\x98The \x9clandscape", "200 0# $a\x98The \x9clandscape"),
    ("320 1# $aBibliografija", "320 ## $aBibliografija"),
    ("327 10 $0Vsebina:$aPesmi$aGazele", "327 1# $aVsebina: Pesmi$aGazele"),
    ("328 ## $aDisertacija$d1894$e1895$fdoktor$gmatematika", "328 ## $aDisertacija$d1894$z1895$bdoktor$cmatematika"),
    ("330 ## $aPovzetek$fN. N.$zslv", "330 ## $aPovzetek"),
    ("430 #1 $aNovice$x0353-6564", "430 #1 $tNovice$x0353-6564"),
    ("423 #0 $12001#$aMatiček$170001$aLinhart$7123$4991", "423 #0 $12001 $aMatiček$1700 1$aLinhart$4727"),
    ("461 #1 $1123", "461 #1 $0123"),
    ("464 #1 $1123", "463 #1 $0123"),
    ("500 10 $aSonate$tpriredba", "500 10 $aSonate$wpriredba"),
    ("531 ## $aZvon$b(Ljubl.)$c(Tisk)", "531 ## $aZvon$b(Ljubl.) (Tisk)"),
    ("605 ## $aBiblia$jarr.$wRomani", "605 ## $aBiblia$warr.$jRomani"),
    ("606 3# $aKnjige$wZborniki$601$9123$2SGC", "606 ## $aKnjige$jZborniki$2SGC"),
    ("608 ## $a20. st.", "606 ## $a20. st."),
    ("609 ## $aRomani", "608 ## $aRomani"),
    ("610 0# $aknjige$zslv", "610 0# $aknjige"),
    ("675 ## $a821.163.6-31$b82$c821.163.6$s8$u9$v2", "675 ## $a821.163.6-31$v2"),
    ("675 ## $c821.163.6", "675 ## $a821.163.6"),
    ("702 21 $3123$aKos$bVinko$eUL$sba$601$708067$83-2$9456$4344$4018", "702 #1 $3123$aKos$bVinko$4340$4018"),
    ("856 40 $uhttps://example.org", "856 4# $uhttps://example.org"),
])  # fmt: skip
def test_fields_that_differ(source, expected):
    assert lines(comarc(source), "unimarc", expected[:3]) == [expected]


@pytest.mark.parametrize(
    "source", ["675 ## $cfik", "539 0# $a\\alpha", "900 #1 $aKos", "966 ## $aKnjige", "996 #1 $f1"]
)
def test_not_exported(source):
    assert lines(comarc(source), "unimarc") == lines(comarc(), "unimarc")


@pytest.mark.parametrize(("source", "expected", "warning"), [
    ("102 ## $azzz", "102 ## $azzz", "102a has an unknown code, passed on as text: zzz"),
    ("105 ## $bq7", "105 ## $a||||z###|||y|", "105b has an unknown code, written as z: q7"),
    ("110 ## $aa$bmonthly", "110 ## $aa||||||||||", "110b has a code that does not fit"),
    ("105 ## $aa$ab$ac$ad$ae", "105 ## $aabcd|||||||y|", "105a has more codes than the 4"),
])  # fmt: skip
def test_a_bad_code_gets_a_warning_and_costs_nothing_else(source, expected, warning):
    report = Report()
    assert lines(comarc(source), "unimarc", source[:3], remarks=report) == [expected]
    assert [found[: len(warning)] for found in report.take_warnings()] == [warning]


class TestHosts:
    serial = comarc("011 ## $e0353-6564", "200 1# $aZvon", "530 1# $aZvon$bLjubljana", id="20")
    article = comarc("011 ## $a0353-6564", "215 ## $aStr. 203-217$iLetn. 31$hšt. 4$k1911", identifier=ARTICLE)

    def test_an_article_names_its_serial_as_it_is_now(self):
        place = "$x0353-6564$vLetn. 31, št. 4 (1911), Str. 203-217"
        renamed = unimarc("011 ## $a0353-6564", "200 1# $aNovi zvon", id="21", leader="nas0")
        for linked, host in (([self.serial], "$020$tZvon"), ([renamed], "$021$tNovi zvon"), ([], "")):
            assert lines(self.article, "unimarc", "011", "215", "461", linked=linked) == [
                f"461 #1 {host}{place}"
            ]

    def test_a_second_numbering_belongs_to_the_subseries(self):
        record = comarc(
            "011 ## $a0353-6564$s1111-1119", "215 ## $aStr. 5$hšt. 1$cilustr.$rzv. 9", identifier=ARTICLE
        )
        assert lines(record, "unimarc", "215", "461") == [
            "215 ## $aStr. 5$cilustr.",
            "461 #1 $x0353-6564$všt. 1, Str. 5",
            "461 #1 $x1111-1119$vzv. 9",
        ]

    def test_a_chapter_names_its_book(self):
        book = comarc(
            "010 ## $a86-11-00000-5",
            "200 0# $aZbornik",
            "210 ## $aKranj$cModra$d1990",
            "700 #1 $aKos$bJan",
            id="30",
        )
        chapter = comarc("215 ## $aStr. 5-9", "464 #1 $130", identifier=ARTICLE)
        assert lines(chapter, "unimarc", "463", "464", linked=[book]) == [
            "463 #1 $030$aKos, Jan$tZbornik$cKranj$nModra$d1990$y86-11-00000-5$vStr. 5-9"
        ]
        assert lines(chapter, "marc21", "773", "774", linked=[book]) == [
            "773 0# $aKos, Jan.$tZbornik.$dKranj : Modra, 1990$gStr. 5-9$z8611000005$w(COBISS)30"
        ]

    def test_a_link_without_a_title_takes_the_key_title(self):
        assert lines(comarc("440 #1 $x0353-6564"), "unimarc", "440", linked=[self.serial]) == [
            "440 #1 $tZvon (Ljubljana)$x0353-6564"
        ]

    def test_which_records_depend_on_others(self):
        dependent = [
            self.article,
            comarc("464 #1 $130"),
            comarc("440 #1 $x0353-6564"),
            unimarc("461 #1 $030"),
        ]
        alone = [self.serial, comarc("440 #1 $aZvon$x0353-6564"), unimarc("461 #1 $tZvon")]
        assert [make_renderer().depends_on_links(record) for record in dependent + alone] == [True] * 4 + [
            False
        ] * 3
