from pathlib import Path
from typing import Any

import click

from comarc_server.cli import options, output
from comarc_server.query.language import Language

_WARNINGS_SHOWN = 50


@click.command("export")
@click.argument("query", required=False)
@output.options()
@options.language
@options.option("--public", is_flag=True, help="Withhold what the public may not see.")
@options.catalogue
def command(
    query: str | None,
    language: Language,
    public: bool,
    config: Path | None,
    data: Path | None,
    database: str,
    **written: Any,
) -> None:
    """Write the whole database, or a query's hits, to a file.

    --to comarc writes each record as it was loaded, UNIMARC too. Without a query it includes the
    deleted ones, and loads back to an identical catalogue.
    """
    from comarc_server.cli.actions.search import searched
    from comarc_server.cli.opening import open_database
    from comarc_server.cli.terminal import counted, tell
    from comarc_server.formats.output import Format
    from comarc_server.formats.renderer import RecordRenderer
    from comarc_server.formats.report import Warnings

    destination = output.chosen_output(**written)
    output_format = destination.output_format
    opened, staff = open_database(config, data, database), not public
    as_loaded = output_format.format is Format.COMARC and output_format.charset == "utf-8"
    if query is None:
        hits = opened.everything(staff=staff, deleted=staff and as_loaded)
    else:
        hits = iter(searched(opened, query, language, None, staff=staff))
    remarks = Warnings()
    renderer = RecordRenderer(opened.settings, public=public, links=opened, remarks=remarks)
    if as_loaded:
        destination.write(
            hits, lambda hit: renderer.as_loaded(hit.stored.record, output_format.serialization)
        )
    else:
        destination.write(hits, lambda hit: renderer.render(hit.stored.record, output_format, hit.history))
    for warning, count in remarks.counts.most_common(_WARNINGS_SHOWN):
        tell(f"Warning, {counted(count, 'time')}: {warning}.")
    tell(f"Exported {counted(destination.written, 'record')}.")
    if destination.left_out:
        raise SystemExit(1)
