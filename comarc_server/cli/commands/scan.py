"""The `scan` command."""

from pathlib import Path

import click

from comarc_server.cli import options
from comarc_server.query.language import Language


@click.command("scan", cls=options.QueryCommand)
@click.argument("start", metavar="PREFIX=TERM")
@options.language
@options.option("--before", type=click.IntRange(0), default=5, show_default=True, help="Terms before it.")
@options.option("--limit", type=click.IntRange(0), default=20, show_default=True, help="Terms in all.")
@options.catalogue
def command(
    start: str,
    language: Language,
    before: int,
    limit: int,
    config: Path | None,
    data: Path | None,
    database: str,
) -> None:
    """List neighbouring index terms, with their counts.

    AU=Cankar lists headings, and klanec/TI lists words.
    """
    from comarc_server.cli.opening import open_database
    from comarc_server.cli.terminal import pointing_into, printable

    opened = open_database(config, data, database)
    with pointing_into(start):
        scan = opened.translator(staff=True).scan(start, language)
    found = opened.scan(scan, min(before, limit // 2), limit)
    for term in [*found.before, *found.after][:limit]:
        print(f"{term.count:>7}  {printable(term.display)}")
