"""The three query languages, on one small catalogue."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from comarc_server.query.refusal import Problem, Refusal

RECORDS = {
    "1": "100 ## [c]1902 | 101 0# [a]slv | 200 0# [a]Na klancu [e]roman o revščini | 210 ## [a]Ljubljana"
    " | 330 ## [a]Francka teče za vozom | 606 ## [a]Revščina [y]Slovenija | 700 #1 [a]Cankar [b]Ivan [f]1876-1918 [4]070",
    "2": "100 ## [c]1910 | 101 0# [a]slv | 200 0# [a]Hlapci [e]drama | 210 ## [a]Celovec | 700 #1 [a]Cankar [b]Ivan [4]070",
    "3": "100 ## [c]1995 | 101 0# [a]ger | 200 0# [a]Klancu na robu | 210 ## [a]Klagenfurt"
    " | 700 #1 [a]Cankar [b]Izidor [4]070 | 702 #1 [a]Kos [b]Ivan [4]730",
    "4": "100 ## [c]2000 | 101 0# [a]eng | 200 0# [a]Pride and prejudice | 225 1# [a]Velika prva ljubav [e]zbirka"
    " | 610 0# [a]Revščina | 710 02 [a]Društvo Ivan Cankar",
    "5": "001 ## [a]n [b]a [c]s | 011 ## [e]0317-8471 | 100 ## [c]1990 | 200 1# [a]Nova slovenska gramatika"
    " | 225 1# [a]Velika [e]ljubav | 021 ## [b]77",
    "6": "001 ## [a]n [b]a [c]a [t]1.04 | 011 ## [a]0317-8471 | 200 0# [a]Quo vadis? [e]TCP/IP (uvod)",
}  # fmt: skip


@pytest.fixture(scope="module")
def shelf(shelve):
    return shelve(RECORDS)


@pytest.mark.parametrize(
    ("cobiss", "cql", "pqf", "ids"),
    [
        ("cankar", "cankar", "cankar", "4 3 2 1"),
        ("ivan cankar/AU", 'bath.personalName="ivan cankar"', '@attr 1=1 "ivan cankar"', "3 2 1"),
        ("ivan cankar/AU,CB", 'dc.creator all "ivan cankar"', '@attr 1=1003 @attr 4=6 "ivan cankar"', "4 3 2 1"),
        ('"na klancu"/TI', 'dc.title adj "na klancu"', '@attr 1=4 @attr 4=1 "na klancu"', "1"),
        ("(hlapci or robu)/TI", 'title any "hlapci robu"', '@attr 1=4 @attr 4=105 "hlapci robu"', "3 2"),
        ("TI=Na klancu", 'dc.title == "Na klancu"', '@attr 1=4 @attr 6=3 "Na klancu"', "1"),
        ("TI=Na klancu", 'cobiss.TI="Na klancu"', '@attr 1=TI "Na klancu"', "1"),
        ("TI=klancu", "TI=klancu", "@attr 1=5023 klancu", ""),
        ("klancu/TI", "TI all klancu", "@attr 1=TI @attr 4=2 klancu", "3 1"),
        ("TI=klancu *", 'dc.title="^klancu"', "@attr 1=4 @attr 3=1 @attr 4=1 klancu", "3"),
        ("TI=na kla*", 'dc.title="^na kla*"', '@attr 1=4 @attr 3=1 @attr 5=1 "na kla"', "1"),
        ("TI=*gramatika", 'dc.title=="*gramatika"', "@attr 1=4 @attr 6=3 @attr 5=2 gramatika", "5"),
        ("TI=* klancu", 'dc.title="klancu^"', "@attr 1=4 @attr 3=4 klancu", "1"),
        ("kla* rob*/TI", 'dc.title="kla* rob*"', '@attr 1=4 @attr 4=6 @attr 5=1 "kla rob"', "3"),
        ('"na kla*"/TI', 'dc.title adj "na kla*"', '@attr 1=4 @attr 4=1 @attr 5=1 "na kla"', "1"),
        ("*lanc*/TI", "dc.title=*lanc*", "@attr 1=4 @attr 5=3 lanc", "3 1"),
        ("h*ci/TI", "dc.title=hl?pci", "@attr 1=4 @attr 5=104 hl#p?", "2"),
        ("h*ci/TI", "dc.title=h*ci", "@attr 1=4 @attr 5=101 h#ci", "2"),
        ("TI=Quo vadis?", 'dc.title=="Quo vadis?"', '@attr 1=4 @attr 6=3 "Quo vadis?"', "6"),
        ("cankar/AU NOT hlapci", "AU all cankar not hlapci", "@not @attr 1=1 cankar hlapci", "3 1"),
        ("PY=1910:1995", 'dc.date within "1910 1995"', "@and @attr 1=30 @attr 2=4 1910 @attr 1=30 @attr 2=2 1995", "3 5 2"),
        ("PY=1996:", "dc.date > 1995", "@attr 1=31 @attr 2=5 1995", "4"),
        ("PY=:1909", "dc.date < 1910", "@attr 1=31 @attr 2=1 1910", "1"),
        ("PY=:1909 or PY=1911:", "dc.date <> 1910", "@attr 1=31 @attr 2=6 1910", "4 3 5 1"),
        ("PY=199*", "dc.date=199?", "@attr 1=31 @attr 4=1 @attr 5=1 199", "3 5"),
        ("AU=Kos*", "AU >= d", "@attr 1=AU @attr 2=4 d", "3"),
        ("na(2W)robu/TI", "title=na prox/distance<=2/ordered title=robu", "@attr 1=4 @prox 0 2 1 2 k 2 na robu", "3"),
        ("na(1N)klancu/TI", "title=na prox title=klancu", "@attr 1=4 @prox 0 1 0 2 k 2 na klancu", "3 1"),
        ("Velik*(s)ljubav*/CL", "CL all velik* prox/unit=sentence CL all ljubav*", "@attr 1=5 @attr 5=1 @prox 0 0 0 3 k 9 velik ljubav", "4"),
        ("Velik*(F)ljubav*/CL", "CL all velik* prox/unit=element CL all ljubav*", "@attr 1=5 @attr 5=1 @prox 0 0 0 3 k 8 velik ljubav", "4 5"),
        ("AU=Kos, Ivan (W) AC=730", 'AU="Kos, Ivan" prox AC=730', '@prox 0 1 1 2 k 2 @attr 1=AU "Kos, Ivan" @attr 1=AC 730', "3"),
        ("revščina/SU", "dc.subject=revscina", "@attr 1=21 revščina", "4 1"),
        ("SP=0317-8471", "bath.issn=03178471", "@attr 1=8 @attr 5=1 0317-8471", "5"),
        ("TD=1.04", "TD=1.04", "@attr 1=TD 1.04", "6"),
        ("na klancu : roman/TI", 'dc.title="na klancu : roman"', '@attr 1=4 "na klancu : roman"', "1"),
        ("hlapci/1910", "hlapci and LIMIT=1910", "@and hlapci @attr 1=LIMIT 1910", "2"),
        ("cankar/1903:1995", "cankar and LIMIT=1903:1995", "@and cankar @attr 1=LIMIT 1903:1995", "3 2"),
        ("1995:/PY", "dc.date >= 1995-01-01", "@attr 1=31 @attr 2=4 1995-01", "4 3"),
        ("ID=3", "rec.id=3", "@attr 1=12 @attr 4=1 3", "3"),
        ("cankar/MON/1900:1950", "cankar and LIMIT=MON and dc.date<=1950", "@and @and cankar @attr 1=LIMIT MON @attr 1=31 @attr 2=2 1950", "2 1"),
        ("LIMIT=MON or LIMIT=NOMON", "cql.allRecords=1", '@attr 1=_ALLRECORDS @attr 2=103 ""', "4 3 5 2 1 6"),
    ],
)  # fmt: skip
def test_one_question_gives_the_same_ids_in_the_same_order(shelf, cobiss, cql, pqf, ids):
    assert shelf.ids(cobiss) == shelf.ids(cql, "cql") == shelf.ids(pqf, "pqf") == ids.split()


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("select Cankar", "1 2 3 4"),
        ("hlapci OR cankar AND robu", "2 3"),
        ("(hlapci oR cankar) and robu", "3"),
        ("cankar NOT hlapci AND ivan/AU", "1 3"),
        ("cankar NOT na klancu/TI", "2 4"),
        ("hlapci or ivan/TI", "2"),
        ("cankar/AU klancu/TI", "1 3"),
        ("cankar (robu or drama)/TI", "2 3"),
        ("(Celovec or Klagenfurt)/PP", "2 3"),
        ("(cankar/AU and (robu or roman))/TI", "1 3"),
        ("(na or nova)(W)(klancu or slovenska)/TI", "1 5"),
        ("na()klancu()roman/TI/MON", "1"),
        ("robu(2W)klancu", ""),
        ("klancu(2W)robu", "3"),
        ("klancu(W)robu", ""),
        ("robu(2n)klancu", "3"),
        ("na(1N)na", ""),
        ("hlapci or (ID=1)/MON", "1 2"),
        ('TI="Pride and prejudice"', "4"),
        ('TI="Pride and pre"*', "4"),
        ("TI=TCP/IP (uvod)", "6"),
        ("TCP/IP", "6"),
        ("OR=77", "5"),
        ("hlapci OR OR=77", "2 5"),
        ("LA=(ger or eng)", "3 4"),
        ("(AU=Cankar, Iv*) TI=Hlapci", "2"),
        ("AU=Cankar* TI=Hlapci", "2"),
        ("KW=ivan hlapci", "2"),
        ("Cankar - Hlapci / drama ...", "2"),
        ("& (hlapci) ; /MON", "2"),
        ("- : ;", ""),
        ("hlapci and -", ""),
    ],
)
def test_the_command_language(shelf, query, ids):
    assert shelf.finds(query) == ids


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("hlapci or cankar and robu", "3"),
        ("ivan cankar hlapci", "2"),
        ('>x="info:srw/cql-context-set/1/dc-v1.1" x.title=hlapci', "2"),
        ('>"info:srw/cql-context-set/1/dc-v1.1" creator=kos', "3"),
        ("srw.serverChoice scr hlapci", "2"),
        ("BATH.ISSN=^0317-8471", "5"),
        ('dc.title="^hlapci^"', "2"),
        ('dc.title any "^hlapci ^robu"', "2"),
        ('dc.title any "hlapci ^na"', "1 2"),
        ('dc.title all "klancu ^na"', "1"),
        ('dc.title all "^klancu robu - na"', "3"),
        ('dc.title all "^na robu"', ""),
        ('>c="info:srw/cql-context-set/1/cql-v1.2" dc.title c.any "hlapci robu"', "2 3"),
        ('dc.title="quo vadis?"', "6"),
        ("dc.title=hlapc?", "2"),
        ("dc.title=hla?", ""),
        (r"dc.title=hlap\*", ""),
        ("dc.title =/unmasked hlap*", ""),
        ("dc.title =/string klancu", ""),
        ("TI =/word klancu", "1 3"),
        ("HE all izidor", "3"),
        ('HE adj "ivan 1876"', "1"),
        ('dc.description == "Francka teče za vozom"', "1"),
        ('dc.description = "^francka te*"', "1"),
        ('dc.description = "^teče"', ""),
        ('dc.language any "ger eng"', "3 4"),
        ("dc.type=serial", "5"),
        ("dc.date encloses 1910", "2"),
        ("title=klancu prox/distance=2/ordered title=robu", "3"),
        ("title=klancu prox/distance>1 title=na", ""),
    ],
)
def test_cql(shelf, query, ids):
    assert shelf.finds(query, "cql") == ids


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("@attr 1=4 @attr 5=0 @attr 4=6 hlapci", "2"),
        ("@attr 1=4 @attr 5=104 hla?3", "2"),
        ("@attr 1=4 @attr 5=104 hla?2", ""),
        ("@attr 1=1016 @attr 3=1 @attr 4=1 klancu", "3"),
        ("@attr 1=4 @attr 4=108 klancu", ""),
        ("@attr 1=8 978-0-306-40615-7", ""),
        ("@attr 1=31 @attr 2=4 @attr 4=4 the", ""),
        ('@attr 1=8 @attr 2=103 ""', "5"),
        ("@attr 1=4 @prox 1 1 1 2 k 2 na klancu", "3"),
        ("@prox 0 0 0 3 k 7 hlapci cankar", "2"),
        ("@or " * 199 + "@attr 1=7 0306406152 " * 199 + "@attr 1=12 4", "4"),
    ],
)
def test_rpn(shelf, query, ids):
    assert shelf.finds(query, "pqf") == ids


def test_the_words_of_a_list_may_each_be_in_another_of_its_indexes(shelve):
    shelf = shelve(
        {
            "1": "010 ## [a]0-306-40615-2 | 011 ## [e]0317-8471 | 700 #1 [a]Kos [b]Ivan | 712 02 [a]Matica",
            "2": "010 ## [a]0-306-40615-2 | 700 #1 [a]Kos [b]Ivan",
        }
    )
    assert shelf.finds("kos matica/AU,CB") == shelf.finds('@attr 1=1003 "kos matica"', "pqf") == "1"
    assert shelf.finds('dc.creator all "kos matica"', "cql") == "1"
    assert shelf.finds('dc.identifier all "0306406152 0317-8471"', "cql") == "1"
    assert shelf.finds('dc.identifier all "0 306 40615 2 (pbk.)"', "cql") == "1 2"
    assert shelf.finds('dc.creator adj "ivan matica"', "cql") == ""


def test_a_prefix_that_is_indexed_by_word_takes_several_words(shelve):
    shelf = shelve(
        {
            "1": "071 01 [a]CD 123-45 | 215 ## [h]S\u030ct. 3/4 | 996 #1 [r]zelo poško\xaddovan izvod",
            "2": "071 01 [a]CD 123-46 | 215 ## [h]Št. 3 | 996 #1 [r]dober izvod",
        }
    )
    for query in ("IS=3/4", "IS=št. 4", "NP=123-45", "IR=poškodovan izv*"):
        assert shelf.finds(query, staff=True) == "1", query
    assert shelf.finds('IS="3/4"', "cql") == shelf.finds("@attr 1=IS 3/4", "pqf") == "1"
    assert shelf.finds('IS=="3/4"', "cql") == ""


def test_any_takes_an_isbn_as_one_word(shelve):
    shelf = shelve({"1": "010 ## [a]0306406152", "2": "200 0# [a]Zvezek 2", "3": "200 0# [a]Hlapci"})
    assert shelf.finds('cql.anywhere any "0-306-40615-2 hlapci"', "cql") == "1 3"


def test_a_plural_in_brackets_is_part_of_a_phrase(shelve):
    shelf = shelve({"1": "200 0# [a]Politique(s) de la ville | 700 #1 [a]Kos [b]Ivan [4]070"})
    assert shelf.finds("TI=Politique(s) de la ville") == shelf.finds("AU=Kos, Ivan(W) AC=070") == "1"


def test_a_country_is_also_found_by_its_two_letters(shelve):
    shelf = shelve({"1": "102 ## [a]fra", "2": "102 ## [a]srb [b]vj", "3": "102 ## [a]bih [b]rs"})
    assert shelf.finds("CO=FR") == shelf.finds("@attr 1=55 @attr 5=1 FR", "pqf") == "1"
    assert shelf.finds("CO=rs") == "3"


def test_russian_in_cyrillic_finds_russian_in_latin_letters(shelve):
    titles = ["Ščedrin", "Щедрин", "Sʺezd", "Pt. 1", "Път"]
    shelf = shelve({str(id): f"200 0# [a]{title}" for id, title in enumerate(titles, 1)})
    assert shelf.finds("Щедрин") == shelf.finds("TI=ЩЕДР*") == shelf.finds("title=щедрин", "cql") == "1 2"
    assert (shelf.finds("съезд"), shelf.finds("път")) == ("3", "5")


def test_a_result_set_is_an_operand(shelf):
    sets = {"a": shelf.search("cankar/AU")}
    assert shelf.finds("@not @set a hlapci", "pqf", sets=sets) == "1 3"
    assert shelf.finds("cql.resultSetId=a and klancu", "cql", sets=sets) == "1 3"


@pytest.mark.parametrize(
    ("language", "query", "problem", "says"),
    [
        ("cobiss", "TX=a", Problem.INDEX, "did you mean"),
        ("cobiss", "AB=a", Problem.INDEX, "word/AB"),
        ("cobiss", "(a and b)(W)c", Problem.PROXIMITY_OPERAND, "words"),
        ("cobiss", "a/TI(W)b/AU", Problem.PROXIMITY_OPERAND, "one index"),
        ("cql", "dc.titel=a", Problem.INDEX, "dc.title"),
        ("cql", "pica.isb=1", Problem.CONTEXT_SET, "bath"),
        ("cql", '>x="urn:other" x.title=a', Problem.CONTEXT_SET, "dc-v1.1"),
        ("cql", 'dc.title near "a"', Problem.RELATION, "adj"),
        ("cql", "dc.title =/fuzzy a", Problem.RELATION_MODIFIER, "relevant"),
        ("cql", "dc.date within 1990", Problem.TERM, "two values"),
        ("cql", "dc.title > *a", Problem.COMBINATION, "right"),
        ("cql", "a and/rel.combine=sum b", Problem.BOOLEAN_MODIFIER, "none"),
        ("cql", "a prox/unit=chapter b", Problem.PROXIMITY_UNIT, "word"),
        ("cql", "a prox/distance<x b", Problem.PROXIMITY_DISTANCE, "whole number"),
        ("cql", "a sortBy dc.subject", Problem.SORT_KEY, "title"),
        ("cql", "a sortBy dc.title/respectCase", Problem.SORT_MODIFIER, "descending"),
        ("cql", "a sortBy dc.title/missingLow", Problem.SORT_MODIFIER, "descending"),
        ("pqf", "@attr 1=9999 a", Problem.INDEX, "1003"),
        ("pqf", "@attr 2=100 a", Problem.RELATION, "102"),
        ("pqf", "@attr 3=9 a", Problem.POSITION, "1, 2, 3"),
        ("pqf", "@attr 4=103 a", Problem.STRUCTURE, "1, 2"),
        ("pqf", "@attr 5=106 a", Problem.TRUNCATION, "104"),
        ("pqf", "@attr 6=4 a", Problem.COMPLETENESS, "1, 2, 3"),
        ("pqf", "@attr 8=1 a", Problem.ATTRIBUTE_TYPE, "1 to 7"),
        ("pqf", "@attrset exp1 @attr 1=1 a", Problem.ATTRIBUTE_SET, "Bib-1"),
        ("pqf", "@prox 0 1 1 2 k 1 a b", Problem.PROXIMITY_UNIT, "word"),
        ("pqf", "@prox 0 1 1 9 k 2 a b", Problem.PROXIMITY_RELATION, "1 to 6"),
        ("pqf", "@prox 0 2 1 2 k 8 a b", Problem.PROXIMITY_DISTANCE, "the same one"),
        ("pqf", "@set nosuch", Problem.NO_SUCH_RESULT_SET, "nosuch"),
        ("cql", "*a" + "?" * 40 + "b", Problem.TOO_BROAD, "fewer masks"),
    ],
)
def test_each_refusal_is_its_own_and_says_what_would_work(shelf, language, query, problem, says):
    with pytest.raises(Refusal, match=says) as refused:
        shelf.search(query, language)
    assert refused.value.problem is problem


@pytest.mark.parametrize(
    ("language", "query", "column"),
    [
        ("cobiss", "", 1),
        ("cobiss", "cankar AND", 11),
        ("cobiss", "OR cankar", 1),
        ("cobiss", "TI=To be or not to be", 13),
        ("cobiss", "a and (b or c", 7),
        ("cobiss", "a or b)", 7),
        ("cobiss", 'a "b c', 3),
        ("cobiss", "TI=a (b", 6),
        ("cobiss", "a or TI=", 9),
        ("cobiss", "/TI", 1),
        ("cobiss", "AU=Cankar/TI", 10),
        ("cobiss", "ID=12/MON", 6),
        ("cobiss", "a(W)", 5),
        ("cobiss", "a and PY >= 1990", 7),
        ("cql", "dc.title=(", 10),
        ("pqf", "@and a", 7),
    ],
)
def test_a_syntax_error_points_at_its_column(shelf, language, query, column):
    with pytest.raises(Refusal, match=f"^column {column}: ") as refused:
        shelf.search(query, language)
    assert (refused.value.problem, refused.value.column) == (Problem.SYNTAX, column)


def nested(language, levels):
    """A tree of that many levels, in which no operator can be merged with its neighbour."""
    operators = [("and", "or")[level % 2] for level in range(levels - 1)]
    if language == "pqf":
        return "".join(f"@{operator} cankar " for operator in operators) + "cankar"
    return "".join(f"cankar {operator} (" for operator in operators) + "cankar" + ")" * len(operators)


@pytest.mark.parametrize("staff", [False, True])
@pytest.mark.parametrize("language", ["cobiss", "cql", "pqf"])
@pytest.mark.parametrize(
    ("query_of", "limit", "problem", "setting"),
    [
        (nested, 256, Problem.TOO_DEEP, "nesting_levels"),
        (lambda _, size: '"' + " ".join(["cankar"] * size) + '"', 500, Problem.TOO_MANY_TERMS, "query_terms"),
        (lambda _, size: "č" + "a" * (size - 2), 16384, Problem.TOO_LONG, "query_bytes"),
    ],
)
def test_limits_on_a_query(shelf, language, staff, query_of, limit, problem, setting):
    assert len(shelf.search(query_of(language, limit), language, staff=staff)) in (0, 4)
    with pytest.raises(Refusal, match=setting) as refused:
        shelf.search(query_of(language, limit + 1), language, staff=staff)
    assert refused.value.problem is problem


def test_only_so_many_terms_may_each_walk_a_whole_index(shelf):
    assert shelf.finds("*ancu " * 64 + "klan* " * 100) == "1 3"
    with pytest.raises(Refusal, match="64 terms with masks"):
        shelf.search("*ancu " * 65)


def test_a_search_that_takes_too_long_is_refused(shelve):
    assert shelve(RECORDS, "[limits]\nquery_seconds = 60").finds("na(3N)klancu") == "1 3"
    with pytest.raises(Refusal, match="query_seconds"):
        shelve(RECORDS, "[limits]\nquery_seconds = 1e-9").search("na(3N)klancu")


PIECES = [
    *("AU=", "TI=", "PY=", "BN=", "DM=", "ID=", "KW=", "dc.title", "dc.date", "AB", "/TI", "/MON", "/1990:", "(W)", "(3N)"),
    *(" and ", " or ", " not ", " prox", "/distance<", " within ", " any ", " adj ", " sortBy ", "==", "<>", ">"),
    *("@and ", "@attr ", "1=4 ", "1=31 ", "5=104 ", "5=3 ", "3=1 ", "2=4 ", "@prox 0 1 1 2 k 2 ", "@set ", "na", "1990", "٣"),
    *'()"*?^\\=/ ,:-.#čђ\x00\udc80\ufdd0',
]  # fmt: skip


@given(query=st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text())
def test_any_text_is_answered_or_refused(shelf, query):
    for language in ("cobiss", "cql", "pqf"):
        with contextlib.suppress(Refusal):
            assert set(shelf.ids(query, language)) <= set(RECORDS)
        with contextlib.suppress(Refusal):
            assert all(term.count for term in shelf.scan(query, language, before=1, after=1))
