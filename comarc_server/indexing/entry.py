"""What a store is told about a record in order to find it again."""

from collections.abc import Mapping
from datetime import datetime

import msgspec

Terms = dict[str, list[str]]
"""For a phrase index, its keys. For a word index, one run of folded words for each field."""

Headings = dict[str, list[str]]
"""For each index, keys that scan lists. A record's other spellings find it, but are not among these."""


def staff_side(index: str) -> str:
    """Name the index for the terms of withheld data, and for all the terms of a deleted record."""
    return f"staff {index}"


def sort_field(name: str) -> str:
    return f"by {name}"


class IndexEntry(msgspec.Struct, array_like=True, gc=False):
    """The terms of one record in every index."""

    terms: str
    """`Terms` as JSON, which every engine takes: of each index, its staff side, and each sort field."""
    deleted: bool
    year: int
    """For the default order; 0 when unknown."""
    stated: dict[str, str]
    """What the record says of its own history, which wins over what the loads know."""

    def document(self, history: Terms, of_store: Mapping[str, object]) -> str:
        """Return the terms as JSON, with those of the record's history and with the store's own fields."""
        if self.deleted:
            history = {staff_side(index): terms for index, terms in history.items()}
        return f"{msgspec.json.encode({**history, **of_store}).decode()[:-1]},{self.terms[1:]}"


class Provenance(msgspec.Struct, frozen=True, gc=False):
    """What the loads know of a record."""

    number: int
    created: datetime
    changed: datetime
    creator: str
    editor: str
