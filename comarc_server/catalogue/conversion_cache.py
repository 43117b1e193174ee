"""What the conversion cache holds. Conversion is too slow to repeat for each request.

The cache has what most clients ask for, which is the public's full record in UTF-8: UNIMARC as ISO 2709,
and MARC 21 as ISO 2709 and XML. A record that draws on another is never cached, since it changes when
that one does.
"""

import zlib
from collections.abc import Sequence
from functools import cached_property
from hashlib import blake2b

import msgspec

from comarc_server.catalogue.scheduling import spend
from comarc_server.formats.output import Format, History, OutputFormat, Serialization
from comarc_server.records.iso2709 import RecordTooLong
from comarc_server.rules import digest_program
from comarc_server.settings.database import DatabaseSettings
from comarc_server.store.interface import CachedRecord, ConversionCache, Snapshot
from comarc_server.store.values import Stored

UNIMARC = OutputFormat(Format.UNIMARC, Serialization.ISO2709)
MARC21 = OutputFormat(Format.MARC21, Serialization.ISO2709)
MARCXML = OutputFormat(Format.MARC21, Serialization.XML)
_COLUMNS = {output_format: output_format.format.value for output_format in (UNIMARC, MARC21, MARCXML)}
_END_OF_RECORD = b"\x1d"
# The compression dictionary has what every MARCXML record repeats.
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
_NO_PART_IN_CONVERSION = (
    "title", "contact", "readers", "default_syntax", "default_schema", "opac_format", "record_charset",
    "term_charset", "view_of", "view_query", "alphabet", "words", "phrases", "access_points", "departments",
    "undo_days", "refuse_large_removals", "authorities", "libraries", "oai_sets", "notice", "locale",
)  # fmt: skip


def cache_key(settings: DatabaseSettings) -> str:
    """Digest all that could change a converted record: the settings, the tables and the code."""
    own = msgspec.to_builtins(settings)
    for name in _NO_PART_IN_CONVERSION:
        del own[name]
    return blake2b(digest_program() + msgspec.json.encode(own, order="sorted"), digest_size=8).hexdigest()


def history_of(stored: Stored) -> History:
    return History(stored.provenance.created, stored.provenance.changed)


class RecordBatch:
    """Hits that are asked for together, and whose records and conversions are therefore read together."""

    def __init__(self, snapshot: Snapshot, numbers: Sequence[int], cache: ConversionCache | None) -> None:
        self.is_converted = False
        """Whether the cache had all of them in the wanted format, so that no record need be read."""
        self._snapshot = snapshot
        self._numbers = numbers
        self._cache = cache
        self._fetched: dict[OutputFormat, dict[int, bytes]] = {}

    @cached_property
    def records(self) -> dict[int, Stored]:
        """The records by running number, without those that the store no longer has."""
        found = filter(None, self._snapshot.records(self._numbers))
        return {stored.provenance.number: stored for stored in found}

    def look_for(self, wanted: OutputFormat) -> None:
        """Fetch what the cache has in a format, and pay for converting the rest."""
        if self._cache and (column := _COLUMNS.get(wanted)):
            found = self._cache.in_snapshot(self._snapshot, self._numbers, column)
            if len(found) == len(self._numbers):
                self.is_converted, self._fetched[wanted] = True, _unpack(found, wanted)
                return
        cached = self.cached(wanted)
        # Converting takes about a microsecond a byte.
        spend(sum([len(stored.source) for number, stored in self.records.items() if number not in cached]))

    def cached(self, output_format: OutputFormat) -> dict[int, bytes]:
        """Return the conversions that the cache has, by running number."""
        if (found := self._fetched.get(output_format)) is None:
            found = read_cached(self._cache, [*self.records.values()], output_format)
            self._fetched[output_format] = found
        return found


def read_cached(
    cache: ConversionCache | None, records: Sequence[Stored], wanted: OutputFormat
) -> dict[int, bytes]:
    """Return the conversions of these records that a cache has, by running number."""
    column = _COLUMNS.get(wanted)
    return _unpack(cache.get(records, column), wanted) if cache and column and records else {}


def _unpack(found: dict[int, bytes], output_format: OutputFormat) -> dict[int, bytes]:
    if output_format == UNIMARC:
        return found
    unpack = _unpack_marc21 if output_format == MARC21 else _unpack_marcxml
    return {number: unpack(packed) for number, packed in found.items()}


def _unpack_marc21(packed: bytes) -> bytes:
    """Unpack the ISO 2709. It comes first and opens with its length, so the XML can be left packed."""
    unpacker = zlib.decompressobj(zdict=_MARKUP)
    length = unpacker.decompress(packed, 5)
    return length + unpacker.decompress(unpacker.unconsumed_tail, int(length) - 5)


def _unpack_marcxml(packed: bytes) -> bytes:
    return zlib.decompressobj(zdict=_MARKUP).decompress(packed).partition(_END_OF_RECORD)[2]


class Converting:
    """Turns stored records into what the cache holds of each. It runs in worker processes."""

    def __init__(self, settings: DatabaseSettings) -> None:
        from comarc_server.formats.renderer import RecordRenderer

        self._renderer = RecordRenderer(settings, public=True)

    def __call__(self, batch: list[Stored]) -> list[CachedRecord]:
        return list(map(self._convert, batch))

    def _convert(self, stored: Stored) -> CachedRecord:
        record, history = stored.record, history_of(stored)
        if self._renderer.depends_on_links(record):
            return None, None
        try:
            unimarc = self._renderer.render(record, UNIMARC, history)
            serializations = (MARC21.serialization, MARCXML.serialization)
            marc21 = self._renderer.render_marc(record, Format.MARC21, serializations, history)
        except RecordTooLong:
            return None, None
        # Packed together, the XML adds little to the text that the ISO 2709 already has.
        packer = zlib.compressobj(zdict=_MARKUP)
        return unimarc, packer.compress(b"".join(marc21)) + packer.flush()
