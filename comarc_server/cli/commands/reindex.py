from pathlib import Path

import click

from comarc_server.cli import options


@click.command("reindex")
@options.config
@options.data
@options.any_database
def command(config: Path | None, data: Path | None, database: str | None) -> None:
    """Make the index again, after its settings have changed.

    A running server goes on answering from the old index until the new one is whole.
    """
    from comarc_server.catalogue.upkeep import reindex
    from comarc_server.catalogue.workers import cores
    from comarc_server.cli.opening import chosen_databases, open_catalogue
    from comarc_server.cli.terminal import counted, progress

    catalogue = open_catalogue(config, data)
    for one in catalogue.beneath(chosen_databases(catalogue, database)):
        with progress("Indexing", one.snapshot(stale=True).size) as advance:
            reindex(one, workers=cores(), advance=advance)
        print(f"{one.name}: {counted(one.record_count(), 'record')} indexed")
