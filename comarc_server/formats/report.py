"""Conversion logs that keep what they are told: the warnings, and what had no target."""

from collections import Counter
from typing import NamedTuple

from comarc_server.conversion.log import ConversionLog
from comarc_server.records.model import Field, Record


class Warnings(ConversionLog):
    """Keeps only the warnings, counted."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def warn(self, text: str) -> None:
        self.counts[text] += 1


class Origin(NamedTuple):
    """A subfield that a step of the conversion has read."""

    step: str
    tag: str
    code: str
    """Empty for a control field."""


class Report(ConversionLog):
    """Counts the subfields that were read and those that had no target, for `--report`."""

    def __init__(self) -> None:
        self.read: Counter[Origin] = Counter()
        self.left: Counter[Origin] = Counter()
        self._warnings: dict[str, None] = {}
        self._carried: dict[Field, set[str]] = {}

    def warn(self, text: str) -> None:
        self._warnings[text] = None

    def take_warnings(self) -> list[str]:
        """Return the warnings since the last call, each once."""
        warnings, self._warnings = list(self._warnings), {}
        return warnings

    def carried(self, field: Field, codes: str | None = None) -> None:
        self._carried.setdefault(field, set()).update(_list_codes(field) if codes is None else codes)

    def carried_but(self, field: Field, codes: str) -> None:
        self.carried(field, "".join(code for code in _list_codes(field) if code not in codes))

    def converted(self, record: Record, step: str) -> None:
        for field in record.fields:
            carried = self._carried.get(field, ())
            for code in _list_codes(field):
                origin = Origin(step, field.tag, code)
                self.read[origin] += 1
                if code not in carried:
                    self.left[origin] += 1
        self._carried.clear()

    def totals(self, step: str) -> tuple[int, int]:
        """Count the subfields that were carried over and those that were read.

        Local 9XX fields do not count.
        """
        origins = [one for one in self.read if one.step == step and one.code and one.tag[0] != "9"]
        read = sum(self.read[origin] for origin in origins)
        left = sum(self.left[origin] for origin in origins)
        return read - left, read


def _list_codes(field: Field) -> list[str]:
    if field.data is not None:
        return [""]
    return [code for code, value in field.subfields if value.strip()]
