"""What a conversion tells as it goes: its warnings, and what it has carried over.

Whatever a converter does not name is counted as left behind, so forgetting a subfield cannot hide it.
What it names is also looked for in its output, so a wrong claim cannot hide one either.
"""

from collections.abc import Callable

from comarc_server.records.model import Field, Record


class ConversionLog:
    """A log that keeps nothing, which is all that a server needs."""

    def warn(self, text: str) -> None:
        """Note a warning. Its text must not name the record, so that repeats can be grouped."""

    def carried(self, field: Field, codes: str | None = None) -> None:
        """Note that the text of these subfields, or of the whole field, has a target."""

    def translated(self, old: str, new: str) -> None:
        """Note that a code or a name, wherever it is carried, is written in another way."""

    def recoded(self, field: Field, codes: str | None = None) -> None:
        """Note that these subfields have reached the target in a form that cannot be compared with them."""

    def converted(self, record: Record, step: str, read_output: Callable[[], str]) -> None:
        """Note that a step of the conversion is over for this record. `read_output` gives all its text."""


SILENCE = ConversionLog()


def join_text(record: Record) -> str:
    """Return all the text of a record."""
    texts = (field.data or " ".join(text for _, text in field.subfields) for field in record.fields)
    return " ".join(texts)
