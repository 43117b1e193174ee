"""`comarc-server fetch`: copy records from another library."""

import re
from pathlib import Path
from typing import IO, Any

import click

from comarc_server.cli import options, output
from comarc_server.query.language import Language

_USUAL_LIMIT = 20
_PICK = re.compile(r"\s*([1-9][0-9]{0,8})\s*(?:-\s*([1-9][0-9]{0,8})\s*)?")
_MOST_RECORDS = 10_000


def _read_picks(_context: click.Context, _parameter: click.Parameter, text: str | None) -> list[int]:
    picks: set[int] = set()
    for part in text.split(",") if text is not None else ():
        found = _PICK.fullmatch(part)
        run = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not run or len(run) + len(picks) > _MOST_RECORDS:
            raise click.BadParameter(f"give up to {_MOST_RECORDS:,} numbers from the table, as in 2,5 or 2-5")
        picks.update(run)
    return sorted(picks)


@click.command("fetch", cls=options.QueryCommand)
@click.argument("target")
@click.argument("query", required=False)
@options.language
@click.option("--isbns", type=click.File("rb"), metavar="FILE", help="Look up these ISBNs, one a line.")
@click.option(
    "--limit",
    type=click.IntRange(0, _MOST_RECORDS),
    metavar="N",
    help=f"At most N records; {_USUAL_LIMIT} unless set, or 1 for each ISBN.",
)
@click.option("--pick", "picks", metavar="2,5", callback=_read_picks, help="Only these rows of the table.")
@output.options(required=False)
@click.option("--load", is_flag=True, help="Add the records to the catalogue, under ids of their own.")
@options.catalogue
def command(
    target: str,
    query: str | None,
    language: Language,
    isbns: IO[bytes] | None,
    limit: int | None,
    picks: list[int],
    load: bool,
    config: Path | None,
    data: Path | None,
    database: str,
    **written: Any,
) -> None:
    """Copy records from another library.

    TARGET is host:port/database, the same after ssl:, an SRU address, or a name from the settings.

    \b
    comarc-server fetch 127.0.0.1:2100/Default 'klancu/TI AND cankar/AU'
    comarc-server fetch 127.0.0.1:2100/Default 'klancu/TI' --pick 1 --to comarc --as text
    """
    from comarc_server.cli.actions import fetch
    from comarc_server.cli.terminal import pointing_into, tell
    from comarc_server.fetching.fetcher import Fetcher
    from comarc_server.fetching.target import find_target
    from comarc_server.settings.file import read_settings

    if (query is None) == (isbns is None):
        raise click.UsageError("give either QUERY or --isbns")
    if not written["to"] and (written["serialization"] or written["out"]):
        raise click.UsageError("--as and -o need --to")
    destination = output.chosen_output(**written) if written["to"] else None
    settings = read_settings(config)
    with Fetcher(find_target(target, settings), settings.limits) as fetcher, pointing_into(query or ""):
        if isbns:
            results = fetch.look_up_isbns(fetcher, isbns.read(), 1 if limit is None else limit, picks)
        else:
            results = fetch.run_query(
                fetcher, query or "", language, _USUAL_LIMIT if limit is None else limit, picks
            )
    for problem in results.problems:
        tell(problem)
    if destination:
        fetch.write_records(results, destination, settings.of_database(database))
    if load:
        fetch.load_records(results, fetcher.target, config, data, database, quietly=bool(destination))
    elif not destination:
        fetch.print_records(results, settings.of_database(database))
    if results.problems or (destination and destination.left_out):
        raise SystemExit(1)
