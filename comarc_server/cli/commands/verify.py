"""`comarc-server verify`: look for damage."""

from pathlib import Path

import click

from comarc_server.cli import options


@click.command("verify")
@options.config
@options.data
@options.any_database
def command(config: Path | None, data: Path | None, database: str | None) -> None:
    """Check that the records, index, cache and users are whole and agree.

    It repairs nothing. If anything is wrong, it says what to do, and exits with 1.
    """
    from comarc_server.catalogue.maintenance.verify import verify
    from comarc_server.cli.actions.verify import check_users, print_flaws
    from comarc_server.cli.opening import choose_databases, open_catalogue

    catalogue = open_catalogue(config, data)
    is_sound = True
    for one in catalogue.underlying(choose_databases(catalogue, database)):
        is_sound &= print_flaws(one.name, verify(one))
    is_sound &= print_flaws("Users", check_users(catalogue.folder.path))
    if not is_sound:
        raise SystemExit(1)
