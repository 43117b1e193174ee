"""The character sets that a UNIMARC record declares for itself, in 100 $a/26-33. Often they are wrong."""

import re
from collections.abc import Iterable, Sequence

from comarc_server.records.model import Field
from comarc_server.records.readers.stages import UnreadableRecord

_UNICODE = "50"
_LENGTH_IN_AUTHORITIES = 24
"""An authority record's 100 $a is shorter, and declares its sets at 13-20."""
# The codes of Cyrillic, Greek, African, Georgian, Hebrew and other sets that are called by a shift.
_SHIFTED_SETS = {"02", "04", "05", "06", "07", "08", "09", "11"}
_SHIFT = re.compile(r"\x1b[noNO|}~]|\x0e")
_SHIFT_AND_RETURN = re.compile(r"(?:\x1b[no]|\x0e)[ -~]{2,}\x0f")


def declares_legacy_set(fields: Iterable[Field]) -> bool:
    """Tell whether the record says that it is in some other set than Unicode."""
    declared = _list_declared_sets(fields)
    return bool(declared) and _UNICODE not in declared


def refuse_shifted_text(fields: Sequence[Field]) -> None:
    """Reject text that ISO 2022's shifts put in another alphabet. Without them it would read as Latin."""
    shift = _SHIFT if _SHIFTED_SETS.intersection(_list_declared_sets(fields)) else _SHIFT_AND_RETURN
    if any(shift.search(text) for field in fields for _, text in field.subfields):
        raise UnreadableRecord(
            "it changes to Cyrillic, Greek or another alphabet by ISO 2022 escapes (100 $a/26-33),"
            " which are not read; export it in UTF-8"
        )


def _list_declared_sets(fields: Iterable[Field]) -> list[str]:
    general = next((field.value("a") for field in fields if field.tag == "100"), "")
    start = 13 if general[9:12].isalpha() and len(general) <= _LENGTH_IN_AUTHORITIES else 26
    codes = (general[at : at + 2] for at in range(start, start + 8, 2)) if general[:8].isdigit() else ()
    return [code for code in codes if code.isdigit()]
