"""`comarc-server undo`: take a load back."""

from pathlib import Path

import click

from comarc_server.cli import options


@click.command("undo")
@options.option(
    "--earlier", is_flag=True, help="Go further back: to the newest load that can still be undone."
)
@options.catalogue
def command(earlier: bool, config: Path | None, data: Path | None, database: str) -> None:
    """Put a database back as it was before its last load.

    Records get their running numbers and dates back. What `delete` erased stays erased.
    A load can be undone for seven days, unless the setting undo_days says otherwise.
    """
    from comarc_server.catalogue.maintenance.undo import describe_load, undo
    from comarc_server.cli.opening import open_database
    from comarc_server.cli.terminal import counted, progress
    from comarc_server.cores import count_cores

    opened = open_database(config, data, database)
    had = opened.record_count()
    with progress("Undoing", None) as advance:
        load = undo(opened, earlier=earlier, workers=count_cores(), advance=advance)
    size = counted(opened.record_count(), "record")
    print(f"{opened.name} is as it was before {describe_load(load)}. It has {size}, and had {had:,}.")
