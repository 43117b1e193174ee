"""What the web page offers: config/web.toml."""

from functools import cache
from typing import Literal

from comarc_server.formats.output import Format, Serialization
from comarc_server.locales import LocaleCode
from comarc_server.rules import Table, expand_tags, read_rules


class Example(Table, frozen=True):
    """A search to click on the first page."""

    query: str
    meaning: str


class Tab(Table, frozen=True):
    """One format on a record's page."""

    label: str
    serializations: tuple[Serialization, ...]


class FileType(Table, frozen=True):
    """How a serialization is named and downloaded."""

    label: str
    extension: str
    media_type: str


class SearchField(Table, frozen=True):
    """A field that can be chosen beside the search box. It is searched by suffixes, or by prefixes."""

    label: str
    suffixes: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()


class Facet(Table, frozen=True):
    """How a facet is shown."""

    label: str
    terms: Literal["text", "language", "country", "library", "label"] = "text"


class LinkedHeadings(Table, frozen=True):
    """Fields of a record that lead to a search of one index, or else only to their authority records."""

    label: str
    tags: str
    index: str = ""
    codes: str = ""
    separately: bool = False

    @property
    def tag_list(self) -> list[str]:
        return expand_tags(self.tags)


class KindConfig(Table, frozen=True):
    """What the page offers for one kind of record."""

    examples: tuple[Example, ...]
    browse: tuple[str, ...]
    sorts: dict[str, str]
    search_hint: str
    example_prefix: str
    fields: dict[str, SearchField]
    links: tuple[LinkedHeadings, ...] = ()


class WebConfig(Table, frozen=True):
    """The shape of config/web.toml."""

    languages: dict[LocaleCode, str]
    facets: dict[str, Facet]
    citations: dict[Format, FileType]
    kinds: dict[str, KindConfig]
    formats: dict[Format, Tab]
    serializations: dict[Serialization, FileType]


@cache
def web_config() -> WebConfig:
    return read_rules("web", WebConfig)
