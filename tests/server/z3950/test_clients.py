"""What library systems send, replayed through YAZ's ZOOM, which most of them use."""

import pytest

from tests.support.perl import run_perl

KOHA = [
    ('@attr 1=7 @attr 5=1 "978-961-01-0001-0"', {1}),
    ('@attr 1=7 @attr 5=1 "9780740748479"', {2}),  # catalogued as an ISBN-10
    ('@attr 1=8 @attr 5=1 "0353-6564"', {5}),
    ('@attr 1=4 "Na klancu"', {1, 2, 3}),  # all the words, in any order
    ('@attr 1=1003 "Cankar, Ivan"', {1}),
    ('@attr 1=21 "romani"', {1, 2}),
    ('@attr 1=1016 "jesen"', {3}),
    ('@attr 1=1007 "0353-6564"', {5}),
    ('@attr 1=12 "4"', {4}),
    ('@attr 1=31 "2004"', {2}),
    ('@attr 1=16 "821.163"', {1}),  # its Dewey box
    ('@attr 1=16 @attr 2=3 @attr 3=1 @attr 4=1 @attr 5=1 @attr 6=1 "PG1918"', {1}),
    ('@and @attr 1=1003 "Cankar" @attr 1=4 "Na klancu"', {1, 2}),
    ('@attr 4=6 @and @attr 1=1003 "Izidor Cankar" @attr 1=4 "klancu Na"', {2}),
]
KOHA_AUTHORITIES = [
    ('@attr 1=1002 "matica"', {5}),
    ('@attr 1=1 "Cankar"', {1, 2}),
    ('@attr 1=2 "Slovenska matica"', {5}),
    ('@attr 1=3 "Cankar"', set()),
    ('@attr 1=6 "Dnevnik"', set()),
    ('@attr 1=47 "Cankar"', set()),
]
KOHA_EDITOR = [
    ('@and @attr 1=7 "9789610100010" @attr 1=30 "1995"', {1}),
    ('@attr 1=13 "821.163"', {1}),
    ('@attr 1=51 "KL 0601"', {2}),
    ('@attr 1=9 "2004111"', set()),
]
EVERGREEN = [
    ('@attr 1=4 @attr 4=6 @attr 5=1 "na klanc"', {1, 2, 3}),
    ('@attr 1=4 @attr 4=6 @attr 5=0 "na klanc"', set()),
    ('@attr 1=1003 @attr 4=6 @attr 5=0 "ivan cankar"', {1}),
    ('@attr 1=1018 @attr 4=6 @attr 5=1 "obzorja"', {2}),
    ('@attr 1=7 @attr 4=6 @attr 5=0 "9789610100010"', {1}),
    ('@attr 1=8 @attr 4=1 @attr 5=1 "0353-6564"', {5}),
    ('@attr 1=12 @attr 4=1 @attr 5=1 "6"', {6}),
    ('@attr 1=31 @attr 4=1 @attr 5=1 "1988"', {3}),
    ('@attr 1=1007 @attr 4=6 @attr 5=0 "0740748475"', {2}),
    ('@attr 1=1001 @attr 4=1 @attr 5=0 "s"', {5}),
    ("@and @and @attr 1=31 @attr 4=1 1995 @attr 1=4 @attr 4=6 klancu @attr 1=1003 @attr 4=6 cankar", {1}),
]
FOLIO = [("@attr 1=12 7", {7}), ("@attr 1=9 2004111", set()), ("@attr 1=1211 12345", set())]
TELLICO = [
    ("@or @attr 1=7 0740748475 @attr 1=7 9780740748479", {2}),
    ("@or @attr 1=9 2004-111 @attr 1=9 2004000111", set()),
]
PAZPAR2 = [
    ("@and @attr 1=1016 ivan @attr 1=1016 cankar", {1}),
    ("@attr 1=1016 @attr 5=1 cank", {1, 2, 3}),
    ("@attr 1=1016 @attr 5=2 kar", {1, 2}),
    ("@attr 1=1016 @attr 5=3 ankarj", {3}),
    ("@attr 1=1004 preseren", {4}),
    ("@and @attr 1=30 @attr 2=4 1990 @attr 1=30 @attr 2=2 2000", {1, 4, 5}),
]
PMB = [
    ('@attr 1=4 @attr 4=1 "na klancu"', {1, 2}),
    ('@not @attr 1=4 @attr 4=1 "na klancu" @attr 1=1003 @attr 4=1 "izidor"', {1}),
    ('@or @attr 1=7 @attr 4=1 "9789610100010" @attr 1=7 @attr 4=1 "961-01-0001-5"', {1}),
]
SLIMS = [
    ("@or @attr 1=7 9789610100010 @attr 1=8 9789610100010", {1}),
    ("@or @and @attr 1=4 na klancu @and @attr 1=5 na klancu", {1, 2, 3, 4}),
    ("@attr 1=1 @and ivan cankar", {1}),
]
CONNEXION = [("@attr 1=12 @attr 2=3 @attr 4=2 @attr 5=100 3", {3})]
ENDNOTE = [("@attr 1=4 @attr 3=1 @attr 4=1 @attr 5=1 @attr 6=1 klan", {3})]
ALMA = [("@attr 1=1017 dnevnik", {5})]
# CQL that YAZ has turned into RPN, as Metaproxy does.
METAPROXY = [
    ("@attr 1=4 @attr 2=3 @attr 3=3 @attr 4=1 @attr 5=100 @attr 6=1 jesen", {3}),
    ('@attr 1=_ALLRECORDS @attr 2=103 ""', {1, 2, 3, 4, 5, 6, 7}),
]
IRSPY = [
    (f"@attr 1={use} @attr 2=3 @attr 3={position} @attr 4={structure} @attr 5=100 @attr 6=1 the", set())
    for use, position, structure in [
        (1003, 3, 2), (4, 3, 2), (21, 3, 2), (1016, 3, 2), (1007, 1, 1), (31, 1, 4), (7, 1, 1),
    ]
]  # fmt: skip
SEARCHES = [
    *KOHA, *KOHA_AUTHORITIES, *KOHA_EDITOR, *EVERGREEN, *FOLIO, *TELLICO, *PAZPAR2, *PMB, *SLIMS,
    *CONNEXION, *ENDNOTE, *ALMA, *METAPROXY, *IRSPY,
]  # fmt: skip


@pytest.mark.parametrize(("query", "ids"), SEARCHES)
def test_search(found, query, ids):
    assert set(found(query)) == ids


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        pytest.param(
            {"preferredRecordSyntax": "usmarc", "elementSetName": "F"}, "245 10 $a Na klancu", id="Koha"
        ),
        pytest.param(
            {"preferredRecordSyntax": "unimarc", "elementSetName": "F"}, "$a Na klancu $f", id="PMB"
        ),
        pytest.param(
            {"preferredRecordSyntax": "usmarc", "elementSetName": "FI"}, "245 10 $a", id="Evergreen"
        ),
        pytest.param(
            {"preferredRecordSyntax": "xml", "elementSetName": "FI"}, 'tag="245"', id="Evergreen XML"
        ),
        pytest.param({"preferredRecordSyntax": "usmarc", "charset": "UTF-8"}, "245 10 $a", id="FOLIO"),
        pytest.param({}, "syntax=Unimarc", id="Tellico"),
        pytest.param({"preferredRecordSyntax": "xml", "elementSetName": "mods"}, "<mods", id="Tellico MODS"),
        pytest.param({"preferredRecordSyntax": "marc21", "count": 20}, "245 10 $a", id="pazpar2"),
        pytest.param({"preferredRecordSyntax": "opac"}, "<nucCode>50003</nucCode>", id="pazpar2 OPAC"),
        pytest.param(
            {"preferredRecordSyntax": "sutrs", "piggyback": 0}, "Na klancu / Ivan Cankar", id="PMB SUTRS"
        ),
        pytest.param({"preferredRecordSyntax": "usmarc", "elementSetName": "B"}, "245 10 $a", id="EndNote"),
    ],
)
def test_fetch(server, options, expected):
    assert expected in server.zoomsh("search @attr 1=12 1", "show 0 1", **options)


def test_connexion_names_the_database_in_any_case(found):
    assert found("@attr 1=12 1", database="DEFAULT") == [1]


def test_metaproxy_passes_cql_on(found):
    assert found('cql:dc.title adj "na klancu" and dc.creator=izidor') == [2]


def test_an_or_chain_of_200_isbns(found):
    others = [f"@attr 1=7 978000000{number:04}" for number in range(199)]
    assert found("@or " * 199 + " ".join([*others, "@attr 1=7 9789610100010"])) == [1]


def test_the_perl_library_that_koha_uses(server):
    script = """
    use MARC::Record;
    my $connection = ZOOM::Connection->new(shift, 0, preferredRecordSyntax => "USMARC");
    my $hits = $connection->search_pqf('@attr 1=12 4');
    print $hits->size, " ", MARC::Record->new_from_usmarc($hits->record(0)->raw)->field("001")->data;
    print " ", ($connection->scan_pqf('@attr 1=1003 cankar')->term(0))[0];
    eval { $connection->search_pqf('@attr 1=999 x') };
    print " ", $@->code;
    """
    assert run_perl("ZOOM", "libnet-z3950-zoom-perl", script, server.target()) == "1 4 cankar ivan 114"
