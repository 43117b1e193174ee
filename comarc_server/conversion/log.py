"""What a conversion tells as it goes: its warnings, and what it has carried over.

Whatever a converter does not name is counted as left behind, so forgetting a subfield cannot hide it.
"""

from comarc_server.records.model import Field, Record


class ConversionLog:
    """Hears everything and keeps nothing, which is all that a server needs."""

    def warn(self, text: str) -> None:
        """The text has no part that is particular to a record, so that repeats group."""

    def carried(self, field: Field, codes: str | None = None) -> None:
        """These subfields, or the whole field, have reached the target."""

    def carried_but(self, field: Field, codes: str) -> None:
        """Every subfield but these has."""

    def converted(self, record: Record, step: str) -> None:
        """The step is over for this record."""


SILENCE = ConversionLog()
