"""The table of indexes: that of a kind of record, with a database's own changes.

An index is named as COBISS writes it: `/TI` is the word index, and `TI=` the phrase index.
"""

import re
from typing import Annotated, Any, Literal, NamedTuple

import msgspec

from comarc_server.indexing.value_types import ValueTypeName
from comarc_server.rules import RuleReader, Table
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.file import SettingsError, convert_table

KEYWORD = "/KW"

Fact = Literal["number", "created", "changed", "creator", "copier", "editor"]


class Source(Table, frozen=True):
    """Where an index takes text from. docs/indexes.md explains each key."""

    of: str = ""
    join: str = ""
    only: str = ""
    text: str = ""
    rule: str | None = None
    when: dict[str, str] = {}
    unless: dict[str, str] = {}
    form: ValueTypeName | None = None
    listed: bool = True


class Index(Table, frozen=True):
    """One index: what it is made from, and how its values match."""

    label: str = ""
    from_: tuple[str | Source, ...] = msgspec.field(name="from", default=())
    form: ValueTypeName = "text"
    history: Fact | None = None
    use: Annotated[int, msgspec.Meta(gt=0)] | None = None
    staff: bool = False
    ours: bool = False
    in_keywords: bool = True

    @property
    def sources(self) -> list[Source]:
        return [Source(of=source) if isinstance(source, str) else source for source in self.from_]


class IndexRoles(NamedTuple):
    """The indexes and sort keys that the catalogue and the query languages use by themselves."""

    id: str
    deleted: tuple[str, str]
    """The prefix and the key by which staff ask for deleted records."""
    issn: tuple[str, ...] = ()
    """The prefixes by which a link finds a serial, the most trustworthy first."""
    links_by_id: tuple[str, ...] = ()
    links_by_issn: tuple[str, ...] = ()
    """The prefixes that have the links by which a record names its host."""
    limit: str = ""
    """The prefix whose fixed texts are the limits of the command language, such as `/MON`."""
    year: str = ""
    """The prefix that a limit such as `/1990:2000` searches."""
    default_order: str = ""
    """The sort key whose values are years. Hits come newest first unless they are sorted."""


class _IndexFile(Table, frozen=True):
    """The shape of a kind's indexes.toml."""

    counted: list[str]
    facets: dict[str, str]
    words: dict[str, Index]
    phrases: dict[str, Index]
    display: dict[str, Index]


def word_index(code: str) -> str:
    return f"/{code}"


def phrase_index(code: str) -> str:
    return f"{code}="


def is_word_index(name: str) -> bool:
    return name[0] == "/"


class IndexTable:
    """All the indexes, facets and sort keys of one database."""

    def __init__(
        self,
        settings: DatabaseSettings,
        rules: RuleReader,
        *,
        folder: str,
        roles: IndexRoles,
        sort_keys: tuple[str, ...],
    ) -> None:
        shipped = rules.read(f"{folder}/indexes", _IndexFile)
        self.folder = folder
        """The folder of config/ that has `indexes.toml` and `access-points.toml`."""
        self.roles = roles
        self.sort_keys = sort_keys
        """The names of the keys that a store keeps for each record. Relevance is not among them."""
        self.words = _apply_changes(shipped.words, settings.words, "words")
        self.phrases = _apply_changes(shipped.phrases, settings.phrases, "phrases")
        self.display = shipped.display
        self.facets = {name: phrase_index(code) for name, code in shipped.facets.items()}
        self.counted = {*self.facets.values(), *map(phrase_index, shipped.counted)}
        """The indexes whose keys a store can count among the hits of a search."""

        basic = [
            source
            for index in self.words.values()
            if index.in_keywords and not index.staff
            for source in index.from_
        ]
        self.words["KW"] = msgspec.structs.replace(self.words.pop("KW"), from_=tuple(basic))
        self.indexes = {word_index(code): index for code, index in self.words.items()}
        self.indexes |= {phrase_index(code): index for code, index in self.phrases.items()}

    @property
    def limits(self) -> list[str]:
        sources = self.phrases[self.roles.limit].sources if self.roles.limit else []
        return [source.text.upper() for source in sources if source.text]


def _apply_changes(
    shipped: dict[str, Index], changes: dict[str, dict[str, Any]], kind: str
) -> dict[str, Index]:
    indexes = dict(shipped)
    for code, change in changes.items():
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]{1,15}", code):
            raise SettingsError(f"{kind}.{code}: an index is named by 2 to 16 ASCII letters and digits")
        before = msgspec.to_builtins(indexes.get(code.upper(), Index(label=code)))
        index = convert_table(before | change, Index, f"{kind}.{code}.")
        if not index.from_ and not index.history and code.upper() not in shipped:
            raise SettingsError(f'{kind}.{code}: needs its subfields, such as from = ["200a"]')
        indexes[code.upper()] = index
    return indexes
