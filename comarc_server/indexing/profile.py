"""What the indexer must be told about one kind of record."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

from comarc_server.indexing.alphabet import Alphabet
from comarc_server.indexing.special_rules import SpecialRule
from comarc_server.indexing.table import IndexTable
from comarc_server.records.model import Record


class RecordFact(NamedTuple):
    """Something about a whole record, which a source may name where it would name a subfield."""

    read: Callable[[Record], str]
    tags: tuple[str, ...]
    """The fields that it is read from."""


class Reference(NamedTuple):
    """The heading that an index term refers the reader to."""

    heading: str
    is_see_also: bool = False


class IndexProfile(ABC):
    """The indexes of one kind of record, and the rules that their table cannot state."""

    has_references = False
    """Whether `find_reference` can find any."""

    def __init__(
        self,
        table: IndexTable,
        *,
        rules: Mapping[str, SpecialRule],
        facts: Mapping[str, RecordFact],
        language_subfield: str,
    ) -> None:
        self.table = table
        self.rules = rules
        """By the names that a source's `rule` takes."""
        self.facts = facts
        self.language_subfield = language_subfield
        """The tag and code of the record's languages, which decide how some letters are read."""

    @abstractmethod
    def sort_values(self, view: Record, alphabet: Alphabet) -> dict[str, str]:
        """Return a value for each of the table's sort keys, to be compared as plain strings."""

    def find_reference(self, view: Record, tag: str) -> Reference | None:
        """Say where a term from the field with this tag leads, if that field is a reference."""
        return None
