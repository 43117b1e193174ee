"""The `search` command."""

from __future__ import annotations

from itertools import islice
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from comarc_server.cli import options, output
from comarc_server.query.language import Language

_TABLE_ROWS = 20


@click.command("search", cls=options.QueryCommand)
@click.argument("query", required=False)
@options.query_file
@options.encoding
@options.language
@options.sort
@options.option(
    "--limit", type=click.IntRange(0), metavar="N", help="At most N hits; a table has 20 unless set."
)
@options.option(
    "--show",
    default="ID,AU,TI,PY",
    metavar="CODES",
    help="Columns: prefixes, display codes, fields (200) and subfields (200a).",
)
@options.option("--count", is_flag=True, help="Print only the number of hits.")
@options.option("--ids", is_flag=True, help="Print only the ids, one a line.")
@output.options(required=False)
@options.option("--public", is_flag=True, help="See only what the public sees.")
@options.catalogue
def command(
    query: str | None,
    query_file: Path | None,
    encoding: str | None,
    language: Language,
    sort: str | None,
    limit: int | None,
    show: str,
    count: bool,
    ids: bool,
    public: bool,
    config: Path | None,
    data: Path | None,
    database: str,
    **written: Any,
) -> None:
    """Search, with staff rights.

    \b
    comarc-server search 'AU=Cankar, Ivan* AND klancu/TI'
    comarc-server search --language cql 'dc.date > 2000' --sort title --count
    """
    from comarc_server.cli.actions.search import print_hits, read_query, searched
    from comarc_server.cli.opening import open_database
    from comarc_server.cli.terminal import printable
    from comarc_server.profiles.registry import check_format

    if count + ids + bool(written["to"]) > 1:
        raise click.UsageError("give only one of --count, --ids and --to")
    if not written["to"] and (written["serialization"] or written["out"]):
        raise click.UsageError("--as and -o need --to")
    if (query := read_query(query, query_file, encoding)) is None:
        raise click.UsageError("give a QUERY, or --query-file")
    opened = open_database(config, data, database)
    hits = searched(opened, query, language, sort, staff=not public, any_length=bool(query_file))
    if count:
        print(len(hits))
    elif ids:
        for hit in islice(hits, limit):
            print(printable(hit.id))
    elif written["to"]:
        destination = output.chosen_output(**written)
        check_format(opened.kind, destination.output_format.format)
        destination.write(islice(hits, limit), lambda hit: hit.render(destination.output_format))
        if destination.left_out:
            raise SystemExit(1)
    else:
        is_default = click.get_current_context().get_parameter_source("show") is ParameterSource.DEFAULT
        columns = opened.profile.kind.default_columns if is_default else show
        print_hits(opened, hits, columns, _TABLE_ROWS if limit is None else limit)
