"""`comarc-server delete`: erase records."""

from pathlib import Path

import click

from comarc_server.cli import options


@click.command("delete")
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@options.catalogue
def command(ids: tuple[str, ...], config: Path | None, data: Path | None, database: str) -> None:
    """Remove records for good.

    `undo` does not bring them back, and later backups do not have them. `reindex` wipes what is left of
    them in the data folder. - reads ids from standard input, one a line.
    """
    from comarc_server.catalogue.maintenance.delete import delete
    from comarc_server.cli.opening import open_database
    from comarc_server.cli.terminal import tell

    lines: list[str] = []
    for id in ids:
        lines += click.open_file("-", encoding="utf-8-sig") if id == "-" else [id]
    wanted = list(dict.fromkeys(filter(None, map(str.strip, lines))))
    unknown = delete(open_database(config, data, database), wanted)
    for id in unknown:
        tell(f"There is no record {id}.")
    print(f"{len(wanted) - len(unknown)} deleted")
    if unknown:
        raise SystemExit(1)
