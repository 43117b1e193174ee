import pytest

from comarc_server.records.model import Dialect, Field
from tests.records.samples import (
    CODED,
    accepted,
    book,
    comarc,
    ids,
    iso2709,
    json_book,
    lines_book,
    read,
    title,
    xml_book,
)
from tests.support.conversion import profile

BLANK_HIERARCHY = "00000nam  2200000   450 "
REST = ("100  $c2018$hslv", "2000 $aNa klancu")


@pytest.mark.parametrize(
    "opening",
    [
        ("000  $x1", "001  $an$ba$cm"),
        ("000$x1", "001$an$ba$cm"),
        ("0001", "001  $an$ba$cm"),
        ("0011", "001  $an$ba$cm"),
        ("0011",),
        ("0001",),
        ("000  $x1",),
        ("000  $x1", "0011"),
    ],
)
def test_every_layout_of_comarc_in_iso_2709_gives_one_record(opening):
    outcome = accepted(iso2709(*opening, *REST, leader=BLANK_HIERARCHY))
    dates = Field("100", subfields=(("c", "2018"), ("h", "slv")))
    assert outcome.record == comarc(dates, Field("200", "0 ", (("a", "Na klancu"),)))
    assert outcome.warnings == ()


def test_the_dialect_is_found_for_each_record():
    local = iso2709("0012", f"100  $a{CODED}", "2001 $aNaslov", "996 1$dlOD$f120000013")
    outcomes = read(iso2709("000  $x1", *REST) + local)
    assert [outcome.record.dialect for outcome in outcomes] == [Dialect.COMARC, Dialect.UNIMARC]


def test_the_numbers_in_001_are_not_the_id():
    assert accepted("001 ## [a]d [x]77 [e]88\n200 0# [a]Naslov").record.id.startswith("auto")


def test_unimarc_without_a_leader_is_known_by_its_100():
    outcome = accepted(f"001 1\n100    $a {CODED}")
    assert (outcome.record.dialect, outcome.record.leader[5:8]) == (Dialect.UNIMARC, "nam")
    assert "no leader" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("raw", "reason"),
    [
        (iso2709("0011", "0047", "008180412", "852  $aNUK"), "MARC 21 holdings"),
        (iso2709("0011", "008180412", "852  $aNUK", leader="00000nx  a2200000n  4500"), "MARC 21 holdings"),
        (iso2709("0011", "0047", "852  $aNUK", leader="00000cx  a2200000   4500"), "MARC 21 holdings"),
    ],
)
def test_other_formats_are_rejected_by_name(raw, reason):
    assert f"it is a {reason} record" in read(raw)[0].reason


@pytest.mark.parametrize(
    ("raw", "dialect"),
    [
        (iso2709("0011", "008180412", "1001 $aCankar", leader="00000nz  a2200000n  4500"), "marc21"),
        (iso2709("0011", "1001 $aCankar", leader="00000nz  a2200000n  4500"), "marc21"),
        ("001 1\n008 000906n| acannaabn          |n aba      \n100 1  $a Cankar", "marc21"),
        (iso2709("0011", "200 1$aCankar", leader="00000nx  a2200000   45  "), "unimarc"),
        (iso2709("0011", "245  $aCankar$tDela", leader="00000nx  h2200000   45  "), "unimarc"),
        # IdRef has control fields of its own, which a MARC 21 holdings record has too.
        (
            iso2709("0011", "00419840101", "008Td8", "250  $aLes", leader="00000cx  j2200000   450 "),
            "unimarc",
        ),
        ("001 1\n100    $a 19890601afrey50      ba0\n200  1 $a Cankar", "unimarc"),
        ("ID=1\n001 ## [a]n [b]x [c]a\n200 #1 [a]Cankar", "comarc"),
        (iso2709("0011", "100  $ba$cslv", "200 1$aCankar", leader="00000nx  a2200000   450 "), "comarc"),
    ],
)
def test_authority_records_are_recognized(raw, dialect):
    record = read(raw)[0].record
    assert (record.kind, record.dialect, record.id) == ("authority", dialect, "1")


def test_intermarc_is_rejected_by_name():
    raw = iso2709("001FRBNF30000001", "2451 $aLe pont", "280  $a100 p.", leader="00000c0 m 2200000   45a ")
    assert "it is an INTERMARC record" in read(raw)[0].reason


def test_marc21_is_known_by_its_fields_whatever_its_leader_says():
    assert accepted(iso2709("0011", "1001 $aCankar$d1876", "24510$aTitle")).record.dialect is Dialect.MARC21


@pytest.mark.parametrize("marked", ["\x88The \x89end", "\x98The \x9cend", "ǂThe ǂend", "≠The ≠end"])
def test_non_sort_marks_are_one_pair_in_comarc_and_as_loaded_in_unimarc(marked):
    assert title(accepted(iso2709("000  $x1", f"2000 $a{marked}"))) == "\x98The \x9cend"
    assert title(accepted(book(title=marked))) == marked


@pytest.mark.parametrize("text", ["P ≠ NP", "a ≠ b ≠ c", "a≠b, c≠d", "ǂKhomani"])
def test_a_sign_that_is_no_pair_of_marks_stays(text):
    assert title(accepted(f"ID=1\n200 0# [a]{text}")) == text


def test_an_id_from_content_is_the_same_from_every_kind_of_file():
    files = [iso2709("2001 $aNa klancu"), xml_book(""), json_book(""), lines_book("")]
    (made,) = {accepted(content).record.id for content in files}
    assert ids(read(xml_book("", "Na klancu") + xml_book("", "Hlapci"))).count(made) == 1
    assert accepted(files[0]).record.fields[0] == Field("001", data=made)


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ("[a]d [x]35997440", ["35997440"]),
        ("[a]d [x]f29852672", ["29852672"]),
        ("[a]d [x]s1569538,1569794,1570306", ["1569538", "1569794", "1570306"]),
        ("[a]d [x]s 1569538, 1569794", ["1569538", "1569794"]),
        ("[a]d [x]999999999", []),
        ("[a]d [x]sinovi", []),
        ("[a]d", []),
        ("[a]c [x]35997440", []),
    ],
)
def test_what_a_deleted_record_names(codes, expected):
    record = accepted(f"ID=1\n001 ## {codes}").record
    assert profile().dialect_of(record).replacement_ids(record) == expected
