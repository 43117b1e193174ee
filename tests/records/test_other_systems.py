"""The files of other library systems, and the faults that their users have reported."""

import pytest

from comarc_server.records.model import Dialect
from comarc_server.records.reading import Rejected, UnreadableFile
from tests.records.samples import CODED, accepted, book, ids, iso2709, read, title
from tests.support.conversion import field
from tests.support.requirements import shared

BISIS = (
    "001  $7ba$ac$ba$cm$d0$e1|010  $a$b|2000 $aŠuma i reka$e$fAna Primerić|464 0$1\r\n"
    "001  $7ba$ac$ba$cm$d0$e2|2000 $aZimska\npriča\r\n"
).translate(str.maketrans("$|", "\x1f\x1e"))
BISIS_JSON = """{"recordID": 7, "fields": [
  {"name": "001", "ind1": " ", "ind2": " ", "subfields": [{"name": "c", "content": "m"}]},
  {"name": "200", "ind1": "1", "ind2": " ", "subfields": [{"name": "a", "content": "Zimska priča"}]},
  {"name": "423", "ind1": " ", "ind2": " ", "subfields": [{"name": "1", "content": "", "secField":
    {"name": "200", "ind1": "0", "ind2": " ", "subfields": [{"name": "a", "content": "Pogovor"}]}}]}]}"""
IRBIS = "#920: PAZK\n#10: ^A5-00-000000-1\n#101: rus\n#200: ^AЗимний сад^FА. Примерова\n#331: О саде\n#903: 84/П1\n*****\n"
ALEPH = """\
000000001 FMT   L BK
000000001 LDR   L ^^^^^nam0^22^^^^^^^^450^
000000001 100   L $$a20200101d2001^^^^m^^y0rumy50^^^^^^ba
000000001 2001  L $$aLivada de iarnă$$fAna Exemplu
000000001 330   L $$aPrima^
000000001 330   L $$9^^$$aparte
000000002 LDR   L ^^^^^nam0^22^^^^^^^^450^
000000002 2001  L $$aVara
"""
TURBOMARC = """<collection xmlns="http://www.indexdata.com/turbomarc"><r><l>00000nam0a2200000   450 </l>
<c001>t1</c001><d200 i1="1" i2=" "><sa>Winter orchard</sa><s code="*">odd</s></d200></r></collection>"""
NUMBERED = "1. ID=91\n200 0# [a]Letnja priča\n\n102. ID=92\n200 0# [a]Zimska priča\n"


@pytest.mark.parametrize("saved", [
    str.encode,
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.replace("\r\n", "\n").replace("\n", "\r\n").rstrip().encode(),
])  # fmt: skip
@pytest.mark.parametrize(("text", "dialect", "expected"), [
    (BISIS, Dialect.COMARC, {"1": "Šuma i reka", "2": "Zimska priča"}),
    (BISIS_JSON, Dialect.COMARC, {"7": "Zimska priča"}),
    (IRBIS, Dialect.UNIMARC, {"84/П1": "Зимний сад"}),
    (ALEPH, Dialect.UNIMARC, {"000000001": "Livada de iarnă", "000000002": "Vara"}),
    (TURBOMARC, Dialect.UNIMARC, {"t1": "Winter orchard"}),
    (NUMBERED, Dialect.COMARC, {"91": "Letnja priča", "92": "Zimska priča"}),
])  # fmt: skip
def test_each_loads_however_it_was_saved(text, dialect, expected, saved):
    outcomes = read(saved(text))
    assert {outcome.record.id: title(outcome) for outcome in outcomes} == expected
    assert {outcome.record.dialect for outcome in outcomes} == {dialect}


@pytest.mark.parametrize(("text", "expected"), [
    (BISIS_JSON, "423 ## $12000 $aPogovor"),
    (IRBIS, "010 ## $a5-00-000000-1"),
    (IRBIS, "101 ## $arus"),
    (IRBIS, "330 ## $aО саде"),
    (ALEPH, "100 ## $a20200101d2001####m##y0rumy50######ba"),
    (ALEPH, "330 ## $aPrima parte"),
    (TURBOMARC, "200 1# $aWinter orchard$*odd"),
    (
        "423 ## [1]  {{700 #1  4 070 a Uzorković b Petar }}[1]  {{200 0#  a Sneg i led u 2 čina e ogled o zimi }} ",
        "423 ## $1700 1$4070$aUzorković$bPetar$12000 $aSneg i led u 2 čina$eogled o zimi",
    ),
    ("423 ## [1]  {{200 0#  Pogovor }}[v]3", "423 ## $12000 $aPogovor$v3"),
    ("423 ## [1]  {{200 0#  a Pogovor", "423 ## $1{{200 0#  a Pogovor"),
])  # fmt: skip
def test_fields_arrive_whole(text, expected):
    assert field(expected) in read(text)[0].record.fields


def test_a_bisis_export_that_may_be_cut_short_gets_a_warning():
    whole, cut = (read(text)[-1].warnings for text in (BISIS, BISIS[:-5]))
    assert [warning for warning in cut if warning not in whole] == [
        "the last line has no line end, so the file may be cut short"
    ]


def test_an_irbis_record_without_its_end_is_rejected():
    assert ids(read(IRBIS + IRBIS.removesuffix("*****\n"))) == ["84/П1", None]


def test_the_unused_subfields_of_a_template_are_left_out():
    outcome = accepted("ID=4\n200 0# [a]Priča  [e]  [f]Ana\n464 #0 [1]\n701 #1 [4]  [a]  [b]\n")
    assert outcome.record.fields[1:] == (field("200 0# $aPriča$fAna"),)
    assert outcome.warnings == ("an empty subfield was left out",)


@pytest.mark.parametrize(("text", "id"), [
    ("200 0# [a]Caf&#233;  [e]  [f]Ana\n", "auto481a5cf9a47f37b6"),
    (
        "200 0# [a]Zima\n423 ## [1]  {{700 #1  a Uzorković b Petar }}[1]  {{200 0#  a Pogovor }}\n",
        "auto7cb45ad2804a3cb9",
    ),
])  # fmt: skip
def test_tidying_does_not_change_the_id_that_release_36a7828_made(text, id):
    assert accepted(text).record.id == id


def test_a_pasted_display_is_named():
    with pytest.raises(UnreadableFile, match=r"COBISS's display pasted as text.*export the records"):
        read("1. ID=1234567\n001   an ba cm d0 7ba\n1010  aslv\n2000  aZimska zgodba fAna Primer\n")


def test_an_authority_record_with_a_local_008_is_not_marc_21():
    fields = ("0011", "008Tb5", "100  $a20200101afrey50      ba0", "21002$aExemple")
    (outcome,) = read(iso2709(*fields, leader="00000cx  b22000003  45  "))
    assert (outcome.record.dialect, outcome.record.kind) == ("unimarc", "authority")


def books_in(charset, language, titles):
    return b"".join(
        book(str(n), text, language, encode=lambda raw: raw.encode(charset)) for n, text in enumerate(titles)
    )


@pytest.mark.parametrize(("charset", "language", "titles"), [
    ("windows-1256", "per", ["باغ زمستان", "تاريخ کتابخانه ها", "داستان کوتاه"]),
    ("iso-8859-6", "ara", ["حديقة الشتاء", "تاريخ الأدب العربي", "قصص قصيرة"]),
    ("windows-1255", "heb", ["גן החורף", "תולדות הספרות העברית", "סיפורים קצרים"]),
    ("cp862", "heb", ["גן החורף", "תולדות הספרות העברית", "סיפורים קצרים"]),
    ("cp874", "tha", ["สวนฤดูหนาว", "ประวัติศาสตร์วรรณคดีไทย", "เรื่องสั้น"]),
    ("euc_jp", "jpn", ["冬の庭", "日本文学の歴史", "短編小説集"]),
    ("gbk", "chi", ["冬天的花园", "中国文学史", "短篇小说"]),
    ("koi8-u", "ukr", ["Історія української літератури", "Оповідання і повісті", "Київ"]),
])  # fmt: skip
def test_other_scripts_are_read_rightly_or_asked_about(charset, language, titles):
    try:
        found = list(map(title, read(books_in(charset, language, titles))))
    except UnreadableFile as error:
        found = "--encoding" in str(error) and list(
            map(title, read(books_in(charset, language, titles), encoding=charset))
        )
    assert found == titles


@pytest.mark.parametrize(
    ("sets", "text"), [("010302  ", "\x1bnpOD IGOTO"), ("0103    ", "\x0epOD IGOTO\x0f")]
)
def test_cyrillic_behind_iso_2022_escapes_is_rejected_with_that_reason(sets, text):
    (outcome,) = read(iso2709("0011", f"100  $a{CODED[:26]}{sets}ca", f"2001 $a{text}"))
    assert "ISO 2022" in outcome.reason


@pytest.mark.parametrize(
    ("sets", "text", "count"), [("0103", "Čas", 1), ("0103", "Cas", 0), ("50  ", "Čas", 0)]
)
def test_utf_8_that_declares_another_set_is_counted(sets, text, count):
    outcome = accepted(iso2709("0011", f"100  $a{CODED[:26]}{sets}    ba", f"2001 $a{text}"))
    assert (title(outcome), len(outcome.warnings)) == (text, count)


@pytest.mark.parametrize(("typed", "meant"), [
    ("Caf&#233;", "Café"), ("Caf&#xE9;", "Café"), ("Caf&eacute;", "Café"), ("L&#39;eau", "L'eau"),
    ("R&D; &lt;b&gt; &amp; &#60; &#0;", "R&D; &lt;b&gt; &amp; &#60; &#0;"),
])  # fmt: skip
def test_character_references(typed, meant):
    outcome = accepted(book(title=typed))
    assert (title(outcome), bool(outcome.warnings)) == (meant, typed != meant)


@pytest.mark.parametrize(("name", "count"), [
    ("bnf-parallel-scripts.mrc", 148), ("russian-articles.mrc", 23), ("romania.mrc", 10),
    ("serbian-export.txt", 18), ("serbian-embedded.txt", 4),
])  # fmt: skip
def test_real_files(name, count):
    outcomes = read(shared(f"more-records/unimarc/{name}").read_bytes())
    assert [outcome for outcome in outcomes if isinstance(outcome, Rejected)] == []
    assert len(set(ids(outcomes))) == count
