"""The numbers by which a link names an authority record. Both ends become keys, and equal keys match."""

import re
from functools import cache

from comarc_server.records.model import Field, Record
from comarc_server.rules import Table, read_rules

LINKS_TABLE = "authority/links"

_QUALIFIED = re.compile(r"\(([^()]+)\)(.+)")
_ADDRESS = re.compile(r"(?:\(uri\))?https?://(?:www\.)?(.+?)/?")
# A link to a record of the Bibliothèque nationale de France leaves out the prefix and the check character.
_BNF_ID = re.compile(r"frbnf(\d{8})\w")
_ID_TAGS = ("010", "017", "033", "035")


class Widening(Table, frozen=True):
    """How a search of one bibliographic index is widened."""

    links: str
    forms: str
    types: tuple[str, ...] = ()
    via_works: bool = False


class _Numbers(Table, frozen=True):
    """How the numbers of other systems are written."""

    shared_systems: frozenset[str]
    addresses: dict[str, str]


class LinkRules(Table, frozen=True):
    """The shape of config/authority/links.toml."""

    works: str
    headings: dict[str, tuple[str, ...]]
    widening: dict[str, Widening]
    numbers: _Numbers


@cache
def link_rules() -> LinkRules:
    return read_rules(LINKS_TABLE, LinkRules)


def list_link_keys(link: str) -> list[str]:
    """List the keys of a $3 or $0: the number with its system, and without it if that may be our id."""
    key = _make_key(link)
    if found := _QUALIFIED.fullmatch(key):
        return [key] if found[1] in link_rules().numbers.shared_systems else [key, _shorten(found[2])]
    return [_shorten(key)] if key else []


def is_foreign(link: str) -> bool:
    """Tell whether a link names a record of a shared system, such as VIAF, and so need not lead to ours."""
    return all(map(_QUALIFIED.fullmatch, list_link_keys(link)))


def make_id_key(record_id: str) -> str:
    return _shorten(_make_key(record_id))


def list_other_keys(field: Field) -> list[str]:
    """List the keys of a record's numbers in other systems. One that names no system gives none."""
    system = "isni" if field.tag == "010" else field.value("2") if field.tag == "017" else ""
    keys = (_make_key(number) for number in field.values("ayz"))
    named = (f"({system.casefold()}){key}" if system and not _QUALIFIED.match(key) else key for key in keys)
    return [key for key in named if _QUALIFIED.fullmatch(key)]


def list_record_keys(view: Record) -> list[str]:
    """List every key that leads to a record."""
    others = (key for field in view.tagged(*_ID_TAGS) for key in list_other_keys(field))
    return list(dict.fromkeys([make_id_key(view.id), *others]))


def remove_system(number: str) -> str:
    found = _QUALIFIED.fullmatch(number.strip())
    return found[2].strip() if found else number.strip()


def split_ids(text: str) -> list[str]:
    """Split COMARC's 001x. Commas or semicolons separate ids, and so do spaces between numbers."""
    return [part for part in map(str.strip, re.split(r"[,;]|(?<=\d)\s+(?=\d)", text)) if part]


def _make_key(number: str) -> str:
    key = "".join(number.casefold().split())
    if not (address := _ADDRESS.fullmatch(key)):
        return key
    for pattern, meaning in link_rules().numbers.addresses.items():
        if found := re.fullmatch(pattern, address[1]):
            return found.expand(meaning)
    return f"(uri){address[1]}"


def _shorten(key: str) -> str:
    found = _BNF_ID.fullmatch(key)
    return found[1] if found else key
