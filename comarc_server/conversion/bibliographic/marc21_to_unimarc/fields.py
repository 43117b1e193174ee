"""One MARC 21 data field as the UNIMARC fields that it makes."""

import re
from collections.abc import Callable

from comarc_server.conversion.bibliographic.marc21_to_unimarc import links, names, numbers
from comarc_server.conversion.bibliographic.marc21_to_unimarc.subfields import (
    convert_subfields,
    ends_abbreviation,
    strip_end,
)
from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import Rule, tables
from comarc_server.conversion.log import ConversionLog
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.records.model import Field, Record, Subfield

_ANALYTIC = "2"
_PUNCTUATION_OMITTED = "cn"
_SUBDIVISIONS = "vxyz02"
_BETWEEN_CONTENTS = re.compile(r"\s*--\s+|\s--|(?<=\.)--")


class FieldConverter:
    """Converts the data fields of one record."""

    def __init__(self, record: Record, log: ConversionLog, *, onward: bool) -> None:
        self._record = record
        self._log = log
        self._onward = onward
        self._read = ""
        self._kinds: dict[str, Callable[[Field, Field], list[Field]]] = {
            "title": self._finish_title,
            "title entry": self._finish_title_entry,
            "name": self._finish_name,
            "uncontrolled name": lambda field, _: [names.code_relators(field, log)],
            "subject": self._finish_subject,
            "contents": _split_contents,
            "instruments": _list_instruments,
            "series": lambda field, source: [links.mark_tracing(field, source, record)],
            "traced series": lambda field, _: [field, links.make_series_link(field)],
            "link": lambda field, source: [links.tidy_link(field, source, record)],
            "rda type": self._finish_rda_type,
        }

    def convert(self, source: Field) -> tuple[list[Field], str]:
        """Return the UNIMARC fields, and the codes of the subfields that they are made from."""
        rule, self._read = tables().rules.get(source.tag), ""
        if not rule:
            return [], ""
        own = _split_work(source)[0] if rule.kind in ("name", "subject") else source
        field = self._apply(rule, own)
        if not field.subfields:
            return [], ""
        if rule.kind in numbers.KINDS:
            fields = numbers.KINDS[rule.kind](field)
        else:
            fields = self._kinds[rule.kind](field, source) if rule.kind else [field]
        return [field for field in fields if field.subfields], self._read

    def _apply(self, rule: Rule, source: Field) -> Field:
        keeps_stops = self._record.leader[18] in _PUNCTUATION_OMITTED and source.tag[0] in "235"
        subfields, read = convert_subfields(source, rule, keeps_stops=keeps_stops)
        self._read += read
        tag = (self._onward and rule.onward) or rule.choose_tag(source.indicators)
        return Field(tag, rule.choose_indicators(source.indicators), tuple(subfields))

    def _convert_title_of_work(self, source: Field) -> Field:
        self._read += "t"
        return self._apply(tables().rules["240"], _split_work(source)[1])

    def _finish_title(self, field: Field, source: Field) -> list[Field]:
        subfields = [part for code, text in field.subfields for part in _separate_works(code, text)]
        is_entry = source.indicators[0] != "0" or not self._record.tagged("100", "110", "111")
        return [Field(field.tag, f"{is_entry:d} ", tuple(subfields))]

    def _finish_title_entry(self, field: Field, source: Field) -> list[Field]:
        if source.indicators[1] != _ANALYTIC:
            return [field]
        return [links.embed("464", field if field.tag == "500" else Field("200", "1 ", field.subfields))]

    def _finish_name(self, field: Field, source: Field) -> list[Field]:
        name = names.code_relators(names.split_name(field), self._log)
        if source.value("t") and source.tag[0] == "7":
            tag = "464" if source.indicators[1] == _ANALYTIC else "488" if source.value("i") else "423"
            return [links.embed(tag, self._convert_title_of_work(source), name)]
        if source.tag[0] == "7":
            return [Field(names.choose_added_tag(name, self._record), name.indicators, name.subfields)]
        return [name, self._convert_title_of_work(source)]

    def _finish_subject(self, field: Field, source: Field) -> list[Field]:
        field = names.split_name(field)
        if source.value("t"):
            title = self._convert_title_of_work(source)
            heading = [("a", _join_name(field)), ("t", join_subfields(title))]
            field = Field("604", "  ", (*heading, *(part for part in field.subfields if part[0] in "jxyz23")))
        thesaurus = tables().thesauri.get(source.indicators[1])
        if thesaurus and not field.value("2"):
            field = field.with_subfields([*field.subfields, ("2", thesaurus)])
        return [field]

    def _finish_rda_type(self, field: Field, source: Field) -> list[Field]:
        """Keep the codes. The terms are in the cataloguer's language, and serve only where codes lack."""
        code = tables().rules[source.tag].targets["b"]
        codes = field.values(code) or list(filter(None, map(tables().rda_terms.get, field.values("A"))))
        if not codes:
            return []
        for term in source.values("a"):
            self._log.translated(term, codes[0])
        return [
            field.with_subfields(
                [*((code, one) for one in codes), *(("2", one) for one in field.values("2"))]
            )
        ]


def _split_work(source: Field) -> tuple[Field, Field]:
    """Split a heading at $t. The name keeps the subdivisions, the relators and the control subfields."""
    codes = [code for code, _ in source.subfields]
    at = codes.index("t") if "t" in codes else len(codes)
    kept = _SUBDIVISIONS if source.tag[0] == "6" else "e45"
    name = [*source.subfields[:at], *(part for part in source.subfields[at:] if part[0] in kept)]
    title = [("a" if code == "t" else code, text) for code, text in source.subfields[at:] if code not in kept]
    return source.with_subfields(name), Field("240", "10", tuple(title))


def _join_name(name: Field) -> str:
    return join_subfields(name, "abcdefg")


def _separate_works(code: str, text: str) -> list[Subfield]:
    """Take a parallel title, or that of another author's work, out of a statement of responsibility."""
    before, slash, after = text.partition(" / ")
    if code not in "fg" or not slash:
        return [(code, text)]
    if text.startswith("="):
        return [("d", before.lstrip("= ")), ("f", after)]
    stops = (stop.end() for stop in re.finditer(r"\.(?= )", before))
    end = next((end for end in stops if not ends_abbreviation(before[:end])), 0)
    if not end and code == "f":
        return [(code, text)]
    first = [(code, strip_end(before[:end]))] if end else []
    return [*first, ("c", before[end:].strip()), *_separate_works("f", after)]


def _split_contents(field: Field, _: Field) -> list[Field]:
    parts = _BETWEEN_CONTENTS.split(" ".join(field.values("a")))
    return [field.with_subfields([("a", text) for part in parts if (text := strip_end(part.strip()))])]


def _list_instruments(field: Field, _: Field) -> list[Field]:
    """Write a medium of performance as one note: `violin (2), viola`."""
    note = "".join(f", {text}" if code == "a" else f" ({text})" for code, text in field.subfields)
    return [field.with_subfields([("a", note.lstrip(", "))])]
