"""`comarc-server restamp`: make harvesters fetch every record again."""

from pathlib import Path

import click

from comarc_server.cli import options


@click.command("restamp")
@options.config
@options.data
@options.any_database
def command(config: Path | None, data: Path | None, database: str | None) -> None:
    """Make harvesters fetch every record again.

    Each record gets the present time as its OAI-PMH datestamp. Run this after a change of settings, or an
    upgrade, that changes how records go out. The records themselves stay as they are.
    """
    from comarc_server.catalogue.writing import restamp
    from comarc_server.cli.opening import choose_databases, open_catalogue, upgrade_index_if_stale
    from comarc_server.cli.terminal import counted

    catalogue = open_catalogue(config, data)
    for one in catalogue.underlying(choose_databases(catalogue, database)):
        restamp(upgrade_index_if_stale(one))
        print(f"{one.name}: {counted(one.record_count(), 'record')} restamped")
