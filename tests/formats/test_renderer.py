"""Element sets, character sets, size limits, and records of any shape."""

import subprocess
import sys

import pymarc
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from lxml import etree

from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import field_rules
from comarc_server.conversion.targets import CITATION_FORMATS
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.formats.report import Report
from comarc_server.formats.schemas import find_schema
from comarc_server.records.iso2709 import RecordTooLong
from comarc_server.records.model import Field
from tests.support.conversion import comarc, lines, make_renderer, marc, rendered, unimarc, xml
from tests.support.requirements import program
from tests.support.schemas import schema

BOOK = comarc(
    "010 ## $a0-7407-4847-5",
    "200 0# $aČas",
    "330 ## $aAbstract",
    "606 ## $aSubject",
    "700 #1 $aKos",
    "996 #1 $dn77$f1",
)


@pytest.mark.parametrize(("name", "format", "serialization"), [
    ("marcxchange", "unimarc", "marcxchange"),
    ("unimarcxchange", "unimarc", "marcxchange"),
    ("unimarc", "unimarc", "xml"),
    ("MARCXML", "marc21", "xml"),
    ("marc21-XML", "marc21", "xml"),
    ("info:srw/schema/1/marcxml-v1.1", "marc21", "xml"),
    ("dublincore", "dc", "xml"),
    ("info:srw/schema/1/dc-v1.1", "dc", "xml"),
    ("info:srw/schema/1/comarc", "comarc", "xml"),
    ("http://www.loc.gov/mods/v3", "mods", "xml"),
    ("opac", "opac", "xml"),
    ("isbd", "isbd", "xml"),
])  # fmt: skip
def test_schema_names(name, format, serialization):
    assert find_schema(name).output_format == OutputFormat(Format(format), Serialization(serialization))


@pytest.mark.parametrize("to", [format for format in Format if format not in (Format.OPAC, Format.MADS)])
def test_element_set_b_cites_the_item_and_no_more(to):
    brief = rendered(BOOK, to, brief=True).decode()
    assert [text for text in ("Čas", "Kos", "4847", "Abstract", "Subject", "77") if text in brief] == [
        "Čas",
        "Kos",
        "4847",
    ]


def test_a_brief_opac_record_keeps_its_holdings():
    assert xml(BOOK, "opac", brief=True).findtext("holdings/holding/callNumber") == "77"


@pytest.mark.parametrize(
    ("charset", "leader", "sets"), [("utf-8", "a", "50  "), ("iso5426", " ", "0103"), ("marc-8", " ", "||||")]
)
def test_records_say_which_character_set_they_are_in(charset, leader, sets, tmp_path):
    assert rendered(BOOK, "marc21", "iso2709", charset=charset)[9:10].decode() == leader
    (tmp_path / "out.mrc").write_bytes(rendered(BOOK, "unimarc", "iso2709", charset=charset))
    command = [
        program("yaz-marcdump", "yaz"),
        "-f",
        charset.replace("marc-8", "marc8"),
        "-t",
        "utf-8",
        "-o",
        "marcxchange",
        tmp_path / "out.mrc",
    ]
    record = etree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)[0]
    assert record.findtext("{*}datafield[@tag='100']/{*}subfield")[26:30] == sets
    assert record.findtext("{*}datafield[@tag='200']/{*}subfield") in ("Čas", "C\u030cas")


@pytest.mark.parametrize(
    ("title", "sets"), [("Čas", []), ("Война", ["(N"]), ("Ђак α 中", [")Q", "(N", "(S", "$1"])]
)
def test_marc_8_names_its_alternate_sets(title, sets):
    record = pymarc.Record(rendered(comarc(f"200 1# $a{title}"), "marc21", "iso2709", charset="marc-8"))
    assert [name for field in record.get_fields("066") for name in field.get_subfields("c")] == sets


def test_xml_is_unicode_whatever_set_iso_2709_would_have():
    assert rendered(BOOK, "marc21", charset="marc-8") == rendered(BOOK, "marc21")


def test_a_short_field_100_is_lengthened_to_say_it():
    assert (
        marc(unimarc("100 ## $a20200101d2001"), "unimarc")["100"]["a"] == "20200101d2001".ljust(26) + "50  "
    )


class TestTooLongForIso2709:
    copies = tuple(f"996 #1 $dlA\\n{number}$f{number}$n{'x' * 60}" for number in range(1, 1500))
    note = "## $aHoldings are left out, as ISO 2709 cannot hold them all; the record in XML has them"

    def test_marc_21_sheds_holdings_and_says_so(self):
        report = Report()
        record = comarc("200 0# $aČas", *self.copies)
        assert lines(record, "marc21", "245", "500", "852", remarks=report) == [
            "245 00 $aČas.",
            f"500 {self.note}",
        ]
        assert "holdings are left out" in next(iter(report.take_warnings()))

    def test_comarc_keeps_its_summaries(self):
        raw = rendered(comarc(*self.copies, "998 ## $b50001"), "comarc", "iso2709")
        assert (b"Holdings are left out" in raw, b"50001" in raw, b"xxx" in raw) == (True, True, False)

    def test_unimarc_sheds_its_local_fields(self):
        assert lines(unimarc(*self.copies), "unimarc") == ["001 1", f"300 {self.note}"]

    def test_failing_that_it_is_refused_but_xml_is_whole(self):
        record = comarc(*(f"330 ## $a{'x' * 9000}" for _ in range(12)))
        with pytest.raises(RecordTooLong):
            rendered(record, "marc21", "iso2709")
        assert len(xml(record, "marc21").findall("{*}datafield[@tag='520']")) == 12


def test_unimarc_needs_no_heavy_library():
    script = (
        "import sys; from comarc_server.formats.renderer import RecordRenderer; "
        "print(*sorted({'lxml', 'pycountry', 'stdnum'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout == b"\n"


TAGS = [tag for tag in field_rules() if tag.isdigit()] + [
    "100",
    "105",
    "110",
    "115",
    "126",
    "135",
    "604",
    "801",
    "802",
    "996",
    "997",
    "998",
]
values = st.one_of(
    st.text("aZ1 ,.=/:;()[]<>-|#%\\?'\x98\x9c\x00\u200eč", max_size=6),
    st.sampled_from(["2001 ", "700 1", "001x", "The a", "0353-6564"]),
)
subfields = st.lists(
    st.tuples(st.sampled_from("aaabcdefghijkmqtuvxyz0123459"), values), min_size=1, max_size=6
)
fields = st.builds(
    Field, st.sampled_from(TAGS), st.text("012 |", min_size=2, max_size=2), subfields.map(tuple)
)


@examples(max_examples=300)
@given(st.sampled_from([comarc, unimarc]), st.lists(fields, max_size=8), st.booleans())
def test_no_content_costs_the_record(dialect, odd_fields, public):
    record = dialect()
    record = record.with_fields([*record.fields, *odd_fields])
    renderer = make_renderer(record, public=public, remarks=Report())
    for format in CITATION_FORMATS:
        assert renderer.render(record, OutputFormat(format, Serialization.TEXT))
    for format in set(Format) - {Format.MADS, *CITATION_FORMATS}:
        assert etree.fromstring(renderer.render(record, OutputFormat(format, Serialization.XML))) is not None
    found = pymarc.Record(renderer.render(record, OutputFormat(Format.MARC21, Serialization.ISO2709)))
    assert (len(found["008"].data), len(found.get_fields("245"))) == (40, 1)


@examples(max_examples=200)
@given(st.lists(fields, max_size=8))
def test_mods_is_valid_whatever_the_content(odd_fields):
    record = comarc()
    schema("mods/mods-3-6.xsd").assertValid(xml(record.with_fields([*record.fields, *odd_fields]), "mods"))
