from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from comarc_server.cli import options

if TYPE_CHECKING:
    from comarc_server.catalogue.database import Database


@click.command("info")
@options.config
@options.data
@options.any_database
def command(config: Path | None, data: Path | None, database: str | None) -> None:
    """Show what the catalogue holds."""
    from comarc_server.cli.opening import chosen_databases, open_catalogue
    from comarc_server.store.embedded.folder import FORMAT_VERSION

    catalogue = open_catalogue(config, data)
    chosen = chosen_databases(catalogue, database)
    place, size = catalogue.stores.place, f"{catalogue.stores.size() / 1e6:,.1f} MB"
    if catalogue.is_remote:
        print(f"Indexes: {place} ({size}, without replicas)")
    else:
        print(f"Data folder: {place} (format version {FORMAT_VERSION}, {size})")
    for one in chosen:
        print(f"\nDatabase: {one.name}")
        for name, value in _facts(one).items():
            if value:
                print(f"  {name + ':':<14}{value}")


def _facts(database: Database) -> dict[str, str]:
    settings, snapshot = database.settings, database.snapshot(stale=True)
    facts = {
        "Title": settings.title,
        "View of": " where ".join(filter(None, (settings.view_of, settings.view_query))),
        "Readers": settings.readers,
        "Last change": f"{snapshot.changed:%Y-%m-%d %H:%M:%S} UTC",
    }
    if reason := database.profile.staleness(snapshot.fingerprint):
        return facts | {"Stored": str(snapshot.size), "Index": f"{reason}; run comarc-server reindex"}
    everything = database.search(database.translator(staff=True).search("cql.allRecords=1", "cql"))
    deleted = database.search(database.translator(staff=True).search("RS=d"))
    kinds = everything.facet(database.translator(staff=True).vocabulary.facet("type"), 20)
    return facts | {
        "Records": str(len(everything)),
        "Of which": ", ".join(f"{kind.spelling} {kind.count}" for kind in kinds),
        "Deleted": str(len(deleted)),
        "Index": "up to date",
    }
