import pytest

from comarc_server.records.embedded import embedded_fields
from tests.support.conversion import comarc, field, profile, unimarc, xml


def test_a_comarc_record_is_its_own_view():
    record = comarc("200 0# $aHlapci")
    assert profile().view(record) is record


def test_the_leader_and_ids():
    view = profile().view(unimarc("035 ## $aOLD", id="FR1", leader="00000oas2 22000003n 450 "))
    assert view.fields == (field("000 ## $xFR1"), field("001 ## $an$ba$cs$d2$g3$hn$eOLD"))


@pytest.mark.parametrize(("source", "expected"), [
    ("011 ## $a0353-6564$f1111-1119$g2222-2227", ["011 ## $e0353-6564$l1111-1119$m2222-2227"]),
    ("100 ## $a19981005g19##9999u##y0rusy0189####ca", ["100 ## $a19981005$bg$c19??$d9999$eu$fy$g0$hrus$iy$lca"]),
    ("100 ## $a########d2001", ["100 ## $bd$c2001"]),
    ("102 ## $aSI$ait$aQQ", ["102 ## $asvn$aita$aQQ"]),
    ("105 ## $aac##rt##1||i|", ["105 ## $aa$ac$by$bx1$c1$fb3"]),
    ("105 ## $a|||||||||||||", []),
    ("125 ## $aab$bc#", ["125 ## $aa$bb$cc"]),
    ("135 ## $adr", ["135 ## $ad$bi"]),
    ("140 ## $ay###", ["140 ## $aay"]),
    ("200 1# $a\x88Il \x89nome", ["200 1# $a\x98Il \x9cnome"]),
    ("214 #0 $aParis", ["210 #0 $aParis"]),
    ("328 ## $bThèse$cDroit$eParis 2", ["328 ## $fThèse$gDroit$aParis 2"]),
    ("430 #1 $aAuthor$tTitle$x0353-6564", ["430 #1 $aTitle$x0353-6564$1701 0$aAuthor$1011  $a0353-6564$1200  $aTitle"]),
    ("463 #1 $030", ["464 ## $130"]),
    ("464 #1 $tA track", ["423 #1 $aA track$1200  $aA track"]),
    ("604 ## $1700 1$aKafka$bFranz$150010$aProzess$jKritik", ["604 ## $aKafka$aFranz$tProzess$wKritik"]),
    ("605 ## $aBible$warr.$jNovels", ["605 ## $aBible$jarr.$wNovels"]),
    ("608 ## $aNovels", ["609 ## $aNovels"]),
    ("675 ## $a794.1", ["675 ## $a794.1$c794.1"]),
    ("700 #1 $aKos$7ba$8fre$4070", ["700 #1 $aKos$4070"]),
    ("996 #1 $f123", []),
])  # fmt: skip
def test_fields(source, expected):
    assert list(profile().view(unimarc(source)).fields[2:]) == list(map(field, expected))


def test_fields_embedded_in_a_link_to_a_set_stay_searchable():
    view = profile().view(unimarc(r"461 #0 $1001RU\5996$12001 $aЗадачи$1700 1$aТитов$8rus"))
    assert view.value("461", "1") == r"RU\5996"
    assert [part for link in view.fields for part in embedded_fields(link, view)] == [
        field("200 1# $aЗадачи"),
        field("700 #1 $aТитов"),
    ]


def test_an_article_is_not_found_by_its_hosts_issn_as_its_own():
    view = profile().view(unimarc("461 #1 $tZvon$x0353-6564", leader="naa2"))
    assert view.tagged("011") == [field("011 ## $a0353-6564")]


def test_the_view_that_goes_out_has_only_what_comarc_can_hold():
    root = xml(unimarc("005 20200101000000.0", "100 ## $a19981005d2001"), "comarc")
    assert [(found.get("tag"), "".join(part.get("code") for part in found)) for found in root] == [
        ("000", "x"),
        ("001", "abcd"),
        ("100", "bc"),
    ]
