"""From a command's --config, --data and --database to the catalogue that they name."""

from pathlib import Path

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.database import Database
from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.settings.file import read_settings


def open_catalogue(config: Path | None, data: Path | None) -> Catalogue:
    settings = read_settings(config)
    return Catalogue(data or Path(settings.data), settings)


def chosen_databases(catalogue: Catalogue, name: str | None) -> list[Database]:
    """The one with that name or, with none, all that have been loaded."""
    if name:
        try:
            return [catalogue.database(name)]
        except Refusal as refusal:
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
    """With its index made again, if an earlier version of the program made it."""
    if database.is_loaded() and database.profile.staleness(database.snapshot(stale=True).fingerprint):
        from comarc_server.catalogue.upkeep import upgrade
        from comarc_server.catalogue.workers import cores

        upgrade(database, workers=cores())
    return database


def open_database(config: Path | None, data: Path | None, name: str) -> Database:
    return upgrade_index_if_stale(chosen_databases(open_catalogue(config, data), name)[0])
