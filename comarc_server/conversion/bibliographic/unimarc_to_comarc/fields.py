"""One UNIMARC field as COMARC has it."""

from collections.abc import Callable
from functools import lru_cache

from comarc_server.conversion.bibliographic.comarc_to_unimarc.tables import Position, UnimarcTables
from comarc_server.description.bibliographic.subjects import label_parts
from comarc_server.records.model import Field, Subfield

_NOT_CODED = " |#-"


class FieldConverter:
    """Converts the fields that differ between the dialects, and returns any other as it is."""

    def __init__(self, tables: UnimarcTables, countries: dict[str, list[str]]) -> None:
        self._tables = tables
        self._countries = {codes[0]: comarc for comarc, codes in countries.items()}
        differing = [tag for tag, rule in tables.differences.items() if rule.rename or rule.drop]
        self._renamings = {tag: self._plan_renaming(tag) for tag in (*differing, *tables.view)}
        self._converters: dict[str, Callable[[Field], Field]] = {
            **dict.fromkeys(self._renamings, self._rename),
            # A catalogue uses the same few combinations of codes over and over.
            **dict.fromkeys(tables.coded, lru_cache(maxsize=4096)(self._convert_coded)),
            "102": self._convert_countries,
            "328": self._convert_thesis,
            "604": self._convert_name_and_title,
            "675": self._convert_udc,
        }

    def convert(self, field: Field) -> Field:
        converter = self._converters.get(field.tag)
        return converter(field) if converter else field

    def read_positions(self, value: str, positions: list[Position]) -> list[Subfield]:
        """Make a subfield of each code in a leader or a coded subfield."""
        subfields = []
        for position in positions:
            start, width = position.at, position.width
            for _ in range(position.times if position.comarc else 0):
                code = value[start : start + width].rstrip(_NOT_CODED)
                if position.codes:
                    code = self._tables.codes[position.codes].back.get(code, code)
                if code:
                    subfields.append((position.comarc, code))
                start += width
        return subfields

    def _plan_renaming(self, tag: str) -> tuple[str, dict[str, str]]:
        """Return the COMARC tag, and each subfield code that changes. A dropped code becomes empty."""
        comarc_tag = self._tables.view.get(tag, tag)
        difference = self._tables.differences.get(comarc_tag)
        if not difference:
            return comarc_tag, {}
        renamed = {new: old for old, new in difference.rename.items()}
        return comarc_tag, dict.fromkeys(difference.drop, "") | renamed

    def _rename(self, field: Field) -> Field:
        tag, codes = self._renamings.get(field.tag) or (field.tag, {})
        subfields = [(new, value) for code, value in field.subfields if (new := codes.get(code, code))]
        return Field(tag, field.indicators, tuple(subfields))

    def _convert_coded(self, field: Field) -> Field:
        layouts = self._tables.coded[field.tag]
        subfields: list[Subfield] = []
        for code, value in field.subfields:
            if code in layouts:
                subfields += self.read_positions(value, layouts[code].positions)
            else:
                subfields.append((code, value))
        if field.tag == "100":
            subfields = [(code, _mark_unknown(value) if code in "cd" else value) for code, value in subfields]
        return Field(field.tag, "  ", tuple(subfields))

    def _convert_countries(self, field: Field) -> Field:
        subfields = [
            (code, self._countries.get(value.strip().upper(), value) if code == "a" else value)
            for code, value in field.subfields
        ]
        return field.with_subfields(subfields)

    def _convert_thesis(self, field: Field) -> Field:
        """Move UNIMARC's granting body ($e) and further text ($z) into the text of the note."""
        subfields = [("a" if code in "ez" else code, value) for code, value in field.subfields]
        return self._rename(field.with_subfields(subfields))

    def _convert_name_and_title(self, field: Field) -> Field:
        """Write $a and $t where UNIMARC embeds a name field and a title field."""
        subfields = [(part or code, value) for part, code, value in label_parts(field)]
        return self._rename(field.with_subfields(subfields))

    def _convert_udc(self, field: Field) -> Field:
        """Repeat the full number as the one for searching."""
        for_searching = [("c", number) for number in field.values("a")]
        return field.with_subfields([*self._rename(field).subfields, *for_searching])


def _mark_unknown(year: str) -> str:
    return "".join(sign if sign.isdigit() else "?" for sign in year.ljust(4))
