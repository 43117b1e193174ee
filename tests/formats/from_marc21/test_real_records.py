"""Real MARC 21 records, judged by YAZ, the schemas and COBISS's checks."""

import re
import string
import subprocess
import unicodedata
from functools import cache
from io import BytesIO

import pymarc
import pytest

from comarc_server.checks.checker import Checker
from comarc_server.description.text import plain
from comarc_server.records.model import Dialect
from comarc_server.records.reading import read_records
from tests.support.commands import run
from tests.support.conversion import real_marc21, real_records, rendered, settings, xml
from tests.support.requirements import program, shared
from tests.support.schemas import schema

FILES = "dnb-sru-response.xml hebrew.mrc jazz_1k.mrc loc-books-100.mrc loc-opera-43.xml map_data.mrc rda.mrc slsp-sru-response.xml"


def list_records(marcxml):
    """Each record once, as YAZ repeats those of an SRU response. An id that we had to make is left out."""
    records = pymarc.parse_xml_to_array(BytesIO(marcxml), strict=True)
    # MARCXML's schema wants the control fields first.
    ordered = ([one.leader[5:9], *sorted(one.fields, key=lambda field: field.tag > "009")] for one in records)
    texts = ("\n".join(map(str, parts)) for parts in ordered)
    return {re.sub("\n=001  auto.*", "", unicodedata.normalize("NFC", text)) for text in texts}


@pytest.mark.parametrize("name", FILES.split())
def test_a_file_comes_back_as_yaz_reads_it(name, tmp_path):
    path = shared(f"more-records/marc21/{name}")
    # The leaders of the maps say MARC-8, which is untrue.
    is_marc8 = path.read_bytes()[9:10] == b" " and name != "map_data.mrc"
    how = (
        ["-i", "marcxml"] if path.suffix == ".xml" else ["-f", "marc8" if is_marc8 else "utf8", "-t", "utf8"]
    )
    dumped = subprocess.run(
        [program("yaz-marcdump", "yaz"), *how, "-o", "marcxml", path], capture_output=True, check=True
    )
    assert "0 rejected" in run("load", path, "--data", tmp_path).output
    exported = run("export", "--to", "marc21", "--data", tmp_path).stdout_bytes
    assert list_records(exported) == list_records(dumped.stdout)


@pytest.mark.parametrize(("to", "path"), [
    ("unimarc", "marc/MARC21slim.xsd"), ("mods", "mods/mods-3-6.xsd"), ("opac", "opac/opacxml.xsd")
])  # fmt: skip
def test_valid_against_the_schema(to, path):
    for record in real_marc21():
        schema(path).assertValid(xml(record, to))


def test_unimarc_has_its_mandatory_fields_and_every_imprint():
    for record in real_marc21():
        made = pymarc.Record(rendered(record, "unimarc", "iso2709"), force_utf8=True)
        assert len(made["100"]["a"]) == 36, record.id
        assert made["200"]["a"], record.id
        assert made.get_fields("801"), record.id
        assert bool(made.get_fields("210")) == bool(record.tagged("260", "264")), record.id


def convert(record, to):
    return next(read_records(BytesIO(rendered(record, to, "json")), "converted")).record


# For each subfield that COMARC demands, whether a MARC 21 record has what it could be made from.
HAS_SOURCE = {
    "011": lambda record: record.values("022", "a"),
    "011a": lambda record: record.values("773", "x"),
    "101a": lambda record: record.control("008")[35:38].isalpha() or record.values("041", "a"),
    "110a": lambda record: record.control("008")[21:22] not in ("", "|"),
    "210a": lambda record: record.values("260", "a") + record.values("264", "a"),
    "210c": lambda record: record.values("260", "b") + record.values("264", "b"),
    "210d": lambda record: record.values("260", "c") + record.values("264", "c"),
    "675c": lambda record: record.values("080", "a"),
}


def test_comarc_has_fatal_findings_only_for_what_the_source_lacks():
    checker = Checker(settings())
    for record in real_marc21():
        for finding in checker.check(convert(record, "comarc")):
            if finding.is_fatal:
                assert finding.field in HAS_SOURCE, (record.id, finding)
                assert not HAS_SOURCE[finding.field](record), (record.id, finding)


@pytest.mark.parametrize(("tags", "codes", "back_tags"), [
    ("200", "aefg", "200"),
    ("700 701 702 710 711 712", "ab", "700 701 702 710 711 712"),
    ("210 214", "acd", "210"),
    ("010 011", "a", "010 011"),
    ("600 601 606 607", "axyz", "600 601 604 606 607"),
])  # fmt: skip
def test_unimarc_taken_to_marc21_and_back_keeps_its_words(tags, codes, back_tags):
    def list_words(record, tags, codes):
        text = " ".join(plain(text) for tag in tags.split() for text in record.values(tag, codes)).casefold()
        # An ISBN may get other hyphens, and a Latin X for a Cyrillic one.
        return set(re.findall(r"\w+", text.replace("-", "").replace("х", "x") if "010" in tags else text))

    for record, back in round_trips():
        assert list_words(record, tags, codes) <= list_words(back, back_tags, string.ascii_lowercase), (
            record.id
        )


@cache
def round_trips():
    return [
        (record, convert(convert(record, "marc21"), "unimarc"))
        for record in real_records()
        if record.dialect is Dialect.UNIMARC
    ]
