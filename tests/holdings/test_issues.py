import pytest
from hypothesis import given
from hypothesis import strategies as st

from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.issues import MAX_ISSUES, parse_numbering


def each(first, last):
    return " ".join(map(str, range(first, last + 1)))


@pytest.mark.parametrize(("binding", "statement", "units"), [
    ("0", r"No.\1-3", "1 2 3"),
    ("0", r"br.\1,3-6+jun+7/8+9-12", "1 3 4 5 6 jun 7/8 9 10 11 12"),
    ("0", r"št.\,3-5", "3 4 5"),
    ("0", r"br.\1/2-5/6", "1/2 3/4 5/6"),
    ("0", r"br.\1-3+4/5", "1 2 3 4/5"),
    ("0", r"No.\5-10,13=20-25,28", "5 6 7 8 9 10 13"),
    ("0", r"št.\501(1.jan)-866(31.dec)", each(501, 866)),
    ("0", r"št.\1-7+[8]+9-12", each(1, 12)),
    ("0", r"št.\1-2#", "1 2"),
    ("0", r"št.\1-4<<Rekl. za št. 5>>", "1 2 3 4"),
    ("0", r"No.\1-24", each(1, 24)),
    ("1", r"br.\1,3-6_jun+7/8_9-12", "1,3-6_jun 7/8_9-12"),
    ("1", r"št.\1-4,6+7-10", "1-4,6 7-10"),
    ("1", r"No.\ 1-4+5;7-10", "1-4 5;7-10"),
    ("2", r"No.\1-24", ""),
    ("2", r"No.\ 1-5;7-10", ""),
    ("2", r"br.\1/2-5/6", ""),
    ("0", "1-2", "1 2"),
    ("0", r"št.\1-3/4", "1 2 3/4"),
    ("0", r"št.\1<glej a\b + 5-9>+2|1(1.-7.maj)", "1 2|1"),
    ("0", r"št.\jan-mar", "jan-mar"),
])  # fmt: skip
def test_loanable_units(binding, statement, units):
    assert parse_numbering(statement).list_units(binding) == tuple(units.split())


def test_caption_alternative_numbers_and_more_to_come():
    found = parse_numbering(r"No.\5-6=20-21#")
    assert (found.caption, found.alternatives, found.more_expected) == ("No.", ("20", "21"), True)


@pytest.mark.parametrize(("statement", "cause"), [
    ("1-3+2", "twice"),
    ("5-3", "ascend"),
    ("4/3-9", "ascend"),
    ("1--3", "an issue is"),
    ("1+", "an issue is"),
    ("1(jan", "an issue is"),
    ("abcdefghijk", "up to 10"),
    (f"1-{MAX_ISSUES + 1}", "at most"),
    ("1-9999999999", "at most"),
])  # fmt: skip
def test_faults_name_their_rule(statement, cause):
    with pytest.raises(StatementError, match=cause):
        parse_numbering(statement)


def test_the_most_issues():
    assert len(parse_numbering(f"1-{MAX_ISSUES}").issues) == MAX_ISSUES


@given(st.text("0129aš-+_,;/=()[]#<>\\|. ²", max_size=20))
def test_any_statement_parses_or_raises_its_own_error(statement):
    try:
        issues = parse_numbering(statement).issues
    except StatementError:
        return
    assert len(set(issues)) == len(issues) > 0
