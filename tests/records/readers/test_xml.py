from xml.sax.saxutils import escape

import pytest

from comarc_server.records.reading import UnreadableFile
from tests.records.samples import BOOK, LEADER, accepted, ids, read, title, xml_book

PREFIXED = xml_book().replace("<", "<m:").replace("<m:/", "</m:")
SLIM = f"""<collection xmlns="http://www.bncf.firenze.sbn.it/unimarc/slim"><rec><lab>{LEADER}</lab>
<cf t="001">1</cf><df t="200" i1="1" i2=" "><sf c="a">Na klancu</sf></df></rec></collection>"""


def sru(data):
    return f"""<zs:searchRetrieveResponse xmlns:zs="http://www.loc.gov/zing/srw/"><zs:records>
    <zs:record><zs:recordData>{data}</zs:recordData><zs:recordPosition>1</zs:recordPosition></zs:record>
    <zs:record><zs:recordData><diagnostic/></zs:recordData></zs:record>
    </zs:records></zs:searchRetrieveResponse>"""


@pytest.mark.parametrize(
    "text",
    [
        xml_book(),
        f'<?xml version="1.0"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">{xml_book()}</collection>',
        f'<m:collection xmlns:m="info:lc/xmlns/marcxchange-v1">{PREFIXED}</m:collection>',
        f"<!-- <old> {xml_book('0')} --><export><day>{xml_book()}</day></export><!-- end -->",
        f'<!DOCTYPE collection SYSTEM "absent.dtd"><collection>{xml_book()}</collection>',
        xml_book(title="<![CDATA[Na]]> <!-- </record> -->klan&#99;u"),
        SLIM,
        sru(xml_book()),
        sru(escape(xml_book())),
        sru(f"<![CDATA[{xml_book()}]]>"),
        f"""<OAI-PMH><ListRecords><record><header status="deleted"/></record>
        <record><header/><metadata>{xml_book()}</metadata></record></ListRecords></OAI-PMH>""",
    ],
)
def test_a_record_is_found_under_any_root(text):
    outcome = accepted(text)
    assert (outcome.record, outcome.warnings) == (BOOK, ())


def test_embedded_data_becomes_subfield_1():
    link = """<datafield tag="461" ind1=" " ind2="0"><embeddeddata><controlfield tag="001">77</controlfield>
    <datafield tag="200" ind1="1" ind2=" "><subfield code="a">Dela</subfield></datafield>
    </embeddeddata></datafield></record>"""
    record = accepted(xml_book().replace("</record>", link)).record
    assert record.field("461").subfields == (("1", "00177"), ("1", "2001 "), ("a", "Dela"))


@pytest.mark.parametrize(
    ("written", "meant", "warning"),
    [
        ("Na\x0b\x01 klancu", "Na klancu", "control characters"),
        ("Na\x0bklancu", "Na klancu", "control characters"),
        ("Na&#x1F; klancu&#27;", "Na klancu", "control characters"),
        ("\n   Na\n   klancu\n  ", "Na klancu", "control characters"),
        ("Tom & Jerry &amp; Co.", "Tom & Jerry & Co.", "bare &"),
    ],
)
def test_damage_is_repaired(written, meant, warning):
    outcome = accepted(xml_book(title=written))
    assert title(outcome) == meant
    assert [warning in text for text in outcome.warnings] == [True]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (xml_book("2", "a < b"), "not well-formed"),
        (xml_book("2").replace("</record>", ""), "not closed"),
        (xml_book("2").replace("<record>", ""), "outside any record"),
        (xml_book("2").replace('tag="200"', 'tag="20"'), "'20' is not a tag"),
        (xml_book("2").replace(' code="a"', ""), "code is missing"),
        (f"<record><leader>{LEADER}</leader></record>", "no fields"),
        (xml_book("2").replace("<leader>", "<leader>LDR "), "is not a leader"),
    ],
)
def test_a_bad_record_does_not_cost_the_next(bad, reason):
    outcomes = read(f"<collection>{xml_book('1')}{bad}{xml_book('3')}</collection>")
    assert ids(outcomes) == ["1", None, "3"]
    assert reason in outcomes[1].reason
    assert outcomes[1].raw.strip() == bad.strip().encode()


def test_text_outside_any_subfield_is_kept():
    outcome = accepted(xml_book().replace("</subfield>", "</subfield> roman "))
    assert sorted(outcome.record.values("200", "a")) == ["Na klancu", "roman"]
    assert "outside any subfield" in outcome.warnings[0]


def test_rejected_records_can_be_repaired_and_read_again():
    bad = PREFIXED.replace("Na klancu", "a < b")
    rejects = b"".join(outcome.raw for outcome in read(f'<c xmlns:m="urn:m">{bad}{bad}</c>'))
    assert [title(outcome) for outcome in read(rejects.replace(b"a < b", b"a &lt; b"))] == ["a < b"] * 2


def test_entities_are_never_expanded(tmp_path):
    (tmp_path / "private").write_text("private")
    doctype = f"""<!DOCTYPE collection [<!ENTITY own "text"> <!ENTITY whole '{xml_book("9")}'>
    <!ENTITY file SYSTEM "{(tmp_path / "private").as_uri()}">]>"""
    records = xml_book("1", "&own;") + xml_book("2", "&file;") + xml_book("3")
    outcomes = read(f"{doctype}<collection>{records}&whole;</collection>")
    assert ids(outcomes) == [None, None, "3"]
    assert outcomes[1].reason == "it uses the entity &file; and entities are never expanded"


def test_a_file_cut_between_records_says_so():
    outcomes = read(f"<collection>{xml_book()}")
    assert ids(outcomes) == ["1", None]
    assert "ends without </collection>" in outcomes[1].reason


@pytest.mark.parametrize("text", ["<collection/>", '<m:collection xmlns:m="urn:m">\n</m:collection>'])
def test_an_empty_collection_has_no_records(text):
    assert read(text) == []


@pytest.mark.parametrize(
    ("text", "root"),
    [
        (sru("<dc><title>Na klancu</title></dc>"), "searchRetrieveResponse"),
        ("<collection><book>Na klancu</book></collection>", "collection"),
        ("<table><record><title>Na klancu</title></record></table>", "table"),
    ],
)
def test_other_xml_is_named_by_its_root(text, root):
    with pytest.raises(UnreadableFile, match=f"XML with the root <{root}>"):
        read(text)
