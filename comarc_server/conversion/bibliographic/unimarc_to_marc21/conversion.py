"""A UNIMARC record as MARC 21: each field by its rule, then what depends on the record as a whole."""

from operator import attrgetter

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.data_fields import convert_data_fields
from comarc_server.conversion.bibliographic.unimarc_to_marc21.fixed import FixedFields
from comarc_server.conversion.bibliographic.unimarc_to_marc21.holdings import holdings_fields
from comarc_server.conversion.bibliographic.unimarc_to_marc21.old_books import describe_old_book
from comarc_server.conversion.bibliographic.values import AACR2, cataloguing_language, find_source_code
from comarc_server.conversion.log import join_text
from comarc_server.conversion.tables import names_its_source
from comarc_server.description.text import plain
from comarc_server.records.model import Dialect, Field, Record

_ORIGINAL, _TRANSCRIBING = "0", "1"
_NO_AGENCY = "local"


def convert_to_marc21(source: Source) -> Record:
    fixed, origin = FixedFields(source), _make_cataloguing_source(source)
    settings = source.settings
    agency = (origin and origin[0].value("a")) or settings.library_code or settings.id_prefix or _NO_AGENCY
    sources = {"0": settings.authority_source or agency, "w": settings.link_source or agency}
    fields = [
        *_make_identifiers(source),
        *fixed.fields(),
        *origin,
        *(_name_sources(field, sources) for field in convert_data_fields(source)),
        *describe_old_book(source),
        *holdings_fields(source.holdings),
    ]
    fields.sort(key=attrgetter("tag"))
    record = Record(Dialect.MARC21, fixed.leader, tuple(fields))
    source.finish("MARC 21", lambda: join_text(record))
    return record


def _name_sources(field: Field, sources: dict[str, str]) -> Field:
    """Put the code of its source before each number in $0 and $w."""
    if not field.values("0w"):
        return field
    subfields = [
        (
            code,
            f"({sources[code]}){text}" if code in sources and not names_its_source(text) else text,
        )
        for code, text in field.subfields
    ]
    return field.with_subfields(subfields)


def _make_identifiers(source: Source) -> list[Field]:
    record = source.unimarc
    for field in record.tagged("001", "003", "005"):
        source.log.recoded(field)
    controls = {"001": plain(record.id), "003": source.settings.library_code, "005": source.dates.changed}
    fields = [Field(tag, data=data) for tag, data in controls.items() if data]
    if source.settings.id_prefix:
        fields.append(Field("035", "  ", (("a", f"({source.settings.id_prefix}){record.id}"),)))
    for origin in record.tagged("801"):
        if (number := plain(origin.value("h"))) and (agency := plain(origin.value("b"))):
            source.log.carried(origin, "h")
            fields.append(Field("035", "  ", (("a", f"({agency}){number}"),)))
    if address := plain(record.control("003")):
        fields.append(Field("024", "7 ", (("a", address), ("2", "uri"))))
    return list(dict.fromkeys(fields))


def _make_cataloguing_source(source: Source) -> list[Field]:
    """Make 040 from every 801: who made the record, who transcribed it, and who changed or issued it."""
    origins = [origin for origin in source.unimarc.tagged("801") if plain(origin.value("b"))]
    for origin in origins:
        source.log.carried(origin, "bg")
        if AACR2 in (find_source_code(plain(text), source) for text in origin.values("g")):
            source.log.recoded(origin, "g")
    origins.sort(key=lambda origin: origin.indicators[1] != _ORIGINAL)
    agencies = [plain(origin.value("b")) for origin in origins]
    transcribing = [plain(origin.value("b")) for origin in origins if origin.indicators[1] == _TRANSCRIBING]
    first, transcriber = agencies[:1], (transcribing or agencies)[:1]
    rules = (find_source_code(plain(text), source) for origin in origins for text in origin.values("g"))
    parts = {
        "a": first,
        "b": [cataloguing_language(source)],
        "e": [code for code in rules if code != AACR2],  # Leader/18 says that.
        "c": transcriber,
        "d": [agency for agency in agencies if agency not in first + transcriber],
    }
    subfields = tuple((code, text) for code, texts in parts.items() for text in dict.fromkeys(texts) if text)
    return [Field("040", "  ", subfields)] if subfields else []
