"""The checks that need only one authority record. A load runs these on each."""

import re
from collections.abc import Iterator
from typing import assert_never

from stdnum import isni

from comarc_server.checks.authority.tables import load_authority_checks, report
from comarc_server.checks.findings import Finding, quote, sort_findings
from comarc_server.description.authority import headings
from comarc_server.description.text import plain
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import key_by_tag

_GENERAL_DATA = re.compile(r"\d{8}.{15,16}")
_LENGTH_OF_008 = 40


class AuthorityChecker:
    """Checks the structure of authority records in any dialect."""

    def __init__(self) -> None:
        self._codes = load_authority_checks().codes
        self._once = key_by_tag(load_authority_checks().once)

    def check(self, record: Record) -> list[Finding]:
        match record.dialect:
            case Dialect.COMARC:
                return sort_findings(self._check_comarc(record))
            case Dialect.UNIMARC:
                return sort_findings(() if record.is_deleted else _check_unimarc(record))
            case Dialect.MARC21:
                return sort_findings(() if record.is_deleted else _check_marc21(record))
            case _:
                assert_never(record.dialect)

    def _check_comarc(self, record: Record) -> Iterator[Finding]:
        if record.is_deleted:
            if not record.value("001", "x").strip():
                yield report("A/8", "001x")
            return
        for place in ("001a", "001c", "100b"):
            if not record.value(place[:3], place[3]):
                yield report("A/3", place, f"{place} is missing")
        for place, codes in self._codes.items():
            for value in record.values(place[:3], place[3]):
                if value not in list(codes):
                    yield report("A/5", place, f"{quote(value)} is not one of {', '.join(codes)}")
        if record.field("200") and record.value("001", "b") == "x" and not record.field("120"):
            yield report("A/6", "120")
        yield from _check_headings(record, record.value("001", "c"), "001c")
        for field in filter(headings.find_type, record.fields):
            yield from self._check_comarc_heading(field)

    def _check_comarc_heading(self, field: Field) -> Iterator[Finding]:
        for code in self._once.get(headings.as_heading(field).tag, ""):
            if len(field.values(code)) > 1:
                yield report("A/9", field.tag + code, f"{field.tag}{code} may not repeat")
        for code, indicator in (("b", "1"), ("d", "0")) if field.tag[1:] == "00" else ():
            if field.value(code) and field.indicators[1] != indicator:
                yield report("A/7", field.tag + code, f"${code} needs the second indicator {indicator}")
        if (code := field.value("5")) and code not in ("z", "xxxz") and not headings.find_relation(field):
            yield report("A/11", f"{field.tag}5", f"{quote(code)} is not the code of a relation")
        for code in field.values("r") if field.tag == "200" else ():
            if not re.fullmatch("[0-9]{5}", code):
                yield report("A/13", "200r", f"The researcher code {quote(code)} does not have five digits")


def _check_unimarc(record: Record) -> Iterator[Finding]:
    if not _GENERAL_DATA.fullmatch(record.value("100", "a")):
        yield report("A/3", "100a", "100a must have 24 characters, and begin with a date")
    yield from _check_headings(record, record.leader[9], "leader/09")


def _check_headings(record: Record, entity: str, where: str) -> Iterator[Finding]:
    """Check what COMARC/A and UNIMARC/A have in common."""
    named = [(field, headings.write_heading(field)) for field in record.fields if headings.find_type(field)]
    main = {field: text for field, text in named if field.tag[0] == headings.HEADING and text}
    if not main:
        yield report("A/1", "2XX")
    for first in list(main)[:1]:
        scripts = [field.value("7") + field.value("8") + field.value("9") for field in main]
        if len({field.tag for field in main}) > 1 or len(set(scripts)) < len(scripts):
            yield report("A/2", first.tag)
        if (known := headings.find_type(first)) and entity.strip(" #|") and entity not in known.codes:
            yield report(
                "A/4", where, f"{quote(entity)} is not the code of a {known.name}, as in {first.tag}"
            )
    forms = {(field.tag[1:], text) for field, text in main.items()}
    for field, text in named:
        if not text and field.tag[0] != headings.HEADING:
            yield report("A/14", field.tag)
        elif field.tag[0] == headings.VARIANT and (field.tag[1:], text) in forms:
            yield report("A/10", field.tag, f"The variant {quote(text)} is the same as the heading")
    yield from _check_isnis("010a", record.values("010", "a"))


def _check_marc21(record: Record) -> Iterator[Finding]:
    if len(record.control("008")) != _LENGTH_OF_008:
        yield report("A/3", "008", f"008 must have {_LENGTH_OF_008} characters")
    main = [field for field in record.fields if field.tag[0] == "1" and _list_words(field)]
    if len(main) != 1:
        yield report("A/2", main[1].tag) if main else report("A/1", "1XX")
    for field in record.fields:
        if field.tag[0] in "45" and not _list_words(field):
            yield report("A/14", field.tag)
        elif main and field.tag == f"4{main[0].tag[1:]}" and _list_words(field) == _list_words(main[0]):
            yield report(
                "A/10", field.tag, f"The variant {quote(field.value('a'))} is the same as the heading"
            )
    isnis = (field for field in record.tagged("024") if field.value("2") == "isni")
    yield from _check_isnis("024a", [number for field in isnis for number in field.values("a")])


def _list_words(field: Field) -> list[str]:
    return [
        plain(text) for code, text in field.subfields if code.islower() and code not in "iw" and plain(text)
    ]


def _check_isnis(place: str, numbers: list[str]) -> Iterator[Finding]:
    for number in numbers:
        if not isni.is_valid(number.strip().removeprefix("ISNI")):
            yield report("A/12", place, f"{quote(number)} is not a valid ISNI")
