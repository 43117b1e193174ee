"""`comarc-server reindex`: make the index again."""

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
    This also wipes what is left in the data folder of records that `delete` removed.
    """
    from comarc_server.catalogue.maintenance.reindex import reindex
    from comarc_server.cli.opening import choose_databases, open_catalogue
    from comarc_server.cli.terminal import counted, progress
    from comarc_server.cores import count_cores

    catalogue = open_catalogue(config, data)
    for one in catalogue.underlying(choose_databases(catalogue, database)):
        with progress("Indexing", one.snapshot(stale=True).last_number) as advance:
            reindex(one, workers=count_cores(), advance=advance)
        print(f"{one.name}: {counted(one.record_count(), 'record')} indexed")
