"""Holdings on their way out: OPAC records, and 852 and 866-868."""

import pymarc
import pytest

from comarc_server.formats.report import Report
from tests.support.conversion import comarc, lines, make_renderer, unimarc, xml

TITLE = "200 1# $aZvon"
VOLUME = r"997 11 $dlČ\iA\f2\n5001$f200000240$c2$lSer.\2$jLetn.\30$k1990<izšlo 1989>$mšt.\1-5_7+8$900013344#1-5_7$nRaztrgano"


def texts(element, path):
    return [found.text for found in element.iterfind(path)]


def test_a_volume_in_opac_xml():
    (holding,) = xml(comarc(TITLE, VOLUME, "998 #1 $b50001$c0"), "opac").iterfind("holdings/holding")
    assert [(part.tag, part.text) for part in holding[:-1]] == [
        ("nucCode", "50001"),
        ("localLocation", "Č"),
        ("shelvingLocation", "A"),
        ("callNumber", "Č A II 5001"),
        ("copyNumber", "2"),
        ("publicNote", "Raztrgano; izšlo 1989"),
        ("enumAndChron", "Ser. 2, Letn. 30 (1990), št. 1-5_7+8"),
    ]
    assert texts(holding, "circulations/circulation/itemId") == ["00013344", "200000240,8"]
    assert texts(holding, "circulations/circulation/enumAndChron") == ["št. 1-5_7", "št. 8"]


def test_a_volume_and_summaries_in_marc_21():
    record = comarc(
        TITLE, VOLUME, r"997 21 $f2$gts$k1991", r"998 #1 $b50003$gc9$k1976-1988$gtd$k1985-", "998 #1 $b50001"
    )
    assert lines(record, "marc21", "852", "866", "867", "868", library_code="50001") == [
        "852 ## $81$a50001$bČ$cA$hII 5001$p200000240$t2$zRaztrgano$zizšlo 1989",
        "852 ## $82$3supplement$a50001$p2",
        "852 ## $83$a50003",
        "866 #0 $81.1$aSer. 2, Letn. 30 (1990), št. 1-5,7,8",
        "866 #0 $83.1$a1976-1988",
        "867 #0 $82.1$a1991",
        "868 #0 $83.2$a1985-",
    ]


@pytest.mark.parametrize(("subfields", "available", "renewable", "restrictions"), [
    ("", True, True, ""),
    ("$p7", False, False, "unavailable: archive copy"),
    ("$p4", True, False, "reading room only"),
    ("$p3$u14d,0d", True, False, "available, limited period: 14 days; loan 14 days; no renewal"),
    ("$q1", False, False, "on order"),
    ("$q+", False, False, "unavailable: free for exchange"),
    ("$q3$t19980620", False, False, "unavailable: at the bindery"),
])  # fmt: skip
def test_circulation(subfields, available, renewable, restrictions):
    (holding,) = make_renderer().holdings(comarc(f"996 #1 $f1{subfields}"))
    (found,) = holding.circulations
    assert (found.available_now, found.renewable, found.restrictions) == (available, renewable, restrictions)


def test_a_reproduction_in_a_jacket():
    (holding,) = make_renderer().holdings(comarc("996 #1 $f1$gtra$sb"))
    assert (holding.reproduction_note, holding.binding) == ("reproduction", "soft cover with jacket")


def test_among_several_libraries_copies_belong_to_the_one_that_counts_them():
    summaries = ("998 ## $b50001$c2/0,0/0,0,0,0,+0-0,0/0,0,0", "998 ## $b50003$c0/1,0/0,0,0,0,+0-0,0/0,0,0")
    holdings = make_renderer().holdings(comarc("996 #1 $f1$p4", *summaries))
    assert [(holding.nuc_code, holding.availability) for holding in holdings] == [
        ("50003", "reading room only"),
        ("50001", "2 for loan"),
    ]


def test_what_does_not_parse_is_passed_on_as_text_with_a_warning():
    report = Report()
    record = comarc(r"997 01 $f7$k199O$mšt.\5-3$q77$uweek", "998 #1 $b1$cmany$k1990-1980")
    volume, summary = make_renderer(remarks=report).holdings(record)
    assert (volume.enum_and_chron, summary.enum_and_chron, summary.availability) == (
        "199O, št. 5-3",
        "1990-1980",
        "many",
    )
    assert [(unit.item_id, unit.restrictions) for unit in volume.circulations] == [
        ("7", "unavailable: 77; week")
    ]
    assert sorted(warning[:4] for warning in report.take_warnings()) == [
        "997k",
        "997m",
        "997q",
        "997u",
        "998c",
        "998k",
    ]


def test_no_cap_on_copies():
    record = comarc(TITLE, *(f"996 #1 $f{number}" for number in range(1, 3001)))
    assert len(xml(record, "opac").findall("holdings/holding")) == 3000
    assert len(xml(record, "marc21").findall("{*}datafield[@tag='852']")) == 3000


@pytest.mark.parametrize(("opac_format", "title_tag"), [("marc21", "245"), ("unimarc", "200")])
def test_the_record_inside(opac_format, title_tag):
    opac = make_renderer(opac_format=opac_format).opac(comarc(TITLE, "996 #1 $f1"))
    inside = pymarc.Record(opac.record, force_utf8=True)
    assert (opac.format, len(opac.holdings), inside[title_tag]["a"][:4]) == (opac_format, 1, "Zvon")
    assert "852" not in inside


def test_local_fields_of_unimarc_are_not_holdings():
    assert make_renderer().holdings(unimarc(TITLE, "996 #1 $f1")) == []
