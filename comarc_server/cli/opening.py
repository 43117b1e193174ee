"""From a command's --config, --data and --database to the catalogue that they name."""

from pathlib import Path

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.database import Database
from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.settings.file import read_settings
from comarc_server.store.errors import Damage


def open_catalogue(config: Path | None, data: Path | None) -> Catalogue:
    settings = read_settings(config)
    return Catalogue(data or Path(settings.data), settings)


def choose_databases(catalogue: Catalogue, name: str | None) -> list[Database]:
    """Return the database with that name or, with no name, all that have been loaded."""
    if name:
        try:
            return [catalogue.database(name)]
        except Refusal as refusal:
            if isinstance(refusal, Damage):
                return [catalogue.database_to_load(name)]  # `verify` must be able to name it.
            if refusal.problem is not Problem.NO_SUCH_DATABASE:
                raise
    databases = catalogue.databases()
    if not databases:
        naming = "opensearch.prefix" if catalogue.is_remote else "--data"
        raise ComarcError(
            f"there is no catalogue in {catalogue.stores.place}: load one, or name it with {naming}"
        )
    if name:
        names = [database.name for database in databases]
        raise ComarcError(
            f"there is no database {name}{did_you_mean(name, names) or '; use ' + ', '.join(names)}"
        )
    return databases


def upgrade_index_if_stale(database: Database) -> Database:
    """Make the index again if it is damaged, or from an earlier version. Return the same database."""
    for authorities in database.list_authority_databases():
        upgrade_index_if_stale(authorities)
    if database.is_loaded() and database.find_index_fault(snapshot := database.snapshot(stale=True)):
        from comarc_server.catalogue.maintenance.reindex import upgrade
        from comarc_server.cli.terminal import progress
        from comarc_server.cores import count_cores

        with progress("Indexing", snapshot.last_number) as advance:
            upgrade(database, workers=count_cores(), advance=advance)
    return database


def open_database(config: Path | None, data: Path | None, name: str) -> Database:
    return upgrade_index_if_stale(choose_databases(open_catalogue(config, data), name)[0])
