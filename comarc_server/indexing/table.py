"""The table of indexes: config/indexes.toml with a database's own changes.

An index is named as COBISS writes it: `/TI` is the word index, and `TI=` the phrase index.
"""

import re
from functools import cache
from typing import Annotated, Any, Literal

import msgspec

from comarc_server.indexing.value_types import ValueTypeName
from comarc_server.rules import Table, read_rules
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.file import SettingsError, checked

KEYWORD = "/KW"

Fact = Literal["number", "created", "changed", "creator", "copier", "editor"]
Rule = Literal[
    "words", "years", "typology", "scheme", "elements", "call-number", "departments", "whole-field"
]  # fmt: skip


class Source(Table, frozen=True):
    """Where an index takes text from. docs/indexes.md explains each key."""

    of: str = ""
    join: str = ""
    only: str = ""
    text: str = ""
    rule: Rule | None = None
    when: dict[str, str] = {}
    unless: dict[str, str] = {}
    form: ValueTypeName | None = None
    listed: bool = True


class Index(Table, frozen=True):
    label: str = ""
    from_: tuple[str | Source, ...] = msgspec.field(name="from", default=())
    form: ValueTypeName = "text"
    history: Fact | None = None
    use: Annotated[int, msgspec.Meta(gt=0)] | None = None
    staff: bool = False
    ours: bool = False

    @property
    def sources(self) -> list[Source]:
        return [Source(of=source) if isinstance(source, str) else source for source in self.from_]


class _IndexFile(Table, frozen=True):
    facets: dict[str, str]
    sort: dict[str, tuple[Source, ...]]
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
    def __init__(self, settings: DatabaseSettings) -> None:
        shipped = _shipped()
        self.words = _changed(shipped.words, settings.words, "words")
        self.phrases = _changed(shipped.phrases, settings.phrases, "phrases")
        self.display = shipped.display
        self.sort = shipped.sort
        self.sort_keys = (*shipped.sort, "year", "id")
        """The names of the keys that a store keeps for each record. Relevance is not among them."""
        self.facets = {name: phrase_index(code) for name, code in shipped.facets.items()}

        basic = [source for index in self.words.values() if not index.staff for source in index.from_]
        self.words["KW"] = msgspec.structs.replace(self.words.pop("KW"), from_=tuple(basic))
        self.indexes = {word_index(code): index for code, index in self.words.items()}
        self.indexes |= {phrase_index(code): index for code, index in self.phrases.items()}

    @property
    def limits(self) -> list[str]:
        return [source.text.upper() for source in self.phrases["LIMIT"].sources if source.text]


@cache
def _shipped() -> _IndexFile:
    return read_rules("indexes", _IndexFile)


def _changed(shipped: dict[str, Index], changes: dict[str, dict[str, Any]], kind: str) -> dict[str, Index]:
    indexes = dict(shipped)
    for code, change in changes.items():
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]{1,15}", code):
            raise SettingsError(f"{kind}.{code}: an index is named by 2 to 16 ASCII letters and digits")
        before = msgspec.to_builtins(indexes.get(code.upper(), Index(label=code)))
        index = checked(before | change, Index, f"{kind}.{code}.")
        if not index.from_ and not index.history and code.upper() not in shipped:
            raise SettingsError(f'{kind}.{code}: needs its subfields, such as from = ["200a"]')
        indexes[code.upper()] = index
    return indexes
