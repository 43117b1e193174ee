"""What a conversion tells as it goes: its warnings, and what it has carried over.

Whatever a converter does not name is counted as left behind, so forgetting a subfield cannot hide it.
"""

from comarc_server.records.model import Field, Record


class ConversionLog:
    """A log that keeps nothing, which is all that a server needs."""

    def warn(self, text: str) -> None:
        """Note a warning. Its text must not name the record, so that repeats can be grouped."""

    def carried(self, field: Field, codes: str | None = None) -> None:
        """Note that these subfields, or the whole field, have reached the target."""

    def carried_but(self, field: Field, codes: str) -> None:
        """Note that every subfield except these has reached the target."""

    def converted(self, record: Record, step: str) -> None:
        """Note that a step of the conversion is over for this record."""


SILENCE = ConversionLog()
