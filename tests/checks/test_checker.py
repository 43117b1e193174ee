import pytest
from hypothesis import given
from hypothesis import strategies as st

from comarc_server.checks.checker import Checker
from comarc_server.checks.field_list import load_field_list
from comarc_server.checks.findings import load_checks
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.records.reading import read_records
from comarc_server.rules import CONFIG
from comarc_server.settings.database import DatabaseSettings
from tests.checks.cases import ACROSS, ALONE, OPEN
from tests.support.comarc import BOOK, SERIAL, label, record
from tests.support.requirements import shared
from tests.support.validation import check_across

check = Checker(DatabaseSettings()).check


def found(findings):
    return [(finding.check, finding.severity) for finding in findings]


def across(*records):
    return check_across(records)


@pytest.mark.parametrize(
    ("number", "severity", "base", "failing", "passing"), ALONE, ids=[c[0] for c in ALONE]
)
def test_check_of_one_record(number, severity, base, failing, passing):
    assert (number, severity) in found(check(record(base, failing)))
    assert check(record(base, passing)) == []


@pytest.mark.parametrize(
    ("number", "severity", "linking", "other", "failing", "passing"), ACROSS, ids=[c[0] for c in ACROSS]
)
def test_check_across_records(number, severity, linking, other, failing, passing):
    findings = across(record(linking), record(other, failing, id="2"))
    assert found(finding for record_id, finding in findings if record_id == "1") == [(number, severity)]
    assert across(record(linking), record(other, passing, id="2")) == []


def test_every_check_has_a_case_or_a_reason():
    runnable = {number for number, listed in load_checks().checks.items() if not listed.not_run}
    assert runnable - {"B.1.2/11"} == {
        case[0] for case in ALONE + ACROSS
    }  # That one is in cli/test_authorities.py.


def test_every_number_in_the_manuals_tables_is_listed():
    tables = {"B.1.1": range(1, 11), "B.1.2": range(1, 12), "B.1.3": range(23, 65)}
    assert {
        f"{table}/{n}" for table, numbers in tables.items() for n in numbers
    } <= load_checks().checks.keys()


def test_a_later_record_replaces_an_earlier_one_with_its_id():
    copy = "996 #1 [f]100012567"
    assert across(record(BOOK, copy), record(BOOK, copy, id="2"), record(BOOK)) == []


def test_a_deleted_record_with_a_replacement_is_not_checked():
    faulty = "001 ## [a]d  [x]35997440  [b]a  [c]m  [d]0\n200 0# [v]Del 1"  # the manual's example has no 0017
    assert check(record(faulty)) == []
    assert across(record(faulty)) == []
    assert check(record(faulty.replace("[a]d", "[a]n"))) != []


def test_unimarc_is_not_checked():
    assert check(Record(Dialect.UNIMARC, "00000nam  2200000   450 ", (Field("001", data="1"),))) == []


def test_a_record_of_unknown_level_is_not_blamed_for_any_masks_fields():
    assert found(check(record(SERIAL, label(level="x"), "105 ## [a]y"))) == [("B.1.1/2", "F")]


def test_a_subscription_at_home_needs_no_funder():
    subscribed = record(SERIAL, OPEN + "[2]mk")
    assert Checker(DatabaseSettings(country="SI")).check(subscribed) == []
    assert found(Checker(DatabaseSettings(country="RS")).check(subscribed)) == [("H/6", "W")]


def test_a_finding_names_the_subfield_and_the_value():
    (finding,) = check(record(BOOK, "101 0# [a]deu"))
    assert (finding.field, finding.message) == ("101a", "'deu' is not a code of 101a (Language of text)")


def test_the_demo_catalogue_has_no_finding():
    with (CONFIG / "demo.txt").open("rb") as file:
        records = [outcome.record for outcome in read_records(file, "demo")]
    assert len(records) >= 60
    assert [(one.id, finding) for one in records for finding in check(one)] == []
    assert across(*records) == []


def test_real_records_in_comarcs_shape():
    with shared("records/serbian-lines.txt").open("rb") as file:
        first = next(read_records(file, "serbian")).record
    fatal = {(finding.check, finding.field) for finding in check(first) if finding.is_fatal}
    # It has no script of title and no UDC for searching, and 474 is another format's.
    assert fatal == {("B.1.1/5", "100l"), ("B.1.1/5", "675c"), ("B.1.1/8", "474")}


values = st.text("0123456789abcdgkmns?-/,#<>\\{}$ǂ\x98\x9c\n ²", max_size=12)
fields = st.builds(
    Field,
    st.sampled_from(
        [*load_field_list(), *["001", "011", "100", "423", "992", "996", "997", "998"] * 20, "ABC"]
    ),
    st.text(" 0129", min_size=2, max_size=2),
    st.lists(st.tuples(st.sampled_from("abcdefgkmsxy1349"), values), max_size=6).map(tuple),
)


@given(st.lists(fields, max_size=12))
def test_any_record_gives_findings_of_one_line_each(some_fields):
    one = Record(Dialect.COMARC, "", tuple(some_fields))
    for finding in [*check(one), *(finding for _, finding in across(one))]:
        assert finding.check in load_checks().checks
        assert finding.message.isprintable()
