"""The shape of config/bibliographic/bibliography.toml."""

from functools import cache

from comarc_server.rules import Table, read_rules


class IndexRules(Table, frozen=True):
    """The fields that one index is made from."""

    title: str
    fields: dict[str, str]
    variants: dict[str, str] = {}
    related: dict[str, str] = {}


class Words(Table, frozen=True):
    """The fixed words that a bibliography prints."""

    title: str
    contents: str
    entries: str
    number: str
    no_typology: str
    subject_list: str
    see: str
    see_also: str
    nothing: str


class BibliographyRules(Table, frozen=True):
    """All the rules of bibliographies."""

    subdivisions: str
    words: Words
    indexes: dict[str, IndexRules]


@cache
def bibliography_rules() -> BibliographyRules:
    return read_rules("bibliographic/bibliography", BibliographyRules)
