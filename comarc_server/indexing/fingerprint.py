"""The fingerprint of the rules that an index was made by."""

from collections.abc import Iterable
from typing import Any

import msgspec

from comarc_server.indexing.folding import LETTERS_TABLE
from comarc_server.rules import digest_rules
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.file import INDEX_SETTINGS

_REVISION = 5
"""Raise it when a change in code, and in no table, gives a record other terms."""


class Fingerprint(msgspec.Struct, frozen=True):
    """The rules that an index was made by, in a form that can be compared."""

    shipped: str
    """The revision of the code, and a digest of what the tables that came with it mean."""
    site: dict[str, Any]
    """The database's own settings that shape its index, where they differ from the defaults."""


def make_fingerprint(settings: DatabaseSettings, tables: Iterable[str]) -> Fingerprint:
    """Take the fingerprint of these settings, the named tables, and the letters that all text folds by."""
    own, defaults = (
        msgspec.json.decode(msgspec.json.encode(table)) for table in (settings, DatabaseSettings())
    )
    shipped = f"{_REVISION}-{digest_rules({*tables, LETTERS_TABLE})}"
    return Fingerprint(shipped, _find_differences({key: own[key] for key in INDEX_SETTINGS}, defaults))


def _find_differences(own: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _find_differences(value, defaults[key]) if isinstance(defaults.get(key), dict) else value
        for key, value in own.items()
        if value != defaults.get(key)
    }
