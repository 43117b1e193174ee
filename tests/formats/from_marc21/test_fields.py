"""MARC 21's fields as UNIMARC and COMARC. The expected fields are model-labelled, from those formats."""

import pytest

from tests.support.conversion import lines, marc, marc21, rendered

BEGIN, END = "\x98", "\x9c"
BOOK = "008 200102s2019####xv#a###jrb####100#fdslv#d"


def converted(source, tags, to="unimarc", **options):
    return " | ".join(lines(marc21(*source.split(" | "), **options), to, *tags.split()))


@pytest.mark.parametrize(("source", "expected"), [
    ("010 ## $a   85012345 ", "035 ## $a(DLC)85012345"),
    ("020 ## $a080442957X (pbk.) :$cUSD 5", "010 ## $a0-8044-2957-X$bpbk.$dUSD 5"),
    ("022 0# $a1234-5679$l1234-5679$y1111-1111$z2222-2222", "011 0# $a1234-5679$f1234-5679$z1111-1111$y2222-2222"),
    ("024 2# $a9790230671187", "013 ## $a9790230671187"),
    ("024 7# $a10.1000/182$2doi", "017 70 $a10.1000/182$2doi"),
    ("040 ## $aDLC$cDLC$dOCL$dOCL", "801 #0 $aXX$bDLC$c20200102 | 801 #1 $aXX$bDLC | 801 #2 $aXX$bOCL"),
    ("041 1# $aengfre$hger", "101 1# $aeng$afre$cger"),
    ("041 0# $ascc", "101 0# $asrp"),
    ("082 04 $a830$223/ger", "676 ## $a830$v23$zger"),
    ("082 04 $a823/.914$222", "676 ## $a823.914$v22"),
    ("100 1# $aTolkien, J. R. R.$q(John Ronald Reuel),$d1892-1973,$eauthor.", "700 #1 $aTolkien$bJ. R. R.$gJohn Ronald Reuel$f1892-1973$4070"),
    ("100 0# $aJohn Paul$bII,$cPope,$d1920-", "700 #0 $aJohn Paul$dII$cPope$f1920-"),
    ("100 1# $aKleist, Heinrich <<von>>", f"700 #1 $aKleist$bHeinrich {BEGIN}von{END}"),
    ("100 1# $6880-01$aKos, Ana | 880 1# $6100-01$aKos, Ana$0(RERO)1", "700 #1 $aKos$bAna"),
    ("100 3# $aMedici family.", "720 ## $aMedici family"),
    ("111 2# $aBridge Congress$n(3rd :$d1999 :$cKranj)", "710 12 $aBridge Congress$d3rd$f1999$eKranj"),
    ("700 1# $aKos, Ana,$ejoint author.", "701 #1 $aKos$bAna$4070"),
    ("100 1# $aNovak, Jan. | 245 10 $aMost /$cJan Novak, Ana Kos. | 700 1# $aKos, Ana. | 700 1# $aNovak, Eva.", "701 #1 $aKos$bAna | 702 #1 $aNovak$bEva"),
    ("245 00 $aMost /$csous la direction d'Ana Kos. | 700 1# $aKos, Ana.", "702 #1 $aKos$bAna"),
    ("245 00 $aMost /$cEd Kos ... [et al.]. | 700 1# $aKos, Ed", "701 #1 $aKos$bEd"),
    ("700 1# $aKos, Ana,$etr.", "702 #1 $aKos$bAna$4730"),
    ("700 1# $aKos, Ana.$4http://id.loc.gov/vocabulary/relators/ill$01234", "702 #1 $aKos$bAna$4440"),
    ("700 12 $aKos, Ana.$tMost.", "464 #0 $150010$aMost$1700 1$aKos$bAna"),
    ("245 00 $aBridges :$ba history = Mostovi /$cAna Kos ; ed. by J. Novak, Jr.", "200 1# $aBridges$ea history$dMostovi$fAna Kos$ged. by J. Novak, Jr."),
    ("245 00 $aMost /$curedila Ana Kos = Bridge / edited by Ana Kos.", "200 1# $aMost$furedila Ana Kos$dBridge$fedited by Ana Kos"),
    ("245 00 $aHamlet ;$bOthello.", "200 1# $aHamlet$aOthello"),
    ("245 00 $aWorks.$nVol. 2,$pPoems$h[sound recording] /$cAna Kos.", "200 1# $aWorks$hVol. 2$iPoems$bsound recording$fAna Kos"),
    ("245 00 $aWhy bridges?", "200 1# $aWhy bridges?"),
    ("245 00 $aAnd then ...", "200 1# $aAnd then ..."),
    ("245 04 $aThe bridge.", f"200 1# $a{BEGIN}The {END}bridge"),
    ("245 04 $aHē gephyra.", f"200 1# $a{BEGIN}Hē {END}gephyra"),
    ("245 02 $aTheory.", "200 1# $aTheory"),
    ("245 00 $a<<Die>> Brücke", f"200 1# $a{BEGIN}Die{END} Brücke"),
    ("246 31 $aMostovi", "510 1# $aMostovi"),
    ("246 14 $aOn the cover", "512 1# $aOn the cover"),
    ("250 ## $a2nd ed. /$brevised by Ana Kos.", "205 ## $a2nd ed.$frevised by Ana Kos"),
    ("260 ## $a[S.l. :$bs.n.],$c1990$e(Kranj :$fTisk)", "210 ## $a[S.l.]$c[s.n.]$d1990$eKranj$gTisk"),
    ("264 #1 $aLondon :$bProba, Inc.,$c[2019] | 264 #3 $aKranj :$bTisk | 264 #4 $c©2019", "210 ## $aLondon$cProba, Inc.$d[2019]$eKranj$gTisk"),
    ("264 #1 $aLondon :$bProba | 264 #4 $c©2019", "210 ## $aLondon$cProba$d©2019"),
    ("300 ## $axii, 100 p. :$bill. ;$c24 cm +$e1 map.", "215 ## $axii, 100 p.$cill.$d24 cm$e1 map"),
    ("336 ## $aText$btxt$2rdacontent | 338 ## $avolume$2rdacarrier", "181 ## $ctxt$2rdacontent | 183 ## $anc$2rdacarrier"),
    ("382 01 $aviolin$n2$aviola$2lcmpt", "300 ## $aviolin (2), viola"),
    ("440 #0 $aBridges ;$v7", "225 2# $aBridges$v7 | 410 #0 $tBridges$v7"),
    ("490 0# $aBridges ;$v7", "225 1# $aBridges$v7"),
    ("490 1# $aBridges ;$v7 | 830 #0 $aBridges ;$v7.", "225 2# $aBridges$v7 | 410 #0 $tBridges$v7"),
    ("490 1# $aBridges | 830 #0 $aRoads and rivers.", "225 0# $aBridges | 410 #0 $tRoads and rivers"),
    ("504 ## $aIncludes index.", "320 ## $aIncludes index"),
    ("505 0# $aOne -- Two.", "327 1# $aOne$aTwo"),
    ("650 #0 $aBridges$zSlovenia$y20th century$xHistory$vMaps.", "606 ## $aBridges$ySlovenia$z20th century$xHistory$jMaps$2lc"),
    ("651 #7 $aKranj.$2gnd$0(DE-588)123", "607 ## $aKranj$2gnd$3(DE-588)123"),
    ("773 0# $tBridges$gVol. 3, p. 1-9$x1234-5679$w123", "461 #1 $tBridges$vVol. 3, p. 1-9$x1234-5679"),
    ("780 14 $tOld bridges$w(DLC)123", "436 #0 $tOld bridges$0(DLC)123"),
    ("785 07 $tNew bridges", "447 #1 $tNew bridges"),
    ("856 40 $uhttps://example.org/a.$yFull text", "856 40 $uhttps://example.org/a.$2Full text"),
    ("245 00 $6880-01$aMost. | 880 00 $6245-01/(N$aМост.", "200 1# $6a01$7ba$aMost | 200 1# $6a01$7ca$aМост"),
    ("880 ## $6500-00/(N$aМост.", "300 ## $aМост"),
])  # fmt: skip
def test_unimarc(source, expected):
    tags = " ".join(line[:3] for line in expected.split(" | "))
    assert converted(source, tags) == expected


@pytest.mark.parametrize(
    ("given", "expected"), [("aam", "cam"), ("ntm", "nbm"), ("nmm", "nlm"), ("npc", "nmc"), ("nab", "naa")]
)
def test_the_leader(given, expected):
    assert marc(marc21("245 00 $aMost", leader=given), "unimarc").leader[5:8] == expected


def test_without_isbd_punctuation_a_full_stop_is_an_abbreviation_s():
    source = "300 ## $a4 Taf.$c24 cm"
    assert converted(source, "215", leader="00000nam a2200000 c 4500") == "215 ## $a4 Taf.$d24 cm"


def test_the_coded_data_of_a_book():
    record = marc(marc21(BOOK, "245 00 $aMost"), "unimarc")
    assert record["100"]["a"][:18] == "20200102d2019    a"
    assert (record["101"]["a"], record["102"]["a"], record["105"]["a"][:12]) == ("slv", "SI", "a   a   100a")


@pytest.mark.parametrize(("leader", "fixed", "tag", "start"), [
    ("nas", "008 200102c20009999nyumr#p#######0###a0eng#d", "110", "afa"),
    ("nas", "008 200102c20009999nyumr#p#######0###a0eng#d", "102", "US"),
    ("nem", "007 aj#canzn", "121", "|||aa"),
    ("njm", "007 sd#fsngnnmmned", "126", "ag"),
    ("ngm", "007 vd#cvaizq", "115", "c"),
    ("nam", "007 he#bmb024baca", "130", "e"),
    ("nam", "006 m#####o##d########", "135", "d"),
])  # fmt: skip
def test_the_coded_data_of_other_materials(leader, fixed, tag, start):
    assert marc(marc21(fixed, "245 00 $aMost", leader=leader), "unimarc")[tag]["a"].startswith(start)


@pytest.mark.parametrize(("leader", "source", "expected"), [
    ("nas", "022 ## $a1234-5679", "011    $e 1234-5679"),
    ("nam", BOOK, "102    $a svn"),
    ("nam", "648 #7 $a1900-1999$2fast", "608    $a 1900-1999"),
    ("nam", "650 #4 $aBridges$vMaps.", "606    $a Bridges $w Maps"),
    ("nam", "655 #4 $aNovels.", "609    $a Novels"),
    ("naa", "773 0# $tMost$gVol. 3, no. 2 (Apr. 1982), p. 1-9", "215    $a p. 1-9 $i Vol. 3 $h no. 2 $k Apr. 1982\n"),
    ("naa", "773 0# $tMost$gBd. 1, S. 91-101$z0306406152", "215    $a S. 91-101 $i Bd. 1\n"),
    ("naa", "773 0# $tMost$g(12.4.2021), 1-23$x1234-5679", "011    $a 1234-5679\n"),
    ("njm", "024 3# $a5099994946727", "017 80 $a 5099994946727"),
    ("nam", "776 08 $tMost$z0306406152", "300    $a Also issued as: Most. ISBN 0306406152"),
])  # fmt: skip
def test_comarc_has_its_own_tags_and_codes(leader, source, expected):
    assert expected in rendered(marc21("245 00 $aMost", source, leader=leader), "comarc", "text").decode()


def test_in_comarc_a_name_in_a_second_script_is_a_variant_and_no_second_person():
    names = ["100 1# $6880-01$aTolstoy, Leo", "700 1# $6880-02$aKos, Ana,$etr."]
    record = marc21("245 10 $aMost", *names, "880 1# $6100-01$aТолстой, Лев", "880 1# $6700-02$aКос, Ана")
    assert rendered(record, "comarc", "text").decode().splitlines()[-4:] == [
        "700  1 $a Tolstoy $b Leo",
        "702  1 $a Kos $b Ana $4 730 $6 02",
        "900  1 $a Толстой $b Лев",
        "902  1 $a Кос $b Ана $6 02",
    ]


@pytest.mark.parametrize("to", ["unimarc", "comarc"])
def test_a_foreign_local_field_is_never_read_as_comarc_s(to):
    record = marc21("245 00 $aMost", "900 1# $aLocal", "996 ## $dLocal$f1", "998 ## $bLocal")
    assert b"Local" not in rendered(record, to)
