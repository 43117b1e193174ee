"""Records from line text, and what they convert to as line text. A blank is written #."""

from datetime import UTC, datetime
from functools import cache
from io import BytesIO

import msgspec
import pymarc
from lxml import etree

from comarc_server.conversion.log import SILENCE
from comarc_server.formats.output import Format, History, OutputFormat, Serialization
from comarc_server.formats.renderer import RecordRenderer
from comarc_server.formats.spool import RecordSpool
from comarc_server.profiles.registry import make_profile
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.records.reading import read_records
from comarc_server.rules import CONFIG
from comarc_server.settings.database import DatabaseSettings
from tests.support.requirements import shared

HISTORY = History(datetime(2020, 1, 2, tzinfo=UTC), datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC))


def field(line):
    """`200 1# $aTitle$fAuthor`"""
    tag, rest = line[:3], line[4:]
    if "$" not in rest:
        return Field(tag, data=rest)
    subfields = tuple((part[0], part[1:]) for part in rest[3:].split("$")[1:])
    if tag[0] == "1":
        subfields = tuple((code, value.replace("#", " ")) for code, value in subfields)
    return Field(tag, rest[:2].replace("#", " "), subfields)


def comarc(*lines, id="1", identifier="$an$ba$cm$d0"):
    return Record(Dialect.COMARC, "", tuple(map(field, (f"000 ## $x{id}", f"001 ## {identifier}", *lines))))


def unimarc(*lines, id="1", leader="nam0"):
    full = f"00000{leader:4} 2200000   450 " if len(leader) <= 4 else leader
    return Record(Dialect.UNIMARC, full, tuple(map(field, (f"001 {id}", *lines))))


def marc21(*lines, id="1", leader="nam"):
    """A blank in a control field is written # too."""
    full = f"00000{leader} a2200000 i 4500" if len(leader) == 3 else leader
    fields = (field(line if "$" in line else line[:4] + line[4:].replace("#", " ")) for line in lines)
    return Record(Dialect.MARC21, full, (Field("001", data=id), *fields))


def settings(**tables):
    return msgspec.convert(tables, DatabaseSettings)


def profile(**tables):
    return make_profile(settings(**tables))


def make_renderer(*linked, public=False, remarks=SILENCE, **tables):
    spool = RecordSpool(BytesIO())
    for record in linked:
        spool.add(record)
    return RecordRenderer(settings(**tables), public=public, links=spool, remarks=remarks)


def rendered(record, to, serialization="xml", *, linked=(), brief=False, charset="utf-8", **options):
    output_format = OutputFormat(Format(to), Serialization(serialization), brief, charset)
    return make_renderer(*linked, **options).render(record, output_format, HISTORY)


def marc(record, to, **options):
    """As pymarc reads our ISO 2709."""
    return pymarc.Record(rendered(record, to, "iso2709", **options), force_utf8=True)


def lines(record, to, *tags, **options):
    return [line_of(found) for found in marc(record, to, **options).get_fields(*tags)]


def line_of(found):
    if found.is_control_field():
        return f"{found.tag} {found.data.replace(' ', '#')}"
    text = "".join(f"${code}{value}" for code, value in found.subfields)
    is_coded = "100" <= found.tag <= "141" and "," not in text and "." not in text
    return f"{found.tag} {''.join(found.indicators).replace(' ', '#')} {text.replace(' ', '#') if is_coded else text}"


def xml(record, to, **options):
    return etree.fromstring(rendered(record, to, **options))


def records_in(path):
    with path.open("rb") as file:
        return [read.record for read in read_records(file, path.name)]


@cache
def demo_records():
    return records_in(CONFIG / "demo.txt")


@cache
def real_records():
    return [record for records in real_files().values() for record in records]


@cache
def real_marc21():
    return [record for path in sorted(shared("more-records/marc21").iterdir()) for record in records_in(path)]


@cache
def real_files():
    """The bibliographic records in COMARC and UNIMARC, by the name of their file."""
    paths = sorted([*shared("records").iterdir(), *shared("more-records/unimarc").iterdir()])
    return {path.name: records_in(path) for path in paths if path.suffix != ".md"}
