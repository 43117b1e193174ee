"""The leader and the coded fields: from one subfield a code to fixed positions."""

from functools import lru_cache
from typing import NamedTuple

from comarc_server.conversion.bibliographic.comarc_to_unimarc.tables import Position, unimarc_tables
from comarc_server.conversion.log import ConversionLog
from comarc_server.conversion.tables import FILL, blanks
from comarc_server.records.leader import DEFAULT_LEADER
from comarc_server.records.model import Field

_FIRST_ENTRY, _INCOMPLETE = "i", "3"
_KEPT = "5"  # The library whose copy the codes describe.


class _Positions(NamedTuple):
    """Codes in their fixed positions, with the subfields that were carried over and any warnings."""

    text: str
    carried: str
    warnings: tuple[str, ...]


def make_leader(identifier: Field, log: ConversionLog) -> str:
    text = _lay_out_and_log(identifier, "", log)
    return text[:17] + _INCOMPLETE + text[18:] if identifier.value("a") == _FIRST_ENTRY else text


def convert_coded_field(field: Field, log: ConversionLog) -> Field:
    subfields = [
        (code, _lay_out_and_log(field, code, log))
        for code, layout in unimarc_tables().coded[field.tag].items()
        if any(field.value(position.comarc) for position in layout.positions)
    ]
    log.carried(field, _KEPT)
    return Field(field.tag, "  ", (*subfields, *((_KEPT, value) for value in field.values(_KEPT))))


def make_general_data(field: Field, entered: str, log: ConversionLog) -> Field:
    """Make field 100. An unknown digit of a year is a blank."""
    return Field("100", "  ", (("a", entered + _lay_out_and_log(field, "a", log)[8:].replace("?", " ")),))


def _lay_out_and_log(field: Field, code: str, log: ConversionLog) -> str:
    positions = _lay_out(field, code)
    log.recoded(field, positions.carried)
    for warning in positions.warnings:
        log.warn(warning)
    return positions.text


# A catalogue uses the same few combinations of codes over and over.
@lru_cache(maxsize=8192)
def _lay_out(field: Field, code: str) -> _Positions:
    """Make one UNIMARC subfield of a coded field or, with no code, the leader."""
    tables = unimarc_tables()
    layout = tables.coded[field.tag][code] if code else None
    text, carried = FILL * layout.length if layout else DEFAULT_LEADER, ""
    warnings: list[str] = []
    for position in layout.positions if layout else tables.leader:
        where = field.tag + position.comarc
        values = [code for value in field.values(position.comarc) if (code := value.strip())]
        codes = list(dict.fromkeys(_recode(value, position, where, warnings) for value in values))
        fitting = [code for code in codes if _fits(code, position.width)]
        if fitting != codes:
            warnings.append(f"{where} has a code that does not fit its place in UNIMARC, and is left out")
        elif len(codes) > position.times:
            warnings.append(f"{where} has more codes than the {position.times} that UNIMARC has room for")
        else:
            carried += position.comarc
        written = _pad(fitting, position) or blanks(position.absent)
        text = text[: position.at] + written + text[position.at + len(written) :]
    return _Positions(text, carried, tuple(warnings))


def _recode(code: str, position: Position, where: str, warnings: list[str]) -> str:
    if not position.codes:
        return code
    codes = unimarc_tables().codes[position.codes]
    if code in codes.forward or codes.otherwise is None:
        return codes.forward.get(code, code)
    warnings.append(f"{where} has an unknown code, written as {codes.otherwise}: {code[:20]}")
    return codes.otherwise


def _fits(code: str, width: int) -> bool:
    return len(code) <= width and code.isascii() and code.isprintable()


def _pad(codes: list[str], position: Position) -> str:
    text = "".join(code.ljust(position.width) for code in codes[: position.times])
    return text and text.ljust(position.width * position.times)
