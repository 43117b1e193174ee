"""The leader, and the subfields of COMARC's 001 that stand in its place."""

from comarc_server.records.model import AUTHORITY_TYPES, Field, Kind, Record

LEADER_LENGTH = 24
# Our rule for a UNIMARC record that comes without one: a new record of a printed monograph.
DEFAULT_LEADER = "00000nam  2200000   450 "
_POSITIONS = {"a": 5, "b": 6, "c": 7, "d": 8, "g": 17, "h": 18}
AUTHORITY_LEADER = "00000nx   2200000   45  "
_AUTHORITY_POSITIONS = {"a": 5, "b": 6, "c": 9, "g": 17}


def leader_of(record: Record) -> str:
    """Return the record's leader. COMARC has none, so one is made from 001 for a file that needs it."""
    if record.leader:
        return record.leader
    is_authority = record.kind is Kind.AUTHORITY
    leader = list(AUTHORITY_LEADER if is_authority else DEFAULT_LEADER)
    for code, position in (_AUTHORITY_POSITIONS if is_authority else _POSITIONS).items():
        value = record.value("001", code)
        leader[position] = value if len(value) == 1 and " " < value <= "~" else " "
    return "".join(leader)


def field_001(leader: str) -> Field:
    """Make COMARC's 001 from a leader."""
    positions = _AUTHORITY_POSITIONS if leader[6:7] in AUTHORITY_TYPES else _POSITIONS
    codes = ((code, leader[position : position + 1].strip()) for code, position in positions.items())
    return Field("001", subfields=tuple((code, value) for code, value in codes if value))
