"""Reading the settings file. A mistyped key stops start-up, with the nearest right name."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import msgspec.inspect

from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.rules import Table
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.oai import OaiSettings
from comarc_server.settings.opensearch import OpenSearchSettings
from comarc_server.settings.server import Limits, ServerSettings
from comarc_server.settings.targets import TargetSettings

T = TypeVar("T", bound=Table)

DEFAULT_DATABASE = "Default"
DATABASE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}")
# A view reads the index of the database beneath it, so it cannot differ in what shapes that index.
INDEX_SETTINGS = ("alphabet", "words", "phrases", "departments", "system_field", "withheld", "holdings")


class SettingsError(ComarcError):
    """A mistake in the settings. The text names the key."""


class Settings(Table, frozen=True):
    """The whole settings file."""

    data: str = "comarc-data"
    server: ServerSettings = ServerSettings()
    limits: Limits = Limits()
    oai: OaiSettings = OaiSettings()
    opensearch: OpenSearchSettings = OpenSearchSettings()
    database: DatabaseSettings = DatabaseSettings()
    databases: dict[str, DatabaseSettings] = {}
    targets: dict[str, TargetSettings] = {}

    def of_database(self, name: str) -> DatabaseSettings:
        return _find_named(self.databases, name) or self.database

    def without_common_indexes(self, settings: DatabaseSettings) -> DatabaseSettings:
        """Take out the indexes, access points and sets of [database]. They are for bibliographic records."""
        own = {
            key: {name: table for name, table in getattr(settings, key).items() if table != common.get(name)}
            for key in ("words", "phrases", "access_points", "oai_sets")
            for common in [getattr(self.database, key)]
        }
        return msgspec.structs.replace(settings, **own)

    def has_own_indexes(self, name: str) -> bool:
        """Tell whether a database's own table names any index."""
        own = self.without_common_indexes(self.of_database(name))
        return bool(own.words or own.phrases or own.access_points or own.oai_sets or own.view_query)

    def of_target(self, name: str) -> TargetSettings | None:
        target: TargetSettings | None = _find_named(self.targets, name)
        return target


def read_settings(path: Path | None) -> Settings:
    """Read the settings in a file, or return the defaults. Paths in it are relative to its folder."""
    if path is None:
        return Settings()
    try:
        tables = tomllib.loads(decode_text(path.read_bytes()))
        return settings_from(_resolve_paths(path.parent, tables))
    except OSError as error:
        raise SettingsError(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise SettingsError(f"{path}: is not UTF-8 (at byte {error.start}); save it as UTF-8") from error
    except (tomllib.TOMLDecodeError, SettingsError) as error:
        raise SettingsError(f"{path}: {error}") from error


def settings_from(tables: dict[str, Any]) -> Settings:
    """Check the tables, and fill in each database from [database] and from what it is a view of."""
    _check_names(tables.get("databases", {}))
    as_written = convert_table(tables, Settings)
    filled = {name: _fill_in(name, tables) for name in as_written.databases}
    settings = convert_table({**tables, "databases": filled}, Settings)
    for own in (settings.database, *settings.databases.values()):
        if wrong := [name for name in own.authority_names if not DATABASE_NAME.fullmatch(name)]:
            raise SettingsError(
                f'authorities: {wrong[0]} cannot name a database; write several as ["A", "B"]'
            )
    return settings


def convert_table(table: Mapping[str, Any], shape: type[T], where: str = "") -> T:
    """Convert a table to its type, or raise an error that names the key at fault."""
    _refuse_unknown_keys(table, msgspec.inspect.type_info(shape), where)
    try:
        return msgspec.convert(table, shape)
    except msgspec.ValidationError as error:
        cause, _, key = str(error).partition(" - at `$.")
        raise SettingsError(f"{where}{key.rstrip('`')}".rstrip(".") + f": {cause}") from error


def merge_tables(base: Mapping[str, Any], differences: Mapping[str, Any]) -> dict[str, Any]:
    """Merge tables key by key. Any other value is replaced."""
    result = dict(base)
    for key, value in differences.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merge_tables(base[key], value) if both_tables else value
    return result


def decode_text(raw: bytes, errors: str = "strict") -> str:
    """Decode a small text file, however an editor has saved it."""
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return re.sub(r"\r\n?", "\n", raw.decode("utf-16" if utf16 else "utf-8-sig", errors))


def _resolve_paths(folder: Path, table: dict[str, Any]) -> dict[str, Any]:
    def resolve(key: str, value: Any) -> Any:
        if key == "targets" and isinstance(value, dict):
            return {name: resolve("server", target) for name, target in value.items()}
        if key in ("server", "opensearch") and isinstance(value, dict):
            return _resolve_paths(folder, value)
        is_path = (key == "data" or key.endswith("_file")) and isinstance(value, str) and value
        return str(folder / Path(value).expanduser()) if is_path else value

    return {key: resolve(key, value) for key, value in table.items()}


def _find_named(tables: Mapping[str, Any], name: str) -> Any:
    return next((table for known, table in tables.items() if known.casefold() == name.casefold()), None)


def _check_names(databases: object) -> None:
    seen = set()
    for name in databases if isinstance(databases, dict) else ():
        if not DATABASE_NAME.fullmatch(name):
            raise SettingsError(f"databases.{name}: a name is made of ASCII letters, digits and . _ -")
        if name.casefold() in seen:
            raise SettingsError(f"databases.{name}: is there twice; names ignore case")
        seen.add(name.casefold())


def _fill_in(name: str, tables: dict[str, Any]) -> dict[str, Any]:
    common, own = tables.get("database", {}), tables["databases"][name]
    if "view_of" in common or "view_query" in common:
        raise SettingsError("database: view_of and view_query belong in a [databases.NAME] table")
    if not own.get("view_of"):
        if own.get("view_query"):
            raise SettingsError(f"databases.{name}: view_query needs view_of")
        return merge_tables(common, own)
    beneath = _find_named(tables["databases"], own["view_of"]) or {}
    if beneath.get("view_of"):
        raise SettingsError(f"databases.{name}.view_of: {own['view_of']} is itself a view")
    if fixed := [key for key in INDEX_SETTINGS if key in own]:
        raise SettingsError(f"databases.{name}.{fixed[0]}: a view takes this from {own['view_of']}")
    return merge_tables(merge_tables(common, beneath), own)


def _refuse_unknown_keys(value: object, shape: msgspec.inspect.Type, where: str) -> None:
    if isinstance(shape, msgspec.inspect.Metadata):
        shape = shape.type
    if isinstance(shape, msgspec.inspect.LiteralType) and value not in shape.values:
        raise SettingsError(f"{where.rstrip('.')}: is one of {', '.join(map(str, shape.values))}")
    if not isinstance(value, Mapping):
        return
    if isinstance(shape, msgspec.inspect.DictType):
        for key, item in value.items():
            _refuse_unknown_keys(item, shape.value_type, f"{where}{key}.")
    elif isinstance(shape, msgspec.inspect.StructType):
        known = {field.encode_name: field.type for field in shape.fields}
        for key, item in value.items():
            if key not in known:
                raise SettingsError(f"{where}{key}: no such setting{did_you_mean(key, known)}")
            _refuse_unknown_keys(item, known[key], f"{where}{key}.")
