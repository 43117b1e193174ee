"""The typology of documents and works: field 001, subfield t."""

from functools import cache

from comarc_server.rules import RuleReader


def read_typologies(rules: RuleReader) -> dict[str, tuple[str, ...]]:
    """Read each code with its labels, the English one first."""
    return rules.read("typologies", dict[str, tuple[str, ...]])


@cache
def typologies() -> dict[str, tuple[str, ...]]:
    return read_typologies(RuleReader())


def typology_labels(code: str) -> tuple[str, ...]:
    """Return a code's labels, the English one first. An unknown code has none."""
    return typologies().get(code.strip(), ())
