"""`comarc-server move`: copy the catalogue to the other store."""

from pathlib import Path

import click

from comarc_server.cli import options


@click.command("move")
@options.option(
    "--into",
    type=click.Choice(["opensearch", "embedded"]),
    required=True,
    help="The store that is to get it.",
)
@options.config
@options.data
@options.any_database
def command(into: str, config: Path | None, data: Path | None, database: str | None) -> None:
    """Copy the catalogue from its folder to OpenSearch, or back.

    The settings name the cluster. Records keep their running numbers and history. The store that they
    come from is left as it is, and no database is overwritten.
    """
    from comarc_server.catalogue.catalogue import Catalogue, without_cluster
    from comarc_server.catalogue.maintenance.move import check_unloaded, move
    from comarc_server.cli.opening import choose_databases, open_catalogue
    from comarc_server.cli.terminal import counted, progress, tell
    from comarc_server.cores import count_cores
    from comarc_server.errors import ComarcError

    cluster = open_catalogue(config, data)
    if not cluster.is_remote:
        raise ComarcError("the settings name no cluster: give --config a file with opensearch.addresses")
    folder = Catalogue(cluster.folder.path, without_cluster(cluster.settings))
    source, target = (folder, cluster) if into == "opensearch" else (cluster, folder)
    chosen = source.underlying(choose_databases(source, database))
    for one in chosen:
        check_unloaded(target, one.name)
    for one in chosen:
        with progress("Moving", one.snapshot(stale=True).size) as advance:
            moved = move(one, target, workers=count_cores(), advance=advance)
        print(f"{one.name}: {counted(moved, 'record')} copied to {target.stores.place}")
    if into == "embedded":
        tell("To use the folder, take opensearch.addresses out of the settings.")
