"""The rule tables in config/: what fields, codes and indexes mean.

A table is named by its path without `.toml`, such as `letters` or `bibliographic/indexes`.
"""

import tomllib
from collections.abc import Iterable
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")

_PACKAGE = Path(__file__).parent
# A wheel carries config/ inside the package; a checkout has it alongside.
CONFIG = _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parent / "config"
_FOLDER_WITH_SHORT_PATHS = "bibliographic/"


class Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Base of the types that give a TOML table its shape."""


def read_rules(name: str, shape: type[T]) -> T:
    """Read a table, and check it against its shape."""
    return msgspec.convert(_parse(_locate(name))[0], shape, str_keys=True)


class RuleReader:
    """Reads tables and remembers which, so that whatever is built from them can have a true digest."""

    def __init__(self) -> None:
        self.names: set[str] = set()

    def read(self, name: str, shape: type[T]) -> T:
        """Read a table, and remember its name."""
        self.names.add(name)
        return read_rules(name, shape)


def digest_rules(names: Iterable[str]) -> str:
    """Digest what these tables mean. Their comments, spacing and file names make no difference."""
    digests = {_parse(_locate(name))[1] for name in names}
    return blake2b(b"".join(sorted(digests)), digest_size=16).hexdigest()


def digest_all_rules() -> str:
    """Digest what every table means. This parses them all, which takes about a tenth of a second."""
    names = (path.relative_to(CONFIG).with_suffix("").as_posix() for path in CONFIG.rglob("*.toml"))
    return digest_rules(names)


@cache
def digest_program() -> bytes:
    """Digest every table and the whole package, so that no move of a file can put code out of sight."""
    modules = sorted(path.read_bytes() for path in _PACKAGE.rglob("*.py"))
    return blake2b(b"".join(modules) + digest_all_rules().encode()).digest()


@cache
def _parse(path: Path) -> tuple[dict[str, Any], bytes]:
    """Return a table's data and its digest. The order of keys counts, because the first match often wins."""
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    return data, blake2b(msgspec.json.encode(data)).digest()


def _locate(name: str) -> Path:
    """Find a table's file.

    Most bibliographic tables also have a short path, directly in config/, which users know and edit.
    In a checkout that is a symbolic link. A wheel cannot hold links, so there the table has only that path.
    """
    short = CONFIG / f"{name.removeprefix(_FOLDER_WITH_SHORT_PATHS)}.toml"
    return short if short.is_file() else CONFIG / f"{name}.toml"


def expand_tags(text: str) -> list[str]:
    """List the tags that a table names: `300-302 330` is four tags."""
    tags = []
    for word in text.split():
        first, _, last = word.partition("-")
        tags += [f"{number:03}" for number in range(int(first), int(last) + 1)] if last else [first]
    return tags


def key_by_tag(rules: dict[str, T]) -> dict[str, T]:
    """Give each tag its own key, in a table whose keys may name several tags."""
    return {tag: rule for tags, rule in rules.items() for tag in expand_tags(tags)}
