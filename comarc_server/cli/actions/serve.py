"""What `serve` does first: check the settings, load, and work out the lines to try."""

import re
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.database import Database
from comarc_server.cli.actions.load import describe_counts, load_files
from comarc_server.cli.opening import upgrade_index_if_stale
from comarc_server.cli.terminal import counted, tell
from comarc_server.errors import ComarcError, did_you_mean, in_full
from comarc_server.formats.schemas import find_schema, schemas
from comarc_server.query.refusal import Refusal
from comarc_server.query.tree import EVERYTHING, Search
from comarc_server.rules import CONFIG, read_rules
from comarc_server.settings.file import Settings, SettingsError
from comarc_server.store.errors import Outage, StoreError

DEMO_NAMES = "Names"
EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}
PLAIN_WORD = re.compile(r"\b[A-Za-z]{4,30}\b")  # It needs no quoting in a shell, a URL or a query.
ALL_RECORDS = "@attr 1=_ALLRECORDS @attr 2=103 1", "cql.allRecords%3D1"


def prepare_server(
    settings: Settings,
    name: str,
    files: Sequence[Path],
    encoding: str | None,
    address: tuple[str, int],
    *,
    demo: bool,
) -> str:
    """Check the settings, load any files, and return what to print once the server answers."""
    _check(settings)
    with closing(Catalogue(Path(settings.data), settings)) as catalogue:
        if demo:
            _load_demo(catalogue, catalogue.database_to_load(name), "demo.txt")
            _load_demo(catalogue, catalogue.database_to_load(DEMO_NAMES), "demo-names.txt")
        if files:
            report = load_files(catalogue.database_to_load(name), files, catalogue.folder, encoding=encoding)
            tell(describe_counts(report))
            if report.large_removal:
                tell(f"WARNING: {report.large_removal.describe()}.")
        try:
            databases = sorted(catalogue.databases(), key=lambda each: each.name.lower() != name.lower())
            for database in databases:
                _upgrade_if_possible(database)
                for missing in database.list_missing_authorities():
                    tell(
                        f"Warning: {database.name} needs the authority database {missing}; it is not loaded."
                    )
            return _banner(catalogue, databases, *address)
        except Outage as outage:
            tell(f"Warning: {outage}, and will be served once it is back. {outage.why}")
            return _banner(catalogue, [], *address)


def add_demo_settings(settings: Settings, name: str) -> Settings:
    """Give the demo's two databases what config/demo.toml says, where the user's settings are silent."""
    demo, databases = read_rules("demo", dict[str, dict[str, Any]]), dict(settings.databases)
    for database, table in ((name, demo["catalogue"]), (DEMO_NAMES, demo["names"])):
        own = settings.of_database(database)
        databases = {known: one for known, one in databases.items() if one is not own}
        databases[database] = replace(
            own, **{key: getattr(own, key) or value for key, value in table.items()}
        )
    return replace(settings, databases=databases)


def _upgrade_if_possible(database: Database) -> None:
    """A database that is damaged, or may not be read, must not keep the others from being served."""
    try:
        upgrade_index_if_stale(database)
    except (Refusal, StoreError) as error:
        tell(f"Warning: database {database.name}: {in_full(error)}")


def _check(settings: Settings) -> None:
    """Check the settings that only a server uses, now and not after a long load."""
    if settings.server.certificate_file:
        from comarc_server.server.network.tls import tls_options

        tls_options(settings.server)
    elif settings.server.key_file:
        raise SettingsError("server.key_file needs server.certificate_file")
    for database in (settings.database, *settings.databases.values()):
        if not find_schema(name := database.default_schema):
            hint = did_you_mean(name, (schema.name for schema in schemas()))
            raise SettingsError(f"default_schema: there is no schema {name}{hint}")


def _load_demo(catalogue: Catalogue, database: Database, file: str) -> None:
    marker = catalogue.folder.database(database.name) / "demo"
    if database.is_loaded() and not marker.exists():
        raise ComarcError(
            f"database {database.name} in {catalogue.stores.place} has records that the demo's could replace;"
            " name another --data or --database"
        )
    load_files(database, [CONFIG / file], catalogue.folder)
    (catalogue.folder.make(database.name) / marker.name).touch()
    catalogue.folder.keep_owner()


def _banner(catalogue: Catalogue, databases: Sequence[Database], host: str, port: int) -> str:
    local = EVERY_ADDRESS.get(host, host)
    place = f"[{local}]:{port}" if ":" in local else f"{local}:{port}"
    sizes = {database: _size(database) for database in databases}
    served = ", ".join(f"{each.name} ({counted(size, 'record')})" for each, size in sizes.items() if size)
    shown = min(
        databases, key=lambda each: (not sizes[each], each.settings.readers != "public"), default=None
    )
    target = f"{place}/{shown.name if shown else 'Default'}"
    lines = [
        f"Serving {served or 'no records yet'} from {catalogue.stores.place}"
        + (", on every address" if host != local else ""),
        f"  Z39.50    {target}",
        f"  SRU       http://{target}",
        f"  Web page  http://{place}/",
    ]
    if catalogue.settings.oai.enabled:
        lines.append(f"  OAI-PMH   http://{place}/-/oai/{shown.name if shown else 'Default'}")
    if catalogue.settings.server.certificate_file:
        lines.append(f"  TLS       ssl:{target} and https://{target}")
    if shown and sizes[shown]:
        lines += ["Try:", *_lines_to_try(shown, target)]
    else:
        lines.append(
            "`comarc-server load FILE` adds records, also while this runs; `serve --demo` shows some."
        )
    return "\n".join([*lines, "Ctrl-C stops the server."])


def _size(database: Database) -> int:
    try:
        return database.record_count()
    except Refusal as refusal:
        tell(f"Warning: {in_full(refusal)}")
        return 0


def _lines_to_try(database: Database, target: str) -> list[str]:
    pqf, cql = _example(database)
    user = "" if database.settings.readers == "public" else "-u USER{}PASSWORD "
    return [
        f"  printf 'find {pqf}\\nshow 1\\n' | yaz-client {user.format('/')}'tcp:{target}'",
        f"  curl -sS {user.format(':')}'http://{target}?operation=searchRetrieve&query={cql}&maximumRecords=1'",
    ]


def _example(database: Database) -> tuple[str, str]:
    """Return a search that finds something, in PQF and in CQL for a URL."""
    for hit in filter(None, database.search(Search(EVERYTHING)).hits(0, 20)):
        for word in PLAIN_WORD.findall(database.profile.kind.summarize(hit.record).title):
            if len(database.search(database.translator().search(f"@attr 1=4 {word}", "pqf"))):
                return f"@attr 1=4 {word}", f"dc.title%3D{word}"
    return ALL_RECORDS
