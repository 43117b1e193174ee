import gzip
import pickle
from contextlib import suppress
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from comarc_server.records.iso2709 import write_iso2709
from comarc_server.records.marcxml import write_xml
from comarc_server.records.reading import ParsedRecord, UnreadableFile, parse_record, split_records
from tests.records.samples import accepted, book, ids, json_book, lines_book, read, xml_book

FILES = {
    "iso2709": book("1", "Križ") + book("2"),
    "xml": f"<collection>{xml_book('1', 'Križ')}{xml_book('2')}</collection>".encode(),
    "json": f"[{json_book('1', 'Križ')},{json_book('2')}]".encode(),
    "lines": f"{lines_book('1', 'Križ')}ID=2\n001 ## [a]n [b]a\n=200  0\\$aHlapci\n".encode(),
    "gzip": gzip.compress(book("1") + book("2"), mtime=0),
}
STRAYS = [b"", *(bytes([byte]) for byte in b'\x00\x1b\x1d\x1e\x1f\n <>&"{}[]$\\09a\xc4\xff')]
EDITS = st.tuples(st.integers(0, 999), st.integers(0, 3), st.sampled_from(STRAYS))


@pytest.mark.parametrize("kind", FILES)
def test_raw_records_and_outcomes_can_cross_between_processes(kind):
    raw_records = pickle.loads(pickle.dumps(list(split_records(BytesIO(FILES[kind]), "file"))))
    assert ids(pickle.loads(pickle.dumps(list(map(parse_record, raw_records))))) == ["1", "2"]


@settings(max_examples=1000)
@given(st.sampled_from(list(FILES)), st.lists(EDITS, max_size=4))
def test_whatever_is_accepted_from_a_damaged_file_can_be_written(kind, edits):
    raw = FILES[kind]
    for position, length, stray in edits:
        at = position % len(raw)
        raw = raw[:at] + stray + raw[at + length :]
    with suppress(UnreadableFile):
        for record in (outcome.record for outcome in read(raw) if isinstance(outcome, ParsedRecord)):
            assert record.id
            assert len(etree.fromstring(write_xml(record))) == len(record.fields) + bool(record.leader)
            assert accepted(write_iso2709(record)).record.id == record.id
