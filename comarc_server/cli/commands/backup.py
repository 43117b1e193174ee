"""`comarc-server backup`: copy the catalogue."""

from pathlib import Path

import click

from comarc_server.cli import options


@click.command("backup")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@options.config
@options.data
@options.any_database
def command(folder: Path, config: Path | None, data: Path | None, database: str | None) -> None:
    """Copy the catalogue and its users to a new folder, and verify the copy.

    The copy is a data folder: to restore it, name it with --data, or put it in the old one's place.
    """
    from comarc_server.catalogue.maintenance.backup import backup
    from comarc_server.cli.actions.verify import check_users, print_flaws
    from comarc_server.cli.opening import choose_databases, open_catalogue
    from comarc_server.cores import count_cores

    catalogue = open_catalogue(config, data)
    chosen = choose_databases(catalogue, database)
    backup(catalogue, chosen, folder, workers=count_cores())
    print(f"Backed up {', '.join(one.name for one in chosen)} to {folder}")
    if flaws := check_users(folder):
        print_flaws("Users", flaws)
        raise SystemExit(1)
