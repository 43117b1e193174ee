"""What every kind of record must tell the rest of the program."""

from typing import ClassVar

from comarc_server.settings.database import DatabaseSettings


class KindProfile:
    """One kind of record, under the settings of one database."""

    name: ClassVar[str]
    """Stores keep this name, so it never changes."""
    type_facet: ClassVar[str]
    """The facet that divides the records of a database by their type."""

    def __init__(self, settings: DatabaseSettings) -> None:
        self.settings = settings
