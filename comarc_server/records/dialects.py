"""Recognizes a record's dialect, and gives the record that dialect's one shape."""

import re
from typing import assert_never

from comarc_server.records.charsets.declared import refuse_shifted_text
from comarc_server.records.identity import content_id
from comarc_server.records.leader import AUTHORITY_LEADER, DEFAULT_LEADER, field_001
from comarc_server.records.long_fields import join_fields
from comarc_server.records.model import NON_SORT_BEGIN, NON_SORT_END, Dialect, Field, Record
from comarc_server.records.readers.stages import ParsedFields, UnreadableRecord
from comarc_server.records.repairs import repair_fields, repair_leader, tidy_fields

_NO_ID = "the record has no id; one was made from its content"
_MARC21_LEADER = "00000nam a2200000   4500"
_MARC21_AUTHORITY_LEADER = "00000nz  a2200000n  4500"
_OTHER_MARC21_TYPES = dict.fromkeys("uvxy", "holdings") | {"w": "classification"}
# In an authority record these hold codes where a bibliographic record has its year of publication.
_AUTHORITY_100 = re.compile(r"\d{8}[acx][a-z]{3}.{9,12}")
_AUTHORITY_008 = re.compile(r".{6}[din |#][a-gn |#][befn |#][a-g][a-dnz|].*")
# Some programs give the leader as a field 000.
_LEADER = re.compile(r"[0-9 ]{5}[a-z ][a-z].{3}22.{8,12}")
# The manuals print both marks as one sign. Between blanks it is the sign itself: `a ≠ b ≠ c`.
_PRINTED_NON_SORT = re.compile(r"(?<!\w)([ǂ≠])([^\sǂ≠][^ǂ≠]*)\1")


def make_record(parsed: ParsedFields) -> Record:
    """Make the record, and add to `parsed.warnings`. Raise UnreadableRecord for one that we do not take."""
    warnings = parsed.warnings
    if not parsed.is_sound:
        refuse_shifted_text(parsed.fields)
    fields = parsed.fields if parsed.is_sound else repair_fields(parsed.fields, warnings)
    leader = parsed.leader
    if fields and fields[0].tag == "000" and _LEADER.fullmatch(fields[0].data or ""):
        leader, fields = leader or fields[0].data or "", fields[1:]
    if not fields:
        raise UnreadableRecord("it has no fields")
    record = Record(Dialect.UNIMARC, repair_leader(leader, warnings), tuple(fields))
    dialect = _recognize(record)
    match dialect:
        case Dialect.COMARC:
            record = _as_comarc(record if parsed.is_sound else _with_comarc_text(record), warnings)
        case Dialect.UNIMARC:
            record = _as_unimarc(record, warnings)
        case Dialect.MARC21:
            record = _as_marc21(record, warnings)
        case _:
            assert_never(dialect)
    return record if parsed.is_sound else record.with_fields(tidy_fields(record.fields, warnings))


def _recognize(record: Record) -> Dialect:
    """Tell the dialect from the fields. The one that the record is marked with is not yet true."""
    if _is_marc21(record):
        return Dialect.MARC21
    return Dialect.COMARC if _is_comarc(record) else Dialect.UNIMARC


def _is_marc21(record: Record) -> bool:
    # Some UNIMARC systems have a local 008, but only UNIMARC's 100 opens with a date.
    if record.field("200") or record.value("100", "a").lstrip()[:8].isdigit():
        return False
    record_type = record.leader[6:7]
    if record_type in ("z", *_OTHER_MARC21_TYPES):
        return _is_other_marc21(record)
    return bool(record.field("245") or record.control("008"))


def _is_other_marc21(record: Record) -> bool:
    """Tell MARC 21's authority and holdings records from UNIMARC's and COMARC's authority records.

    Their leaders can be the same. Only the last two have the heading in 2XX.
    """
    tags = {field.tag for field in record.fields}
    if record.leader[6] == "z":
        return "008" in tags or ("100" in tags and not any("200" <= tag < "260" for tag in tags))
    return not any(tag[0] == "2" for tag in tags) and not tags.isdisjoint(("004", "008", "852"))


def _is_comarc(record: Record) -> bool:
    for field in record.fields:
        if field.subfields and (field.tag == "000" or (field.tag == "001" and not _is_bare_id(field))):
            return True
        if field.tag == "100" and field.subfields:
            # UNIMARC codes its data by position in $a; COMARC has a subfield for each code.
            if len(field.value("a")) > 8:
                return False
            if field.values("bcdefghil"):
                return True
    return not record.leader or bool(record.field("000"))


def _is_bare_id(field: Field) -> bool:
    """Tell whether it is a control field that a program has written as `001 $a`."""
    return len(field.subfields) == 1 and len(field.value("a")) > 1


def _as_unimarc(record: Record, warnings: list[str]) -> Record:
    if not record.leader:
        is_authority = bool(_AUTHORITY_100.fullmatch(record.value("100", "a")))
        warnings.append(_describe_missing_leader("UNIMARC", is_authority=is_authority))
        record = Record(record.dialect, AUTHORITY_LEADER if is_authority else DEFAULT_LEADER, record.fields)
    return _with_control_number(record, "", warnings)


def _as_marc21(record: Record, warnings: list[str]) -> Record:
    if _is_intermarc(record):
        raise UnreadableRecord(
            "it is an INTERMARC record; ask the Bibliothèque nationale de France for UNIMARC"
        )
    leader, has_title = record.leader, bool(record.field("245"))
    is_holdings = not has_title and record.field("004") and leader[6:7] != "z"
    if kind := _OTHER_MARC21_TYPES.get(leader[6:7]) or (is_holdings and "holdings"):
        raise UnreadableRecord(f"it is a MARC 21 {kind} record, not a bibliographic or an authority record")
    if not leader:
        is_authority = not has_title and bool(_AUTHORITY_008.fullmatch(record.control("008")))
        warnings.append(_describe_missing_leader("MARC 21", is_authority=is_authority))
        leader = _MARC21_AUTHORITY_LEADER if is_authority else _MARC21_LEADER
    record = Record(Dialect.MARC21, leader, record.fields)
    if record.is_suppressed:
        warnings.append("the record is suppressed (942 $n or 999 $t), so it counts as deleted")
    # Koha keeps its id in 999 $c.
    return _with_control_number(record, record.value("999", "c") if record.field("942") else "", warnings)


def _describe_missing_leader(dialect: str, *, is_authority: bool) -> str:
    taken_as = "a new authority record" if is_authority else "a new record of a printed monograph"
    return f"a {dialect} record has no leader; it was taken as {taken_as}"


def _is_intermarc(record: Record) -> bool:
    """Tell INTERMARC, which has a 245 too. Its physical description is in 280, which MARC 21 lacks."""
    if record.leader[6:7] == "z":
        return False
    has_own_leader = record.id.startswith("FRBNF") and record.leader[20:] not in ("4500", "")
    return has_own_leader or (bool(record.field("280")) and not record.field("300"))


def _with_control_number(record: Record, other_id: str, warnings: list[str]) -> Record:
    if record.id:
        return record
    rest = [field for field in record.fields if field.tag != "001"]
    if not (found := (record.value("001", "a") or other_id).strip()):
        warnings.append(_NO_ID)
    return record.with_fields([Field("001", data=found or content_id(rest)), *rest])


def _as_comarc(record: Record, warnings: list[str]) -> Record:
    """Make 000 and 001 data fields, and put the id in 000 $x, wherever the file had it."""
    comarc = Record(Dialect.COMARC, "", record.fields)
    controls = [field for field in record.fields if field.data is not None and field.tag <= "001"]
    if controls:
        comarc = comarc.with_fields([field for field in record.fields if field not in controls])
    if record.leader and not comarc.field("001") and (made := field_001(record.leader)).subfields:
        at = sum(field.tag == "000" for field in comarc.fields[:1])
        comarc = comarc.with_fields([*comarc.fields[:at], made, *comarc.fields[at:]])
    ids = [found for field in controls if (found := (field.data or "").strip())]
    if not comarc.id:
        if not ids:
            warnings.append(_NO_ID)
        comarc = _with_id(comarc, ids[0] if ids else content_id(comarc.fields))
    if any(found != comarc.id for found in ids):
        warnings.append("a second id, in a control field or an ID= line, was left out")
    return comarc


def _with_id(record: Record, record_id: str) -> Record:
    system = record.field("000") or Field("000")
    subfields = [("x", record_id), *(subfield for subfield in system.subfields if subfield[0] != "x")]
    rest = [field for field in record.fields if field is not system]
    return record.with_fields([system.with_subfields(subfields), *rest])


def _with_comarc_text(record: Record) -> Record:
    return record.with_fields([_with_non_sort_marks(field) for field in join_fields(record.fields)])


def _with_non_sort_marks(field: Field) -> Field:
    if all(value.isascii() for _, value in field.subfields):
        return field
    return field.with_subfields([(code, _non_sort_marks(value)) for code, value in field.subfields])


def _non_sort_marks(text: str) -> str:
    text = text.replace("\x88", NON_SORT_BEGIN).replace("\x89", NON_SORT_END)
    return _PRINTED_NON_SORT.sub(rf"{NON_SORT_BEGIN}\2{NON_SORT_END}", text)
