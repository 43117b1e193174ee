"""What a query becomes, as YAZ's test server logs it. The numbers are those of Bib-1."""

import re

import pytest

from comarc_server.api import ComarcError, fetch
from tests.support.server import until


@pytest.fixture
def sent(ztest, ztest_folder, named):
    def send(query, language="cobiss", scheme="", settings=""):
        def list_logged():
            log = (ztest_folder / "log").read_text(encoding="latin-1")
            return re.findall(r"(?:RPN @attrset Bib-1|cql:) (.*)\n", log)

        before = len(list_logged())
        fetch("there", query, language=language, limit=0, config=named(f"{scheme}{ztest}/Default", settings))
        return until(lambda: list_logged()[before:])[0].strip()

    return send


@pytest.mark.parametrize(
    ("language", "query", "pqf"),
    [
        ("cobiss", "klancu", "@attr 1=1016 klancu"),
        ("cobiss", "klancu/TI AND cankar/AU", "@and @attr 1=4 klancu @attr 1=1003 cankar"),
        ("cobiss", "klan*/TI NOT hlapci/TI", "@not @attr 1=4 @attr 5=1 klan @attr 1=4 hlapci"),
        ("cobiss", "TI=Na klancu", '@attr 1=4 @attr 4=1 @attr 6=3 "Na klancu"'),
        ("cobiss", "AU=Cankar, I*", '@attr 1=1003 @attr 3=1 @attr 4=1 @attr 5=1 "Cankar, I"'),
        ("cobiss", "BN=978-0-306-40615-7", "@attr 1=7 978-0-306-40615-7"),
        ("cobiss", "PY=1990:1995", "@and @attr 1=31 @attr 2=4 1990 @attr 1=31 @attr 2=2 1995"),
        ("cobiss", "most/1945", "@and @attr 1=1016 most @attr 1=31 1945"),
        ("cql", 'dc.title any "most klancu"', "@or @attr 1=4 most @attr 1=4 klancu"),
        ("cql", 'dc.title adj "na klancu"', '@attr 1=4 @attr 4=1 "na klancu"'),
        (
            "cql",
            "bath.isbn=0306406152 and dc.date<2000",
            "@and @attr 1=7 0306406152 @attr 1=31 @attr 2=1 2000",
        ),
        ("pqf", "@attr 1=1211 @attr 4=2 12345", "@attr 1=1211 @attr 4=2 12345"),
    ],
)
def test_each_language_goes_as_plain_bib1(sent, language, query, pqf):
    assert sorted(sent(query, language).split()) == sorted(pqf.split())


@pytest.mark.parametrize(
    ("language", "query", "cql"),
    [
        ("cobiss", "klancu", "klancu"),
        ("cobiss", "klan*/TI AND cankar/AU", "dc.title = klan* and dc.creator = cankar"),
        ("cobiss", "a OR b AND c", "a or (b and c)"),
        ("cobiss", "TI=Na klancu", 'dc.title == "Na klancu"'),
        ("pqf", '@attr 1=4 @attr 4=1 "na klancu"', 'dc.title adj "na klancu"'),
        ("pqf", '@attr 1=4 "a\\" or b"', 'dc.title all "a\\" or b"'),
        ("cql", "alma.isbn=0306406152", "alma.isbn = 0306406152"),
    ],
)
def test_each_language_goes_as_plain_cql(sent, language, query, cql):
    assert sent(query, language, "http://") == cql


def test_a_target_s_settings_change_indexes_and_attributes(sent):
    settings = 'indexes = { BN = 1007 }\nattributes = { "1=4" = "1=5 2=3", "6=3" = "" }'
    assert sent("BN=0306406152", settings=settings) == "@attr 1=1007 0306406152"
    assert set(sent("TI=Most", settings=settings).split()) == {"@attr", "1=5", "2=3", "4=1", "Most"}
    assert sent("BN=0306406152", scheme="http://", settings='indexes = { BN = "alma.isbn" }').startswith(
        "alma.isbn"
    )


@pytest.mark.parametrize(
    ("scheme", "language", "query", "named_cause"),
    [
        ("", "cobiss", "na (W) klancu", "proximity"),
        ("", "cobiss", "most/MON", "/MON"),
        ("", "cobiss", "TD=1.01", "TD"),
        ("", "cobiss", "kl*cu", "inside a term"),
        ("", "cql", "most sortBy dc.title", "sortBy"),
        ("", "cql", "dc.title =/stem most", "/stem"),
        ("", "cql", "mo?t", "mask"),
        ("http://", "pqf", "@attr 1=4 @attr 5=102 m.st", "5=102"),
        ("http://", "pqf", "@prox 0 1 1 2 k 2 na klancu", "@prox"),
    ],
)
def test_what_a_target_could_not_express_is_refused_by_name(ztest, scheme, language, query, named_cause):
    with pytest.raises(ComarcError, match=re.escape(named_cause)):
        fetch(f"{scheme}{ztest}/Default", query, language=language)


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("nowhere", "there is no target nowhere"),
        ("ftp://127.0.0.1/a", "is not an address"),
        ("127.0.0.1:port/a", "is not an address"),
        ("http://user:secret@127.0.0.1/a", "takes no log-in"),
    ],
)
def test_a_wrong_address_is_named(target, cause):
    with pytest.raises(ComarcError, match=cause):
        fetch(target, "most")
