"""Stored renditions. Conversion is too slow to repeat for each request, so what most clients ask for is kept.

That is the public's full record in UTF-8: UNIMARC as ISO 2709, and MARC 21 as ISO 2709 and XML. A record
that names its host is never kept, since it changes when the host does.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from functools import cache, cached_property
from hashlib import blake2b
from pathlib import Path

import msgspec

from comarc_server.catalogue.scheduling import spend
from comarc_server.formats.output import Format, History, OutputFormat, Serialization
from comarc_server.rules import CONFIG
from comarc_server.settings.database import DatabaseSettings
from comarc_server.store.interface import CachedRecord, ConversionCache, Snapshot, Stored

UNIMARC = OutputFormat(Format.UNIMARC, Serialization.ISO2709)
MARC21 = OutputFormat(Format.MARC21, Serialization.ISO2709)
MARCXML = OutputFormat(Format.MARC21, Serialization.XML)
_KEPT = {output_format: output_format.format.value for output_format in (UNIMARC, MARC21, MARCXML)}
_END_OF_RECORD = b"\x1d"
# What every MARCXML record repeats, so that none has to spell it out.
_MARKUP = (
    b'<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nam a2200000 i 4500</leader>'
    b'<controlfield tag="001"></controlfield><controlfield tag="008"></controlfield>'
    + b"".join(
        b'<datafield tag="%d" ind1=" " ind2=" "><subfield code="a"></subfield><subfield code="%c">'
        b"</subfield></datafield>" % pair
        for pair in zip((100, 245, 260, 300, 500, 650, 700, 852), b"4cbcdxdh", strict=True)
    )
    + b"</record>"
)
_CONVERTING_CODE = ("conversion", "description", "formats", "holdings", "profiles", "records")
_NO_PART_IN_CONVERSION = (
    "title", "contact", "readers", "default_syntax", "default_schema", "opac_format", "record_charset",
    "term_charset", "view_of", "view_query", "alphabet", "words", "phrases", "access_points", "departments",
)  # fmt: skip


def cache_key(settings: DatabaseSettings) -> str:
    """Changes with anything that could change a output_format: a setting, a table or the code."""
    own = {
        name: value
        for name, value in msgspec.to_builtins(settings).items()
        if name not in _NO_PART_IN_CONVERSION
    }
    return blake2b(_program() + msgspec.json.encode(own, order="sorted"), digest_size=8).hexdigest()


@cache
def _program() -> bytes:
    package = Path(__file__).parents[1]
    code = (path for folder in _CONVERTING_CODE for path in (package / folder).rglob("*.py"))
    paths = sorted([*code, *CONFIG.rglob("*.toml"), Path(__file__)])
    return blake2b(b"".join(path.read_bytes() for path in paths)).digest()


def history_of(stored: Stored) -> History:
    return History(stored.provenance.created, stored.provenance.changed)


class RecordBatch:
    """Hits that are asked for together, and whose records and renditions are therefore read together."""

    def __init__(
        self, snapshot: Snapshot, numbers: Sequence[int], renditions: ConversionCache | None
    ) -> None:
        self.is_converted = False
        """Whether all were found in the output_format that is wanted, so that no record need be read."""
        self._snapshot = snapshot
        self._numbers = numbers
        self._renditions = renditions
        self._fetched: dict[OutputFormat, dict[int, bytes]] = {}

    @cached_property
    def records(self) -> dict[int, Stored]:
        """By running number; without those that are no longer kept."""
        return {
            stored.provenance.number: stored for stored in self._snapshot.records(self._numbers) if stored
        }

    def look_for(self, wanted: OutputFormat) -> None:
        if self._renditions and (format := _KEPT.get(wanted)):
            found = self._renditions.in_snapshot(self._snapshot, self._numbers, format)
            if len(found) == len(self._numbers):
                self.is_converted, self._fetched[wanted] = True, _unpacked(found, wanted)
                return
        kept = self.kept(wanted)
        # Converting takes about a microsecond a byte.
        spend(sum([len(stored.source) for number, stored in self.records.items() if number not in kept]))

    def kept(self, output_format: OutputFormat) -> dict[int, bytes]:
        if (found := self._fetched.get(output_format)) is None:
            found = {}
            if self._renditions and (format := _KEPT.get(output_format)):
                found = _unpacked(self._renditions.get([*self.records.values()], format), output_format)
            self._fetched[output_format] = found
        return found


def _unpacked(found: dict[int, bytes], output_format: OutputFormat) -> dict[int, bytes]:
    if output_format == UNIMARC:
        return found
    if output_format == MARC21:
        return {number: _marc21(packed) for number, packed in found.items()}
    return {
        number: zlib.decompressobj(zdict=_MARKUP).decompress(packed).partition(_END_OF_RECORD)[2]
        for number, packed in found.items()
    }


def _marc21(packed: bytes) -> bytes:
    """It comes first and opens with its length, so the XML can be left packed."""
    unpacker = zlib.decompressobj(zdict=_MARKUP)
    length = unpacker.decompress(packed, 5)
    return length + unpacker.decompress(unpacker.unconsumed_tail, int(length) - 5)


class Rendering:
    """From stored records to what is kept of each. It runs in worker processes."""

    def __init__(self, settings: DatabaseSettings) -> None:
        from comarc_server.formats.renderer import RecordRenderer

        self._renderer = RecordRenderer(settings, public=True)

    def __call__(self, batch: list[Stored]) -> list[CachedRecord]:
        return list(map(self._formats, batch))

    def _formats(self, stored: Stored) -> CachedRecord:
        from comarc_server.records.iso2709 import RecordTooLong

        record, history = stored.record, history_of(stored)
        if self._renderer.depends_on_links(record):
            return None, None
        try:
            unimarc = self._renderer.render(record, UNIMARC, history)
            marc21 = self._renderer.render_marc(
                record, Format.MARC21, (MARC21.serialization, MARCXML.serialization), history
            )
        except RecordTooLong:
            return None, None
        # Together, the XML adds little to the text that the ISO 2709 already has.
        packer = zlib.compressobj(zdict=_MARKUP)
        return unimarc, packer.compress(b"".join(marc21)) + packer.flush()
