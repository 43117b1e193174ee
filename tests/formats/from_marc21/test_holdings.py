"""Copies in the layouts of other systems, and what the public may not see."""

import pytest

from tests.support.conversion import marc21, rendered, unimarc, xml
from tests.support.shelves import Shelf

TITLE = "245 00 $aMost"
PUBLIC_FORMATS = [
    ("marc21", "xml"),
    ("original", "xml"),
    ("unimarc", "xml"),
    ("comarc", "xml"),
    ("opac", "xml"),
    ("mods", "xml"),
    ("isbd", "text"),
]


def copies(record, layout):
    found = xml(record, "opac", public=True, holdings={"layout": layout}).iterfind("holdings/holding")
    return [
        (one.findtext("callNumber"), one.findtext(".//itemId"), one.find(".//availableNow").get("value"))
        for one in found
    ]


@pytest.mark.parametrize(("layout", "line", "expected"), [
    ("standard", "852 ## $aNUK$hPG1918$i.C3$p0001$xPrivate", [("PG1918 .C3", "0001", "1")]),
    ("koha", "952 ## $aA$bB$o821 CAN$p0001$00$10$gPrivate$xPrivate", [("821 CAN", "0001", "1")]),
    ("koha", "952 ## $aA$o821 CAN$p0001$qPrivate", [("821 CAN", "0001", "0")]),
    ("koha", "952 ## $aA$o821 CAN$p0001$11", [("821 CAN", "0001", "0")]),
    ("evergreen", "852 4# $bA$bB$kREF$j821 CAN$p0001$sChecked out$yPrivate", [("REF 821 CAN", "0001", "0")]),
    ("evergreen", "852 4# $bA$bB$j821 CAN$p0001$sAvailable$xunholdable", [("821 CAN", "0001", "1")]),
    ("evergreen", "852 4# $bA$jPrivate$p0001$xhidden", []),
    ("folio", "952 ff $aU$cL$e821 CAN$m0001$t0", [("821 CAN", "0001", "1")]),
    ("folio", "952 ff $aU$ePrivate$m0001$t1", []),
    ("sirsi", "949 ## $a821 CAN$i0001$mMAIN$pPrivate", [("821 CAN", "0001", "1")]),
    ("standard", "952 ## $aPrivate$oPrivate$p0001", []),
])  # fmt: skip
def test_call_numbers_and_availability_reach_opac_records_and_nothing_private_does(layout, line, expected):
    record = marc21(TITLE, line)
    assert copies(record, layout) == expected
    for to in PUBLIC_FORMATS:
        assert b"Private" not in rendered(record, *to, public=True, holdings={"layout": layout})


def test_koha_s_unimarc_copies():
    record = unimarc("200 1# $aMost", "995 ## $bA$f0001$k821 CAN$n2030-01-01")
    assert copies(record, "koha") == [("821 CAN", "0001", "0")]
    assert b"2030" not in rendered(record, "unimarc", public=True, holdings={"layout": "koha"})


def test_a_statement_belongs_to_the_copy_that_it_names():
    record = marc21(TITLE, "852 ## $81$aA", "852 ## $82$aB", "866 #0 $81.1$av.1-9$xPrivate", leader="nas")
    holdings = xml(record, "opac", public=True).iterfind("holdings/holding")
    assert [(one.findtext("nucCode"), one.findtext("enumAndChron")) for one in holdings] == [
        ("A", "v.1-9"),
        ("B", None),
    ]


@pytest.mark.parametrize("line", [
    "590 ## $aPrivate", "955 ## $aPrivate", "541 0# $aPrivate", "561 0# $aPrivate", "583 0# $aPrivate",
    "856 40 $uhttps://example.org$xPrivate", "876 ## $a1$cPrivate", "880 ## $6590-00$aPrivate",
])  # fmt: skip
def test_private_data_is_withheld_and_not_found(tmp_path, line):
    record = marc21(TITLE, line)
    assert b"Private" in rendered(record, "marc21")
    for to in PUBLIC_FORMATS:
        assert b"Private" not in rendered(record, *to, public=True)
    (shelf := Shelf(tmp_path)).load(rendered(record, "marc21"))
    assert (shelf.finds("most"), shelf.finds("private")) == ("1", "")


def test_the_settings_withhold_and_release_by_marc21_s_own_tags():
    record = marc21(TITLE, "500 ## $aGeneral", "590 ## $aLocal")
    shown = rendered(
        record, "marc21", public=True, withheld={"marc21_also": ["500"], "marc21_release": ["590"]}
    )
    assert (b"General" in shown, b"Local" in shown) == (False, True)


@pytest.mark.parametrize("line", ["942 ## $n1", "999 ff $t1"])
def test_only_staff_find_a_suppressed_record(tmp_path, line):
    (shelf := Shelf(tmp_path)).load(rendered(marc21(TITLE, line), "marc21"))
    assert (shelf.finds("most"), shelf.finds("most AND RS=d", staff=True)) == ("", "1")


def test_three_dialects_load_together_and_reach_the_same_indexes(tmp_path):
    record = marc21(
        "020 ## $a0306406152",
        "100 1# $aKos, Ana.",
        "245 14 $6880-01$aThe bridge.",
        "264 #1 $bProba,$c2019.",
        "880 10 $6245-01$aМост.",
        id="m",
    )
    others = (
        "ID=c\n200 0# [a]Bridge\n\n"
        + rendered(unimarc("200 1# $aBridge", id="u"), "unimarc", "text").decode()
    )
    (shelf := Shelf(tmp_path)).load(f"{others}\n\n".encode() + rendered(record, "marc21", "text"))
    assert shelf.finds("TI=Bridge") == "c m u"
    assert shelf.finds("BN=9780306406157 AND AU=Kos, Ana AND PU=Proba AND PY=2019 AND TI=Мост") == "m"
