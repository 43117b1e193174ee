"""Hints for a query that is valid and finds nothing."""

import pytest

from comarc_server.query.hints import correct_suffix, guess_language


@pytest.mark.parametrize(
    ("query", "language"),
    [
        ("dc.title=klancu", "cql"),
        ("bath.isbn all 123", "cql"),
        ("klancu sortBy year", "cql"),
        ("@attr 1=4 klancu", "pqf"),
        ("@and cankar klancu", "pqf"),
        ("TI=St.Louis or ana@or.si", None),
        ("www.example.org", None),
    ],
)
def test_another_language(query, language):
    assert guess_language(query) == language


@pytest.mark.parametrize(
    ("query", "says"),
    [
        ("klancu/TIT", "did you mean /TI?"),
        ("klancu/title", "did you mean /TI?"),
        ("klancu/TI,AUT", "did you mean /AU?"),
        ("cankar/MONO", "did you mean /MON?"),
        ("slv/LA", "it is a prefix: LA=words"),
    ],
)
def test_a_near_miss_of_a_suffix(shelve, query, says):
    assert says in correct_suffix(query, shelve({"1": "200 0# [a]A"}).database.translator().vocabulary)


def test_right_suffixes_and_fractions_get_no_hint(shelve):
    vocabulary = shelve({"1": "200 0# [a]A"}).database.translator().vocabulary
    assert correct_suffix("klancu/TI,AU/MON 3/4 x/1990", vocabulary) == ""
