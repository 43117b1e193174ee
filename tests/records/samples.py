"""Small records and files for the reading and writing tests. Files are put together by hand."""

from io import BytesIO

from comarc_server.records.model import Dialect, Field, Record
from comarc_server.records.reading import ParsedRecord, read_records

LEADER = "00000nam0 2200000 i 450 "
CODED = "20180412d2018    m  y0slvy50      ba"


def read(content, **options):
    raw = content.encode() if isinstance(content, str) else content
    return list(read_records(BytesIO(raw), "file", **options))


def accepted(content, **options):
    """The one record of a file."""
    (outcome,) = read(content, **options)
    assert isinstance(outcome, ParsedRecord), outcome.reason
    return outcome


def ids(outcomes):
    """None stands for a rejected record."""
    return [outcome.record.id if isinstance(outcome, ParsedRecord) else None for outcome in outcomes]


def title(outcome):
    return outcome.record.value("200", "a")


def iso2709(*fields, leader=LEADER, encode=str.encode, measure=None):
    """Fields are written `2001 $aTitle`. `measure` can count their lengths wrongly."""
    texts = [field[3:].replace("$", "\x1f") + "\x1e" for field in fields]
    directory, start = "", 0
    for field, text in zip(fields, texts, strict=True):
        length = measure(text) if measure else len(encode(text))
        directory += f"{field[:3]}{length:04}{start:05}"
        start += length
    base = len(leader) + len(directory) + 1
    head = f"{base + start + 1:05}{leader[5:12]}{base:05}{leader[17:]}{directory}\x1e"
    return head.encode() + encode("".join(texts)) + b"\x1d"


def book(record_id="1", title="Na klancu", language="slv", **options):
    return iso2709(f"001{record_id}", f"100  $a{CODED}", f"1010 $a{language}", f"2001 $a{title}", **options)


def xml_book(record_id="1", title="Na klancu"):
    return (
        f'<record><leader>{LEADER}</leader><controlfield tag="001">{record_id}</controlfield>\n'
        f'<datafield tag="200" ind1="1" ind2=" "><subfield code="a">{title}</subfield></datafield></record>\n'
    )


def json_book(record_id="1", title="Na klancu"):
    return (
        f'{{"leader": "{LEADER}", "fields": [{{"001": "{record_id}"}},\n'
        f'{{"200": {{"ind1": "1", "ind2": " ", "subfields": [{{"a": "{title}"}}]}}}}]}}\n'
    )


def lines_book(record_id="1", title="Na klancu"):
    return f"{LEADER}\n001 {record_id}\n200 1  $a {title}\n\n"


BOOK = Record(Dialect.UNIMARC, LEADER, (Field("001", data="1"), Field("200", "1 ", (("a", "Na klancu"),))))


def unimarc(*fields):
    return Record(Dialect.UNIMARC, LEADER, (Field("001", data="1"), *fields))


def comarc(*fields):
    system = Field("000", subfields=(("x", "1"),))
    codes = Field("001", subfields=(("a", "n"), ("b", "a"), ("c", "m")))
    return Record(Dialect.COMARC, "", (system, codes, *fields))
