"""Other libraries' files, compared with what pymarc and YAZ read."""

import subprocess
from functools import cache
from io import BytesIO
from unicodedata import normalize

import pymarc
import pytest
from lxml import etree

from comarc_server.records.iso2709 import write_iso2709
from comarc_server.records.marcxml import MARCXCHANGE, write_xml
from comarc_server.records.model import Dialect
from tests.records.samples import read
from tests.support.requirements import program, shared
from tests.support.schemas import schema

ISO_2709 = {
    "bnf-with-items.mrc": "utf-8",
    "florence.mrc": "utf-8",
    "iccu.mrc": "utf-8",
    "russian-cp1251.mrc": "cp1251",
    "sciences-po-serials.mrc": "utf-8",
}
UNIMARC = [*ISO_2709, "bnf-sru-response.xml", "bnf-with-items.xml"]


@cache
def records(name):
    return [outcome.record for outcome in read(shared(f"records/{name}").read_bytes())]


def ours(record):
    return [
        (field.tag, field.data or (field.indicators, list(field.subfields)))
        for field in record.fields
        if not (field.data or "").startswith("auto")
    ]


def theirs(record):
    """Without empty subfields, which we leave out."""

    def read_subfields(field):
        return [
            (code, normalize("NFC", text))
            for code, text in field
            if (text if field.tag[0] == "1" else text.strip())
        ]

    return [
        (field.tag, field.data or ("".join(field.indicators), read_subfields(field)))
        for field in record.fields
        if not (field.data or "").startswith("auto") and (field.data or read_subfields(field))
    ]


def yaz_marcdump(raw, folder, *options):
    (folder / "records").write_bytes(raw)
    command = [program("yaz-marcdump", "yaz"), *options, folder / "records"]
    done = subprocess.run(command, capture_output=True, check=True)
    return done.stdout + done.stderr


@pytest.mark.parametrize(("name", "charset"), ISO_2709.items())
def test_iso_2709_is_read_as_pymarc_reads_it(name, charset):
    raw = shared(f"records/{name}").read_bytes().replace(b"\x1d\n", b"\x1d")
    expected = pymarc.MARCReader(BytesIO(raw), file_encoding=charset)
    assert list(map(ours, records(name))) == list(map(theirs, expected))


def test_a_saved_sru_response_is_read_as_pymarc_reads_its_records():
    elements = etree.parse(shared("records/bnf-sru-response.xml")).iter(f"{{{MARCXCHANGE}}}record")
    expected = [pymarc.parse_xml_to_array(BytesIO(etree.tostring(element)))[0] for element in elements]
    assert len(expected) == 49
    assert list(map(ours, records("bnf-sru-response.xml"))) == list(map(theirs, expected))


def test_serbian_line_text():
    found = records("serbian-lines.txt")
    assert {record.dialect for record in found} == {Dialect.COMARC}
    assert len({record.id for record in found}) == 4
    assert found[0].field("200").subfields == (("a", "Проклета авлија"), ("f", "Иво Андрић"))
    assert found[2].value("200", "f") == "[Borislav] Pekić"


@pytest.mark.parametrize("name", UNIMARC)
@pytest.mark.filterwarnings("error")
def test_pymarc_and_yaz_read_what_we_write_without_a_warning(name, tmp_path, caplog):
    raw = b"".join(map(write_iso2709, records(name)))
    assert list(map(theirs, pymarc.MARCReader(raw, force_utf8=True))) == list(map(ours, records(name)))
    assert caplog.text == ""
    assert yaz_marcdump(raw, tmp_path, "-n") == b""


@pytest.mark.parametrize("name", UNIMARC)
def test_our_xml_is_valid(name):
    for record in records(name):
        schema("marc/MARC21slim.xsd").assertValid(etree.fromstring(write_xml(record)))
        schema("marc/marcxchange-2-0.xsd").assertValid(etree.fromstring(write_xml(record, MARCXCHANGE)))


@pytest.mark.parametrize("form", ["line", "marcxchange", "json"])
@pytest.mark.parametrize("name", ["iccu.mrc", "russian-cp1251.mrc"])
def test_we_read_what_yaz_writes(name, form, tmp_path):
    written = yaz_marcdump(b"".join(map(write_iso2709, records(name))), tmp_path, "-o", form)
    assert [ours(outcome.record) for outcome in read(written)] == list(map(ours, records(name)))


def test_we_read_marcedit_text_as_pymarc_writes_it():
    raw = b"".join(shared(f"records/{name}.mrc").read_bytes().strip() for name in ("iccu", "bnf-with-items"))
    expected = list(pymarc.MARCReader(raw, force_utf8=True))
    outcomes = read("\n".join(map(str, expected)))
    assert [ours(outcome.record) for outcome in outcomes] == list(map(theirs, expected))


@pytest.mark.parametrize("name", ["russian-cp1251.mrc", "bnf-with-items.mrc"])
def test_marc_8_from_yaz_needs_no_option(name, tmp_path):
    raw = b"".join(map(write_iso2709, records(name)))
    written = yaz_marcdump(raw, tmp_path, "-f", "utf8", "-t", "marc8lossless", "-o", "marc")
    assert [ours(outcome.record) for outcome in read(written)] == list(map(ours, records(name)))
