"""A UNIMARC record as MARC 21: each field by its rule, then what depends on the record as a whole."""

from operator import attrgetter

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.fields import convert_field
from comarc_server.conversion.bibliographic.unimarc_to_marc21.fixed import FixedFields
from comarc_server.conversion.bibliographic.unimarc_to_marc21.holdings import holdings_fields
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import Rule, field_rules
from comarc_server.conversion.bibliographic.values import cataloguing_language
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.bibliographic.subjects import with_name_and_title
from comarc_server.description.bibliographic.tables import description_rules
from comarc_server.description.text import plain
from comarc_server.records.model import Dialect, Field, Record

_UNIFORM_TITLE, _IS_MAIN_ENTRY = "500", "1"
_ORIGINAL, _TRANSCRIBING = "0", "1"
_NO_TITLE = Field("245", "00", (("a", "[Title not given]."),))


def convert_to_marc21(source: Source) -> Record:
    fixed = FixedFields(source)
    fields = [
        *_make_identifiers(source),
        *fixed.fields(),
        *_make_cataloguing_source(source),
        *_choose_main_entry(_convert_data_fields(source), source),
        *holdings_fields(source.holdings),
    ]
    fields.sort(key=attrgetter("tag"))
    source.log.converted(source.unimarc, "UNIMARC to MARC 21")
    return Record(Dialect.MARC21, fixed.leader, tuple(fields))


def _make_identifiers(source: Source) -> list[Field]:
    record = source.unimarc
    for field in record.tagged("001", "003", "005"):
        source.log.carried(field)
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
    origins.sort(key=lambda origin: origin.indicators[1] != _ORIGINAL)
    agencies = [plain(origin.value("b")) for origin in origins]
    transcribing = [plain(origin.value("b")) for origin in origins if origin.indicators[1] == _TRANSCRIBING]
    first, transcriber = agencies[:1], (transcribing or agencies)[:1]
    parts = {
        "a": first,
        "b": [cataloguing_language(source)],
        "e": [plain(rules).lower() for origin in origins for rules in origin.values("g")],
        "c": transcriber,
        "d": [agency for agency in agencies if agency not in first + transcriber],
    }
    subfields = tuple((code, text) for code, texts in parts.items() for text in dict.fromkeys(texts) if text)
    return [Field("040", "  ", subfields)] if subfields else []


def _convert_data_fields(source: Source) -> list[tuple[Field, Field]]:
    """Pair each UNIMARC field with what it becomes."""
    rules = field_rules()
    pairs: list[tuple[Field, Field]] = []
    first_at: dict[str, int] = {}
    for field in _put_current_frequency_first(source.unimarc):
        if field.tag == "604":
            source.log.carried(field)
            field = with_name_and_title(field)
        rule = rules.get(field.tag)
        if not rule or not (made := convert_field(field, rule, source)):
            continue
        if not rule.then or rule.to not in first_at:
            first_at[rule.to] = len(pairs)
            pairs.append((field, made))
        elif rule.then == rule.to:
            origin, first = pairs[first_at[rule.to]]
            pairs[first_at[rule.to]] = origin, first.with_subfields(first.subfields + made.subfields)
        else:
            pairs.append((field, _rewrite_repeat(made, rule)))
    return pairs


def _put_current_frequency_first(record: Record) -> list[Field]:
    """Put the frequency whose dates are open before the others, so that it becomes 310."""
    return sorted(
        record.fields,
        key=lambda field: field.tag == "326" and not (join_subfields(field, "b") or "-").endswith("-"),
    )


def _rewrite_repeat(made: Field, rule: Rule) -> Field:
    """Rewrite a second occurrence of a field that MARC 21 does not repeat."""
    if rule.then == "740":
        return Field("740", made.indicators[1] + " ", (("a", " ".join(text for _, text in made.subfields)),))
    return Field(rule.then, made.indicators[1] + " " if rule.nonfiling else "  ", made.subfields)


def _choose_main_entry(pairs: list[tuple[Field, Field]], source: Source) -> list[Field]:
    """Choose at most one 1XX. The first uniform title is 240 beside a name, or else the main entry."""
    fields = [made for _, made in pairs]
    main_names = description_rules().names.main
    name = next((at for at, (field, _) in enumerate(pairs) if field.tag in main_names), None)
    title = next((at for at, (field, _) in enumerate(pairs) if field.tag == _UNIFORM_TITLE), None)
    if title is not None and (name is None or pairs[title][0].indicators[1] == _IS_MAIN_ENTRY):
        fields[title] = Field("130", fields[title].indicators, fields[title].subfields)
    elif name is not None:
        own = tuple(subfield for subfield in fields[name].subfields if subfield[0] != "5")
        fields[name] = Field("1" + fields[name].tag[1:], fields[name].indicators, own)
        if title is not None:
            fields[title] = Field("240", "1" + fields[title].indicators[0], fields[title].subfields)
    if not any(field.tag == "245" for field in fields):
        source.log.warn("the record has no title in 200, so 245 says that none is given")
        fields.append(_NO_TITLE)
    if name is None and title is None:
        return fields
    return [
        Field("245", "1" + field.indicators[1], field.subfields) if field.tag == "245" else field
        for field in fields
    ]
