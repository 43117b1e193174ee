"""`comarc-server info`: what the catalogue holds."""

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
    """Show what the catalogue holds. It exits with 1 if records are damaged."""
    from comarc_server.cli.opening import choose_databases, open_catalogue

    catalogue = open_catalogue(config, data)
    chosen = choose_databases(catalogue, database)
    place, size = catalogue.stores.place, f"{catalogue.stores.size() / 1e6:,.1f} MB"
    if catalogue.is_remote:
        print(f"Indexes: {place} ({size}, without replicas)")
    else:
        print(f"Data folder: {place} (format version {catalogue.folder.read_version()}, {size})")
    flaws = {one.store: one.store.check() for one in catalogue.underlying(chosen)}
    damage = {
        store: [flaw.what for flaw in found if flaw.part == "records"] for store, found in flaws.items()
    }
    for one in chosen:
        print(f"\nDatabase: {one.name}")
        if damage[one.store]:
            facts = {"Damaged": f"{damage[one.store][0]}; `comarc-server verify` says what to do"}
        else:
            facts = _describe(one, is_index_sound=all(flaw.part != "index" for flaw in flaws[one.store]))
        for name, value in facts.items():
            if value:
                print(f"  {name + ':':<14}{value}")
    if any(damage.values()):
        raise SystemExit(1)


def _describe(database: Database, *, is_index_sound: bool) -> dict[str, str]:
    from comarc_server.query.tree import EVERYTHING, Search
    from comarc_server.store.values import INDEX_IS_DAMAGED

    settings, snapshot = database.settings, database.snapshot(stale=True)
    facts = {
        "Title": settings.title,
        "Kind": snapshot.kind,
        "Authorities": ", ".join(
            [
                *(one.name for one in database.list_authority_databases()),
                *(
                    f"{name} (not loaded with authority records)"
                    for name in database.list_missing_authorities()
                ),
            ]
        ),
        "View of": " where ".join(filter(None, (settings.view_of, settings.view_query))),
        "Readers": settings.readers,
        "Last change": f"{snapshot.changed:%Y-%m-%d %H:%M:%S} UTC",
    }
    if fault := database.find_index_fault(snapshot) if is_index_sound else INDEX_IS_DAMAGED:
        cure = fault.obstacle or "run comarc-server reindex"
        return facts | {"Stored": str(snapshot.size), "Index": f"{fault.reason}; {cure}"}
    everything = database.search(Search(EVERYTHING, staff=True))
    deleted = database.search(Search(database.profile.deleted_term, staff=True))
    type_index = database.translator(staff=True).vocabulary.facet(database.profile.kind.type_facet)
    return facts | {
        "Records": str(len(everything)),
        "Of which": ", ".join(f"{term.spelling} {term.count}" for term in everything.facet(type_index, 20)),
        "Deleted": str(len(deleted)),
        "Index": "up to date",
    }
