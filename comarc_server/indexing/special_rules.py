"""Ways to read a subfield that no list of subfields can state. A kind of record adds its own to these."""

from collections.abc import Callable

from comarc_server.description.authority.numbers import list_link_keys
from comarc_server.description.non_sort import standardize_marks
from comarc_server.indexing.folding import written_words
from comarc_server.records.model import Field

SpecialRule = Callable[[list[str], Field], list[str]]
"""Turns the values that a source names in a field into the texts to index."""


def _split_words(texts: list[str], _: Field) -> list[str]:
    return [word for text in texts for word in written_words(text)]


def _join_in_order(texts: list[str], _: Field) -> list[str]:
    """Join the subfields in the order of the field. One alone is a heading already, and gives nothing."""
    return [" ".join(map(standardize_marks, texts))] if len(texts) > 1 else []


def _write_whole_field(_: list[str], field: Field) -> list[str]:
    return [" ".join(f"[{code}]{value}" for code, value in field.subfields)]


COMMON_RULES: dict[str, SpecialRule] = {
    "words": _split_words,
    "in-order": _join_in_order,
    "whole-field": _write_whole_field,
    "link": lambda links, _: [key for link in links for key in list_link_keys(link)],
}
