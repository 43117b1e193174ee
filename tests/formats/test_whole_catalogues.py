"""The demo and the real records through every format, judged by schemas, MARC::Lint, pymarc and YAZ."""

import re
import subprocess
from functools import cache
from io import BytesIO

import pymarc
import pytest
from lxml import etree

from comarc_server.description.text import plain
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.formats.writing.files import write_file
from comarc_server.records.model import Dialect
from comarc_server.records.reading import read_records
from tests.support.conversion import HISTORY, demo_records, make_renderer, real_files, real_records
from tests.support.marc_lint import lint
from tests.support.requirements import program
from tests.support.schemas import schema

catalogues = pytest.mark.parametrize("records", [demo_records, real_records])

# Where MARC::Lint's own lists fall short of the standards.
NOT_OUR_FAULT = re.compile(
    r"245: First word, die, does not appear to be an article"  # German has one
    r"|245: First word, (al|ha[sṣ]\w+|ال\S+|ה\w+), does not"  # so do Arabic and Hebrew
    r"|245: Subfield _h must have matching square brackets"  # it takes `*` and `ă` for brackets
    r"|245: Subfield _c initials should not have a space"  # it takes the abbreviation in `к.ист.н. А.` for one
    r"|245: First word, a, may be an article"  # French has none
    r"|041: Subfield _a, cnr \(cnr\), is not valid"  # Montenegrin, since 2017
    r"|020: Subfield a has bad checksum, 9619799003"  # the sum is 31 x 11; the publisher is made up
)
LOCAL_OR_HOLDINGS = re.compile(".9.|86[678]")


@cache
def whole_file(records, to, serialization):
    output_format, out = OutputFormat(Format(to), Serialization(serialization)), BytesIO()
    renderer = make_renderer(*records())
    write_file(out, output_format, (renderer.render(record, output_format, HISTORY) for record in records()))
    return out.getvalue()


def read_back(raw):
    return [read.record for read in read_records(BytesIO(raw), "export")]


@catalogues
@pytest.mark.parametrize(("to", "serialization", "path"), [
    ("marc21", "xml", "marc/MARC21slim.xsd"),
    ("unimarc", "xml", "marc/MARC21slim.xsd"),
    ("unimarc", "marcxchange", "marc/marcxchange-2-0.xsd"),
    ("dc", "xml", "dc/dc-schema.xsd"),
    ("mods", "xml", "mods/mods-3-6.xsd"),
])  # fmt: skip
def test_valid_against_the_schema(records, to, serialization, path):
    collection = etree.fromstring(whole_file(records, to, serialization))
    schema(path).assertValid(collection)
    assert len(collection) == len(records())


def test_opac_records_are_valid():
    collection = etree.fromstring(whole_file(demo_records, "opac", "xml"))
    assert len(collection) == len(demo_records())
    for record in collection:
        schema("opac/opacxml.xsd").assertValid(record)


@catalogues
def test_every_record_has_a_description_and_a_comarc_form(records):
    assert len(whole_file(records, "isbd", "text").split(b"\n\n")) == len(records())
    views = read_back(whole_file(records, "comarc", "xml"))
    assert [(view.dialect, view.id) for view in views] == [
        (Dialect.COMARC, record.id) for record in records()
    ]


@catalogues
def test_marc_lint_finds_no_fault_of_ours(records):
    warnings = lint(whole_file(records, "marc21", "iso2709"))
    assert len(warnings) == len(records())
    assert [warning for found in warnings for warning in found if not NOT_OUR_FAULT.match(warning)] == []
    assert len(records()) - warnings.count([]) <= max(4, len(records()) // 100)


@catalogues
@pytest.mark.parametrize("to", ["marc21", "unimarc"])
def test_pymarc_and_yaz_read_every_record(records, to, tmp_path):
    raw = whole_file(records, to, "iso2709")
    assert sum(record is not None for record in pymarc.MARCReader(raw, force_utf8=True)) == len(records())
    (tmp_path / "out.mrc").write_bytes(raw)
    dump = subprocess.run(
        [program("yaz-marcdump", "yaz"), tmp_path / "out.mrc"], capture_output=True, check=True
    )
    assert (dump.stderr, re.findall(rb"(?m)^(?:\(|<!--).*", dump.stdout)) == (b"", [])


def test_unimarc_comes_back_field_for_field_but_for_its_character_set():
    pairs = zip(real_records(), read_back(whole_file(real_records, "unimarc", "marcxchange")), strict=True)
    for loaded, back in pairs:
        if loaded.dialect is Dialect.UNIMARC:
            was, now = loaded.value("100", "a"), back.value("100", "a")
            assert now == was[:26] + "50  " + was[30:]
            assert [field for field in back.fields if field.tag != "100"] == [
                field for field in loaded.fields if field.tag != "100"
            ]


@pytest.mark.parametrize("serialization", ["xml", "iso2709", "json", "text"])
def test_comarc_loads_back_identical(serialization):
    assert read_back(whole_file(demo_records, "comarc", serialization)) == demo_records()


def words_of(text):
    # Real records hold `/fBank`, a $f that lost its delimiter, and the label `ISSN` before the number.
    return set(re.findall(r"[^\W\d]+", re.sub("/f(?=[A-ZÉ])|(?i:ISSN)|ISNI", " ", text).casefold())) - {"x"}


def test_the_words_of_each_real_file_reach_marc_21():
    output_format = OutputFormat(Format.MARC21, Serialization.TEXT)
    for name, records in real_files().items():
        renderer, lost, total = make_renderer(*records), [], 0
        for record in records:
            fields = (field for field in record.fields if "200" <= field.tag < "800")
            words = words_of(
                " ".join(plain(text) for field in fields for code, text in field.subfields if code.isalpha())
            )
            lost += words - words_of(renderer.render(record, output_format).decode())
            total += len(words)
        assert len(lost) <= total / 1000, (name, lost)


@catalogues
def test_marc_schema_knows_every_tag_indicator_and_code(records, tmp_path):
    (tmp_path / "out.mrc").write_bytes(whole_file(records, "marc21", "iso2709"))
    command = [program("marcvalidate", "libmarc-schema-perl"), tmp_path / "out.mrc"]
    lines = subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()
    faults = {tuple(line.split("\t")[1:]) for line in lines}
    assert {
        fault for fault in faults if not LOCAL_OR_HOLDINGS.fullmatch(fault[0]) or fault[1] != "unknown field"
    } == set()
