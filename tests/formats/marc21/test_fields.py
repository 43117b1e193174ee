import pytest

from comarc_server.formats.report import Report
from tests.support.conversion import comarc, lines, unimarc

AUTHOR = "700 #1 $aCankar$bIvan"


@pytest.mark.parametrize(("source", "expected"), [
    ("$aHlapci$edrama$fIvan Cankar$gilustriral N.", "$aHlapci :$bdrama /$cIvan Cankar ; ilustriral N."),
    ("$aVenec$dKranz$eGedichte$zger", "$aVenec =$bKranz : Gedichte."),
    ("$aPrva$aDruga$fKos$cTretja$fZor", "$aPrva ;$bDruga /$cKos. Tretja / Zor."),
    ("$aActa$bTexte imprimé$hSérie A$iDroit$erevue", "$aActa.$nSérie A,$pDroit$h[Texte imprimé] :$brevue."),
    ("$aActa$iDroit", "$aActa.$pDroit."),
    ("$aAtlantida$eepos$fPekić$hKnj. 2", "$aAtlantida :$bepos.$nKnj. 2 /$cPekić."),
    ("$aDela$fKos$hKnj. 2$furedil Zor", "$aDela /$cKos. Knj. 2 / uredil Zor."),
    ("$aKdo?$hDel 1", "$aKdo?.$nDel 1."),
    ("$aZbornik$guredil L. F. Kos", "$aZbornik /$curedil L.F. Kos."),
    ("$aC++", "$aC++."),
    ("$aReport$b[Ressource électronique]$fBank", "$aReport$h[Ressource électronique] /$cBank."),
    ("$aReport$b[Ressource électronique] / Bank", "$aReport$h[Ressource électronique] /$cBank."),
    ("$aArchives$d= Journal", "$aArchives =$bJournal."),
    ("$aArchives =$eJournal", "$aArchives =$bJournal."),
    ("$aTypes :$e, 1465-1927 /$fScholderer.\u200e", "$aTypes :$b1465-1927 /$cScholderer."),
    ("$a$eOnly\tthis", "$aOnly this."),
])  # fmt: skip
def test_title(source, expected):
    assert lines(unimarc(f"200 1# {source}"), "marc21", "245") == [f"245 00 {expected}"]


@pytest.mark.parametrize(("language", "title", "count", "shown"), [
    ("slv", "1# $a\x98Del \x9c1", 4, "Del 1."),
    ("ita", "1# $a\x88L'\x89altra", 2, "L'altra."),
    ("eng", "1# $a\x98The\x9c end", 4, "The end."),
    ("eng", "1# $a<<The >>end", 4, "The end."),
    ("eng", "1# $a≠The ≠end", 4, "The end."),
    ("eng", "1# $a\x98Far too long \x9cfor it", 0, "Far too long for it."),
    ("eng", "1# $aA history", 2, "A history."),
    ("eng", '1# $a[The "end"]', 6, '[The "end"].'),
    ("fre", "1# $aA travers Paris", 0, "A travers Paris."),
    ("ger", "1# $aDie Zeit", 4, "Die Zeit."),
    ("eng", "1# $aDie hard", 0, "Die hard."),
    ("mul", "14 $aDie Zeit", 4, "Die Zeit."),
    ("eng", "1# $aLos Angeles times", 0, "Los Angeles times."),
    ("fre", "1# $aUN monthly", 0, "UN monthly."),
])  # fmt: skip
def test_nonfiling_characters(language, title, count, shown):
    assert lines(unimarc(f"101 0# $a{language}", f"200 {title}"), "marc21", "245") == [
        f"245 0{count} $a{shown}"
    ]


@pytest.mark.parametrize(("source", "expected"), [
    ("010 ## $a978-0-7407-4847-9$bbroš.$d12 EUR", "020 ## $a9780740748479$q(broš.) :$c12 EUR"),
    ("010 ## $aISBN 0-7407-4847-5 (pbk.)", "020 ## $a0740748475$q(pbk.)"),
    ("010 ## $a0-7407-4847-6$z1-23", "020 ## $z0740748476$z123"),
    ("010 ## $a5-17-015240-Х", "020 ## $a517015240X"),
    ("011 ## $a03536564$f0353-6564$y1111-1119$z2222-2222", "022 ## $a0353-6564$l0353-6564$z1111-1119$y2222-2222"),
    ("013 ## $a979-0-56025-002-1", "024 2# $a9790560250021"),
    ("017 ## $a10.5555/1$2doi", "024 7# $a10.5555/1$2doi"),
    ("020 ## $aIT$b2014-2498", "015 ## $a2014-2498$2bni"),
    ("071 01 $bPhilips$a6369915", "028 02 $a6369915$bPhilips"),
    ("101 2# $ascc$afra$bger$ceng$dita$eslv$jhrv", "041 1# $asrp$afre$kger$heng$bita$fslv$jhrv"),
    ("102 ## $aSI$aus", "044 ## $axv$axxu"),
    ("205 ## $a2. izd.$bponatis$furedil Kos", "250 ## $a2. izd., ponatis /$buredil Kos."),
    ("207 #1 $aLetn. 1-", "362 1# $aLetn. 1-"),
    ("210 ## $aRoma$aBari$cLaterza$d2014$eKranj$gTisk$h2015", "260 ## $aRoma ;$aBari :$bLaterza,$c2014$e(Kranj :$fTisk,$g2015)"),
    ("210 ## $aParis,$cPUF$d2001-....", "260 ## $aParis :$bPUF,$c2001-"),
    ("210 ## $aBern$a= Berne$c[s.n.]$d[1990]", "260 ## $aBern =$aBerne :$b[s.n.],$c[1990]"),
    ("214 #3 $aBonn$cSimrock", "264 #3 $aBonn :$bSimrock."),
    ("215 ## $a96 str.$cilustr.$d20 cm$e1 CD", "300 ## $a96 str. :$bilustr. ;$c20 cm +$e1 CD."),
    ("225 2# $aKondor$eizbrana dela$v7$x0353-6564", "490 1# $aKondor : izbrana dela,$x0353-6564 ;$v7"),
    ("225 2# $aActa$v7$iFilologija$v2", "490 1# $aActa ;$v7.$aFilologija ;$v2"),
    ("305 ## $aPonatis: glej tudi:", "500 ## $aPonatis: glej tudi:"),
    ("316 ## $aWanting p. 312$5CaOONL", "500 ## $aWanting p. 312$5CaOONL"),
    ("327 0# $aPesmi$aGazele", "505 1# $aPesmi -- Gazele"),
    ("410 #0 $1001RAV1$12001 $aAnticorpi$v43", "830 #0 $aAnticorpi ;$v43.$w(local)RAV1"),
    ("430 #1 $aAnnales,$xISSN 0019-0209", "780 00 $tAnnales$x0019-0209"),
    ("436 #1 $tCahiers", "780 04 $tCahiers"),
    ("447 #0 $tClimats", "785 17 $tClimats"),
    ("454 #1 $12001 $aFoundation$1700 1$aAsimov$b, Isaac", "765 0# $aAsimov, Isaac.$tFoundation"),
    ("464 #1 $aAnouilh$tHumulus", "774 0# $aAnouilh.$tHumulus"),
    ("482 #1 $12000 $aAssertiones$5CiZaNSB$1210  $aPestini$d1810", "501 ## $aBound with: Assertiones. Pestini, 1810$5CiZaNSB"),
    ("510 1# $aAnnals$hSeries A$zeng", "246 31 $aAnnals.$nSeries A"),
    ("512 1# $aASAP", "246 14 $aASAP"),
    ("530 1# $a\x98Les \x9c4 pages$b(Paris)", "222 #4 $aLes 4 pages$b(Paris)"),
    ("541 1# $aOn the slope$zeng", "242 10 $aOn the slope.$yeng"),
    ("600 #0 $aПетр$cимп.$dI$f1672 - 1725$xОтзывы", "600 04 $aПетр$bI,$cимп.,$d1672-1725$xОтзывы."),
    ("601 12 $aKongres$eBled$d3$f1996$2SGC", "611 27 $aKongres$n(3 :$d1996 :$cBled)$2sgc"),
    ("602 ## $aMedici", "600 34 $aMedici."),
    ("604 ## $1700 1$aKafka$bFranz$150010$aProzess$jKritik", "600 14 $aKafka, Franz.$tProzess$vKritik."),
    ("606 ## $3123$aPravo$yKranjska$z19. st.$xZgodovina$jViri$2lc", "650 #0 $aPravo$zKranjska$y19. st.$xZgodovina$vViri.$0(local)123"),
    ("608 ## $aRomani", "655 #4 $aRomani."),
    ("610 ## $aena$adve", "653 ## $aena$adve"),
    ("676 ## $a338.45$v23", "082 04 $a338.45$223"),
    ("702 #1 $aGalimberti$b, Fabio$f <1972-    >$4730$4410", "700 1# $aGalimberti, Fabio,$d1972-$4trl$4art"),
    ("701 #| $312$oISNI0001$aMartens$bG. F.$gGeorg F.$f(1756-1821)", "700 1# $aMartens, G. F.$q(Georg F.),$d1756-1821.$0(local)12$0(isni)0001"),
    ("712 01 $aFrance$bSénat$c(Paris)$4340", "710 1# $aFrance.$bSénat (Paris)$4edt"),
    ("711 12 $aPosvet$d(2 ;$f2001)$bSekcija", "711 2# $aPosvet$n(2 :$d2001).$eSekcija."),
    ("856 7# $uhttp://example.org/?a=$ygopher$2Text", "856 7# $uhttp://example.org/?a=$yText$2gopher"),
])  # fmt: skip
def test_field(source, expected):
    assert lines(unimarc(source), "marc21", expected[:3]) == [expected]


@pytest.mark.parametrize(("source", "expected"), [
    ("608 ## $a20. st.$2SGC", "648 #7 $a20. st.$2sgc"),
    ("609 ## $aRomani", "655 #4 $aRomani."),
    ("702 01 $aKos$4925$4445$4991$4018", "700 1# $aKos.$4csl$4pro$4ths$4anm"),
    ("316 ## $aObrezano$550001$0R 10172$9030000031", "500 ## $3R 10172$aObrezano$550001"),
    ("481 #1 $12000 $aMatizhek$550001$0R 10215$9030$1210  $d1790", "501 ## $aAlso bound in this volume: Matizhek. 1790 (R 10215)$550001"),
    ("856 41 $uhttps://example.org", "856 41 $uhttps://example.org"),
])  # fmt: skip
def test_what_comarc_tells_better_than_unimarc(source, expected):
    assert lines(comarc(source), "marc21", expected[:3]) == [expected]


@pytest.mark.parametrize(("sources", "expected"), [
    ([AUTHOR, "710 02 $aMatica"], ["100 1# $aCankar, Ivan.", "245 10 $aDela.", "710 2# $aMatica."]),
    (["701 #1 $aKos"], ["245 00 $aDela.", "700 1# $aKos."]),
    (["710 12 $aPosvet."], ["111 2# $aPosvet.", "245 10 $aDela."]),
    (["500 10 $aThe end$mslv", "500 10 $aHlapci", AUTHOR], ["100 1# $aCankar, Ivan.", "240 14 $aThe end.$lslv", "245 10 $aDela.", "730 0# $aHlapci"]),
    (["500 11 $aBiblia$iN.T."], ["130 0# $aBiblia.$pN.T.", "245 10 $aDela."]),
])  # fmt: skip
def test_one_main_entry(sources, expected):
    found = lines(unimarc("200 0# $aDela", *sources), "marc21")
    assert [line for line in found if line >= "100"] == expected


def test_the_current_frequency_is_310_wherever_it_stands():
    record = unimarc("326 ## $aMensuel$b1940-1980", "326 ## $aAnnuel$b1981-....")
    assert lines(record, "marc21", "310", "321") == [
        "310 ## $aAnnuel,$b1981-",
        "321 ## $aMensuel,$b1940-1980",
    ]


def test_where_the_record_comes_from():
    origins = ("801 #3 $aFR$bFNSP", "801 #0 $aFR$bAbes$gAFNOR$h124", "801 #1 $bISSN")
    record = unimarc("003 http://example.org/1", "100 ## $a20200101d2001####|||||fre", *origins)
    assert lines(
        record, "marc21", "003", "024", "035", "040", library_code="50001", id_prefix="COBISS.SI-ID"
    ) == [
        "003 50001",
        "024 7# $ahttp://example.org/1$2uri",
        "035 ## $a(COBISS.SI-ID)1",
        "035 ## $a(Abes)124",
        "040 ## $aAbes$bfre$encafnor$cISSN$dFNSP",
    ]


def test_unknown_codes_are_passed_on_with_a_warning():
    report = Report()
    record = unimarc("101 0# $axyz", "102 ## $aQQ", "200 1# $aDela", "702 #1 $aKos$4999")
    assert lines(record, "marc21", "041", "044", "700", remarks=report) == [
        "041 0# $axyz",
        "044 ## $cQQ",
        "700 1# $aKos,$e999.",
    ]
    assert [warning.rpartition(" ")[2] for warning in report.take_warnings()] == ["999", "xyz", "QQ"]


@pytest.mark.parametrize(("source", "expected"), [
    ("122 2# $ad1914$ad1918", "045 2# $bd1914$bd1918"),
    ("661 ## $ax1x1", "045 ## $ax1x1"),
    ("128 ## $asn$bka01$csa01", "048 ## $aka01$bsa01"),
    ("328 #0 $bThèse$cDroit$eParis 2$d2001", "502 ## $bThèse$cParis 2$d2001$gDroit"),
    ("560 0# $aMiscellanea", "740 0# $aMiscellanea"),
    ("703 #1 $aZois$bŽiga$4390$550001", "700 1# $aZois, Žiga.$4fmo$550001"),
    ("713 02 $aLicej$4390", "710 2# $aLicej.$4fmo"),
])  # fmt: skip
def test_rarer_fields(source, expected):
    assert lines(unimarc(source), "marc21", expected[:3]) == [expected]
