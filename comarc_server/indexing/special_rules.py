"""Ways to read a subfield that no list of subfields can state. A kind of record adds its own to these."""

from collections.abc import Callable

from comarc_server.indexing.folding import written_words
from comarc_server.records.model import Field

SpecialRule = Callable[[list[str], Field], list[str]]
"""Turns the values that a source names in a field into the texts to index."""


def _split_words(texts: list[str], _: Field) -> list[str]:
    return [word for text in texts for word in written_words(text)]


def _write_whole_field(_: list[str], field: Field) -> list[str]:
    return [" ".join(f"[{code}]{value}" for code, value in field.subfields)]


COMMON_RULES: dict[str, SpecialRule] = {"words": _split_words, "whole-field": _write_whole_field}
