"""A UNIMARC record as COMARC: the view that the indexes read, and the record that goes out."""

from comarc_server.conversion.bibliographic.comarc_to_unimarc.tables import read_unimarc_tables
from comarc_server.conversion.bibliographic.unimarc_to_comarc.fields import FieldConverter
from comarc_server.conversion.log import ConversionLog, join_text
from comarc_server.description.bibliographic.links import list_described_fields
from comarc_server.description.non_sort import STANDARD_CONTROLS
from comarc_server.records.embedded import LINKED_BY_ID, embedded_fields, split_link
from comarc_server.records.model import Dialect, Field, Record, Subfield
from comarc_server.rules import RuleReader

_OTHER_LINK = "488"
_ARTICLE = "a"


class ComarcConversion:
    """Converts UNIMARC records to COMARC."""

    def __init__(self, rules: RuleReader) -> None:
        self._tables = read_unimarc_tables(rules)
        self._fields = FieldConverter(self._tables, rules.read("countries", dict[str, list[str]]))

    def view(self, record: Record, *, for_indexes: bool = True) -> Record:
        """Convert a record for our own use. It keeps its control fields, and its date of entry in 100 $a.

        For the indexes, a link in standard subfields also embeds them, so both techniques give the same hits.
        """
        fields = [Field("000", subfields=(("x", record.id),)), self._make_identifier(record)]
        convert = self._fields.convert
        for field in record.fields:
            tag = field.tag
            if field.data is not None:
                if tag != "001":
                    fields.append(field)
                if tag == "003" and for_indexes:
                    fields.append(Field("033", subfields=(("a", field.data),)))
            elif tag[0] == "4":
                fields += self._convert_link(_with_standard_marks(field), record, for_indexes=for_indexes)
            elif tag == "011" and record.leader[7] == _ARTICLE:
                fields.append(field)  # in an article it can only be the host's, as in COMARC
            elif tag[0] != "9" and tag != "035":
                converted = convert(_with_standard_marks(field))
                if converted.subfields:
                    fields.append(converted)
        return Record(Dialect.COMARC, "", tuple(fields))

    def convert(self, record: Record, log: ConversionLog, *, strictly: bool = False) -> Record:
        """Convert a record for others to read. `strictly` also makes it fit COMARC's list of fields."""
        converted = self._convert_strictly(record) if strictly else self._convert_plainly(record)
        for field in record.fields:
            if field.tag == "102" or field.tag in self._tables.coded:
                if not strictly or converted.field(field.tag):
                    log.recoded(field)
            elif field.tag[0] != "9":
                log.carried(field)
        log.converted(record, "UNIMARC to COMARC", lambda: join_text(converted))
        return converted

    def _convert_plainly(self, record: Record) -> Record:
        view = self.view(record, for_indexes=False)
        fields = [_without_entry_date(field) for field in view.fields if field.data is None]
        return view.with_fields([field for field in fields if field.subfields])

    def _convert_strictly(self, record: Record) -> Record:
        from comarc_server.checks.field_list import derive_masks
        from comarc_server.conversion.bibliographic.unimarc_to_comarc import fitting, numbering, scripts

        plain = self._convert_plainly(record)
        masks = derive_masks(plain, [field.tag for field in plain.fields])
        rest, names = scripts.take_paired_names(fitting.turn_links_into_notes(record, masks))
        converted = self._convert_plainly(rest)
        converted = converted.with_fields([*converted.fields, *names])
        if record.leader[7] == _ARTICLE:
            converted = numbering.add_numbering(converted, record)
        return fitting.fit_record(converted, masks)

    def _make_identifier(self, record: Record) -> Field:
        subfields = self._fields.read_positions(record.leader, self._tables.leader)
        subfields += [("e", number) for number in record.values("035", "a")]
        return Field("001", subfields=tuple(subfields))

    def _convert_link(self, field: Field, record: Record, *, for_indexes: bool) -> list[Field]:
        embedded = embedded_fields(field, record)
        tag = self._tables.view.get(field.tag, field.tag)
        subfields = self._embed(embedded) if embedded else _read_title_and_issn(field)
        if for_indexes and any(code in "at" for code, _ in split_link(field).own):
            subfields += self._embed(list_described_fields(field))
        if tag not in LINKED_BY_ID:
            return [Field(tag, field.indicators, subfields)] if subfields else []
        # These hold a bare id in COMARC, so what else they say moves to a link that can hold it.
        linked, fields = Record(record.dialect, "", tuple(embedded)), []
        if linked_id := field.value("0") or linked.id:
            fields.append(Field(tag, subfields=(("1", linked_id),)))
        host_issn = field.value("x") or linked.value("011", "a")
        if host_issn and record.leader[7] == _ARTICLE:
            fields.append(Field("011", subfields=(("a", host_issn),)))
        return [*fields, Field(_OTHER_LINK, field.indicators, subfields)] if subfields else fields

    def _embed(self, embedded: list[Field]) -> tuple[Subfield, ...]:
        subfields: list[Subfield] = []
        for field in embedded:
            if field.data is None and field.tag[0] != "9":
                # Another record's ISSN stays in $a.
                converted = field if field.tag == "011" else self._fields.convert(field)
                subfields += [("1", converted.tag + converted.indicators), *converted.subfields]
        return tuple(subfields)


def _with_standard_marks(field: Field) -> Field:
    for _, value in field.subfields:
        if "\x88" in value:
            subfields = [(code, text.translate(STANDARD_CONTROLS)) for code, text in field.subfields]
            return field.with_subfields(subfields)
    return field


def _without_entry_date(field: Field) -> Field:
    if field.tag != "100":
        return field
    return field.without("a")


def _read_title_and_issn(link: Field) -> tuple[Subfield, ...]:
    # Without a $t, real records have the title in $a, as COMARC does.
    title = link.value("t") or link.value("a")
    return tuple((code, value) for code, value in (("a", title), ("x", link.value("x"))) if value)
