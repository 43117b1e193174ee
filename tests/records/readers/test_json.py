import json

import pytest

from tests.records.samples import BOOK, accepted, ids, json_book, read, title

ONE = json.loads(json_book())


@pytest.mark.parametrize(
    "text",
    [
        json_book() * 2,
        json.dumps([ONE, ONE]),
        json.dumps([ONE, ONE], indent=2, sort_keys=True),
        json.dumps({"total": 2, "records": [ONE, ONE], "next": None}),
        json.dumps([{"_id": {"$oid": "5f"}, "score": 1.5, **ONE}] * 2),
        json.dumps([{"tags": ["new"], **ONE}] * 2),
        json.dumps([{"parsedRecord": {"content": ONE}}] * 2),
    ],
)
def test_layouts(text):
    assert [outcome.record for outcome in read(text)] == [BOOK, BOOK]


def test_a_value_that_looks_like_a_record_is_text():
    assert title(accepted(json_book(title=r"{\"leader\": \u010d}"))) == '{"leader": č}'


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (json_book("2", 'a "quote'), "not well-formed"),
        (json_book("2")[:-6], "not well-formed"),
        (json_book("2").replace('"Na klancu"', "[]"), "field '200' holds something other than text"),
        ('{"leader": "", "fields": 3}', "fields should be a list"),
        # Each version of Python has its own limit, and all are far below this depth.
        pytest.param('{"leader": ' + "[" * 500_000, "nested too deeply", id="deep"),
    ],
)
def test_a_bad_record_does_not_cost_the_next(bad, reason):
    outcomes = read(f"[{json_book('1')},{bad},{json_book('3')}]")
    assert ids(outcomes) == ["1", None, "3"]
    assert reason in outcomes[1].reason
    assert outcomes[1].raw.strip() == bad.strip().encode()


def test_a_record_that_has_lost_its_start_is_not_passed_over():
    bad = json_book("2")[1:]
    outcomes = read(f"[{json_book('1')},{bad},{json_book('3')}]")
    assert ids(outcomes) == [None, "3"]
    assert bad.strip().encode() in outcomes[0].raw


def test_a_file_cut_between_records_says_so():
    outcomes = read(f"[{json_book()},")
    assert ids(outcomes) == ["1", None]
    assert "closing ]" in outcomes[1].reason


def test_an_empty_array_has_no_records():
    assert read("[\n]\n") == []
