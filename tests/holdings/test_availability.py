import pytest

from comarc_server.holdings.availability import find_availability
from comarc_server.holdings.copies import counts_as_holdings
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.summaries import derive_summary, describe_counts, is_subscribed, parse_counts
from comarc_server.settings.formats import HoldingsSettings
from tests.support.conversion import comarc, field


@pytest.mark.parametrize(("subfields", "counts"), [
    ("$f1", True),
    ("$dn1", True),
    ("$q1", True),
    ("$p4", True),
    ("$f1$q9", False),
    ("$f1$q9<<why>>", False),
    ("$o20200101", False),
    (r"$f1$dlUČB\n1", False),
])  # fmt: skip
def test_what_counts_as_holdings(subfields, counts):
    settings = HoldingsSettings(textbook_stocks=("UČB",))
    assert counts_as_holdings(field(f"996 #1 {subfields}"), settings) is counts


@pytest.mark.parametrize(("subfields", "label", "summary"), [
    ("$f1", "available", "1/0,0/0,0,0,0,+0-0,0/0,0,0"),
    ("$f1$p8$u1m,0d", "available", "1/0,0/0,0,0,0,+0-0,0/0,0,0"),
    ("$f1$p4", "reading room only", "0/1,0/0,0,0,0,+0-0,0/0,0,0"),
    ("$f1$p2", "available, limited period", "0/0,1/0,0,0,0,+0-0,0/0,0,0"),
    ("$f1$p5", "reading room, by permission", "0/0,0/1,0,0,0,+0-0,0/0,0,0"),
    ("$f1$q2$p4", "in process", "0/0,0/0,1,0,0,+0-0,0/0,0,0"),
    ("$f1$p7", "unavailable", "0/0,0/0,0,1,0,+0-0,0/0,0,0"),
    ("$f1$q3$t19980620", "unavailable", "0/0,0/0,0,1,0,+0-0,0/0,0,0"),
    ("$f1$q10", "unavailable", "0/0,0/0,0,1,0,+0-0,0/0,0,0"),
    ("$f1$p1$u0d", "unavailable", "0/0,0/0,0,1,0,+0-0,0/0,0,0"),
    ("$q1", "on order", "0/0,0/0,0,0,1,+0-0,0/0,0,0"),
    ("$f1$q+", "unavailable", "0/0,0/0,0,0,0,+1-0,0/0,0,0"),
    ("$q-", "unavailable", "0/0,0/0,0,0,0,+0-1,0/0,0,0"),
    ("$dn1$p5", "reading room only", "0/0,0/0,0,0,0,+0-0,0/0,1,0"),
])  # fmt: skip
def test_availability_and_its_place_in_the_summary(subfields, label, summary):
    line = f"996 #1 {subfields}"
    assert find_availability(field(line)).label == label
    assert derive_summary(comarc(line), "50001", HoldingsSettings()) == field(f"998 ## $b50001$c{summary}")


def test_no_summary_until_a_copy_counts():
    record = comarc("996 #1 $f1$q9", r"996 #1 $f2$dlBranch\n1")
    assert derive_summary(record, "50001", HoldingsSettings(summarised_sublocations=("Main",))) is None
    assert derive_summary(record, "50001", HoldingsSettings(summarised_sublocations=("Branch",)))


@pytest.mark.parametrize(("value", "words"), [
    ("0/2,0/0,0,0,11,+0-0,0/0,0,0", ["2 for loan in the reading room", "11 on order"]),
    ("0", []),
    ("2,3", ["2 for loan, kept elsewhere", "3 for the reading room, kept elsewhere"]),
])  # fmt: skip
def test_counts_of_a_summary(value, words):
    assert describe_counts(parse_counts(value)) == words


def test_faulty_counts():
    with pytest.raises(StatementError, match="laid out"):
        parse_counts("1/0,0")


def test_an_open_last_run_is_a_subscription():
    assert is_subscribed(field("998 #1 $k1976-1980$k1985-"))
    assert not is_subscribed(field("998 #1 $k1976-1988"))
