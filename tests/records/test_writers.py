import json
import subprocess

import pymarc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from comarc_server.records.iso2709 import RecordTooLong, write_iso2709
from comarc_server.records.lines import write_lines
from comarc_server.records.marcjson import write_json
from comarc_server.records.marcxml import MARCXCHANGE, MARCXML, write_xml
from comarc_server.records.model import Dialect, Field, Record
from tests.records.samples import BOOK, accepted, comarc, iso2709, json_book, lines_book, read, unimarc
from tests.support.requirements import program
from tests.support.schemas import schema

WRITERS = {
    "iso2709": write_iso2709,
    "xml": lambda record: write_xml(record, MARCXML if record.dialect is Dialect.COMARC else MARCXCHANGE),
    "json": write_json,
    "text": lambda record: f"{write_lines(record)}\n".encode(),
}

AWKWARD = [
    *"$\\#{}[] _=<>&\"'ačЖ\u00a0\u2028\x85",
    "[a]",
    "$a ",
    "{dollar}",
    "  ",
    "]]>",
    "\x98Le \x9c",
    "ID=5",
]
values = st.lists(st.sampled_from(AWKWARD), max_size=5).map("".join)
data_fields = st.builds(
    Field,
    st.sampled_from(["010", "105", "200", "461", "996", "CAT"]),
    st.text(" 01|#_\\$a[{", min_size=2, max_size=2),
    st.lists(st.tuples(st.sampled_from("ab19A"), values.filter(str.strip)), min_size=1, max_size=3).map(
        tuple
    ),
)
control_fields = st.builds(Field, st.just("005"), data=values.filter(bool))
fields = st.tuples(st.lists(control_fields, max_size=1), st.lists(data_fields, max_size=4))


@settings(max_examples=800)
@given(st.sampled_from(list(WRITERS)), st.sampled_from([comarc, unimarc]), fields)
def test_what_is_written_reads_back_identical(serialization, make, fields):
    record = make(*fields[0], *fields[1])
    for outcome in (outcomes := read(WRITERS[serialization](record) * 2)):
        assert (outcome.record.dialect, outcome.record.fields) == (record.dialect, record.fields)
        assert (outcome.record.leader[5:12], outcome.warnings) == (record.leader[5:12], ())
    assert len(outcomes) == 2


def test_the_layouts():
    assert write_iso2709(BOOK) == iso2709("0011", "2001 $aNa klancu")
    assert write_lines(BOOK) + "\n" == lines_book()
    assert json.loads(write_json(BOOK)) == json.loads(json_book())


def test_comarc_has_a_leader_only_in_iso_2709():
    assert write_iso2709(comarc())[5:8] == b"nam"
    assert write_xml(comarc()).startswith(f'<record xmlns="{MARCXML}"><datafield tag="000"'.encode())
    assert list(json.loads(write_json(comarc()))) == ["fields"]


LONG = Field("327", "1 ", (("0", "Vsebina:"), ("a", "čž" * 6000), ("a", "Ђурђев дан " * 900), ("z", "slv")))


@pytest.mark.parametrize(("charset", "yaz_name"), [("utf-8", "utf8"), ("marc-8", "marc8")])
def test_a_long_field_is_split_between_characters(charset, yaz_name, tmp_path):
    (tmp_path / "long.mrc").write_bytes(raw := write_iso2709(unimarc(LONG), charset))
    parts = pymarc.Record(raw, force_utf8=charset == "utf-8").get_fields("327")
    assert len(parts) > 3
    assert "".join(value for part in parts for _, value in part.subfields) == "".join(LONG.values("0az"))
    command = [program("yaz-marcdump", "yaz"), "-n", "-f", yaz_name, "-t", "utf8", tmp_path / "long.mrc"]
    assert subprocess.run(command, capture_output=True, check=True).stdout == b""


def test_comarc_joins_a_split_field_again():
    record = comarc(LONG, LONG.with_subfields([("a", "x" * 5000)] * 3), Field("327", "1 ", (("a", "Konec"),)))
    assert accepted(write_iso2709(record)).record == record


@pytest.mark.parametrize(("size", "parts"), [(9_999, 1), (10_000, 2)])
def test_the_longest_field(size, parts):
    note = Field("330", subfields=(("a", "x" * (size - 5)),))
    assert len(pymarc.Record(write_iso2709(unimarc(note))).get_fields("330")) == parts


def test_the_longest_record():
    notes = [Field("330", subfields=(("a", "x" * length),)) for length in [9_000] * 11 + [755]]
    assert len(write_iso2709(unimarc(*notes))) == 99_999
    with pytest.raises(RecordTooLong, match="record 1 needs 100,000 bytes"):
        write_iso2709(unimarc(*notes[:-1], Field("330", subfields=(("a", "x" * 756),))))


def test_a_diacritic_stays_out_of_the_subfield_code():
    raw = write_iso2709(unimarc(Field("200", "1 ", (("a", "\u0301č"),))), "iso5426")
    assert b"\x1fa&#x0301;\xcfc\x1e" in raw


ODD = Record(
    Dialect.UNIMARC,
    "     nam|#22     |n 450 ",
    (Field("200", "|#", (("a", "<&>\x00\x1b\ufffe\r"), ("@", ""))), Field("001", data="1\x01")),
)


def test_marcxml_gives_way_to_its_schema():
    element = etree.fromstring(write_xml(ODD))
    schema("marc/MARC21slim.xsd").assertValid(element)
    assert element[0].text == "00000nam  2200000 n 4500"
    assert (element[2].get("ind1"), element[2].get("ind2")) == (" ", " ")


def test_marcxchange_keeps_what_marcxml_cannot():
    element = etree.fromstring(write_xml(ODD, MARCXCHANGE))
    schema("marc/marcxchange-2-0.xsd").assertValid(element)
    assert element[0].text == "00000nam|#2200000|n 450 "
    assert (element[2].get("ind1"), element[2].get("ind2")) == ("|", "#")


def test_xml_is_well_formed_whatever_the_text():
    assert etree.fromstring(write_xml(ODD))[2][0].text == "<&>\ufffd\ufffd\ufffd\r"
