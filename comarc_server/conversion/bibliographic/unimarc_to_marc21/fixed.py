"""The leader and the fixed fields 006, 007 and 008, by config/bibliographic/marc21-fixed.toml."""

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import Layout, Row, fixed_tables
from comarc_server.conversion.bibliographic.values import (
    AACR2,
    find_source_code,
    first_language,
    marc_country,
)
from comarc_server.conversion.tables import blanks
from comarc_server.description.text import plain
from comarc_server.records.model import Field

_MATERIAL_START = 18
_SCRIPT = 33 - _MATERIAL_START
_BASIC_ROMAN, _EXTENDED_ROMAN = "a", "b"
_NOT_CODED = " |#-"
_TEXT, _FILE, _TEXT_FILE = "a", "m", "d"
_CONTINUING_LEVELS = "is"
_UNKNOWN_YEAR = "uuuu"


class FixedFields:
    """Makes the leader and the fixed fields of one record."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._tables = fixed_tables()
        # The first of each coded subfield, under the name that rows give it.
        self._coded = {"LDR": source.unimarc.leader}
        self._fields = [field for field in source.unimarc.fields if field.tag[0] == "1"]
        for field in reversed(self._fields):
            self._coded |= _name_subfields(field)
        self._read: set[str] = {"100a"}
        leader = self._lay_out(self._tables.leader, self._coded)
        # Text is text, also on a screen; 006, 007 and 008/23 say that it is electronic.
        if leader[6] == _FILE and self._coded.get("135a", "")[:1] == _TEXT_FILE:
            leader = leader[:6] + _TEXT + leader[7:]
        if AACR2 in (find_source_code(plain(rules), source) for rules in source.unimarc.values("801", "g")):
            leader = leader[:18] + "a" + leader[19:]
        self.leader = leader[:19] + source.multipart + leader[20:]

    def fields(self) -> list[Field]:
        main, *others = self._list_materials()
        fields = [Field("006", data=self._make_006(material)) for material in others]
        fields += [Field("007", data=data) for data in self._make_007s()]
        fields.append(Field("008", data=self._make_008(main)))
        for field in self._fields:
            self._source.log.recoded(field, "".join(name[3] for name in self._read if name[:3] == field.tag))
        return fields

    def _list_materials(self) -> list[str]:
        kind, is_continuing = self.leader[6], self.leader[7] in _CONTINUING_LEVELS
        names = [name for name, layout in self._tables.materials.items() if kind in layout.types]
        if is_continuing:
            names = ["continuing"] if kind == _TEXT else [*names, "continuing"]
        return [*names, "files"] if "135a" in self._coded and kind != _FILE else names

    def _make_006(self, material: str) -> str:
        form = "s" if material == "continuing" else _FILE
        return form + self._lay_out_material(material)

    def _lay_out_material(self, name: str) -> str:
        text = self._lay_out(self._tables.materials[name], self._coded, _MATERIAL_START)
        is_roman = name == "continuing" and text[_SCRIPT] == _EXTENDED_ROMAN
        if is_roman and plain(self._source.unimarc.value("200", "a")).isascii():
            return text[:_SCRIPT] + _BASIC_ROMAN + text[_SCRIPT + 1 :]
        return text

    def _make_007s(self) -> list[str]:
        return [
            self._lay_out(layout, self._coded | _name_subfields(field))
            for field in self._fields
            for layout in self._tables.physical
            if field.tag == layout.tag and field.value("a").startswith(layout.starts)
        ]

    def _make_008(self, material: str) -> str:
        source = self._source
        text = self._lay_out(self._tables.general, self._coded)
        place = marc_country(source.unimarc.value("102", "a").strip()).ljust(3)
        return "".join(
            (
                source.dates.entered[2:],
                self._make_dates(text[6]),
                place if place.strip() else text[15:18],
                self._lay_out_material(material),
                first_language(source) or text[35:38],
                text[38:],
            )
        )

    def _make_dates(self, kind: str) -> str:
        """Make 008/06-14. The type of date decides what date 2 must be."""
        description = self._source.description
        first, second = description.year_to_code, description.coded_dates.second
        if kind == "n" and self.leader[7] in _CONTINUING_LEVELS:
            kind = "u"
        elif kind == "n" and first:
            kind = "s"
        elif kind == "s" and not first:
            kind = "n"
        second = {"c": "9999", "n": _UNKNOWN_YEAR, "s": "    ", "u": _UNKNOWN_YEAR}.get(kind, second)
        return kind + (first or _UNKNOWN_YEAR) + (second or _UNKNOWN_YEAR)

    def _lay_out(self, layout: Layout, coded: dict[str, str], offset: int = 0) -> str:
        text, filled = blanks(layout.template), set()
        for row in layout.rows:
            if not row.comarc and row.subfield not in coded:
                continue
            self._read.add(row.subfield)
            if row.at not in filled and (codes := self._read_codes(row, coded)):
                start, room = row.at - offset, row.width * row.times
                written = "".join(code for code in dict.fromkeys(codes) if not code.isspace())
                text = text[:start] + written[:room].ljust(room) + text[start + room :]
                filled.add(row.at)
        return text

    def _read_codes(self, row: Row, coded: dict[str, str]) -> list[str]:
        if row.comarc:
            comarc = self._source.comarc
            given = (
                [value.strip() for value in comarc.values(row.comarc[:3], row.comarc[3])] if comarc else []
            )
        else:
            value = coded[row.subfield]
            given = [code for part in row.slices if (code := value[part].rstrip(_NOT_CODED))]
        if not given:
            return []
        if not row.codes:
            return [code for code in given if code.isascii() and code.isdigit() and len(code) == row.width]
        return [target for code in given if (target := self._recode(code, row))]

    def _recode(self, code: str, row: Row) -> str:
        codes = self._tables.codes[row.codes]
        if code in codes.forward:
            return codes.forward[code]
        if codes.otherwise is None:
            self._source.log.warn(f"{row.source} has an unknown code, which is not carried over: {code}")
        return blanks(codes.otherwise or "")


def _name_subfields(field: Field) -> dict[str, str]:
    return {field.tag + code: value for code, value in reversed(field.subfields)}
