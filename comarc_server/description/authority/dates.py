"""When a person was born and died, or a body began and ended."""

import re
from typing import NamedTuple

_CODED = re.compile(r"([ #-]?)([\d.]{4})(\d\d)?(\d\d)?")
_TYPED = re.compile(r"(-?)([\dXu]{4})(?:-?(\d\d)(?:-?(\d\d))?)?([?~%]?)")
_CODED_LENGTH = 10


class Date(NamedTuple):
    """A year, with its month and day if they are known. A full stop stands for an unknown digit."""

    year: str = ""
    month: str = ""
    day: str = ""
    is_uncertain: bool = False

    def write_coded(self) -> str:
        """Write it as UNIMARC/A's 103 does: the era, eight places for the date, and a mark of doubt."""
        era, digits = "-" if self.year[:1] == "-" else " ", self.year.lstrip("-") + self.month + self.day
        return f"{era}{digits:8}{'?' if self.is_uncertain else ' '}"

    def write_edtf(self) -> str:
        parts = filter(None, (self.year.replace(".", "X"), self.month, self.day))
        return "-".join(parts) + ("?" if self.is_uncertain else "")


def read_coded_dates(text: str) -> tuple[Date, Date]:
    """Read the two dates of UNIMARC/A's 103 $a. Some files have lost its opening blank."""
    padded = f" {text}" if text[:1].isdigit() else text
    return _read_coded(padded[:_CODED_LENGTH]), _read_coded(padded[_CODED_LENGTH:])


def read_typed_date(text: str) -> Date:
    """Read a date of MARC 21's 046, with or without hyphens."""
    found = _TYPED.match(text.strip())
    if not found:
        return Date()
    return Date(found[1] + re.sub("[Xu]", ".", found[2]), found[3] or "", found[4] or "", bool(found[5]))


def _read_coded(text: str) -> Date:
    found = _CODED.match(text)
    if not found or not found[2][0].isdigit():
        return Date()
    return Date(found[1].strip(" #") + found[2], found[3] or "", found[4] or "", text[9:10] == "?")
