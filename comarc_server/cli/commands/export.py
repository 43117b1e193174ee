"""`comarc-server export`: write records to a file."""

from pathlib import Path
from typing import Any

import click

from comarc_server.cli import options, output
from comarc_server.query.language import Language


@click.command("export", cls=options.QueryCommand)
@click.argument("query", required=False)
@output.options()
@options.language
@options.option("--public", is_flag=True, help="Withhold what the public may not see.")
@options.option(
    "--with-authorities", is_flag=True, help="After each record, add the authority records that it links to."
)
@options.catalogue
def command(
    query: str | None,
    language: Language,
    public: bool,
    with_authorities: bool,
    config: Path | None,
    data: Path | None,
    database: str,
    **written: Any,
) -> None:
    """Write the whole database, or a query's hits, to a file.

    --to original and --to comarc write each record as it was loaded, in any dialect. Without a query they
    include the deleted ones, and load back to an identical catalogue. From a damaged database, every
    record that can still be read is written, and the rest are listed.
    """
    from comarc_server.catalogue.rendering import RenderingOptions
    from comarc_server.cli.actions.export import LinkedAuthorities, Salvage, write_records
    from comarc_server.cli.actions.search import searched
    from comarc_server.cli.opening import choose_databases, open_catalogue, upgrade_index_if_stale
    from comarc_server.cli.terminal import counted, tell
    from comarc_server.formats.output import Format, OutputFormat
    from comarc_server.profiles.registry import check_format
    from comarc_server.query.tree import EVERYTHING, Search

    destination = output.chosen_output(**written)
    output_format, staff = destination.output_format, not public
    if output_format.format is Format.COMARC and output_format.charset == "utf-8":
        output_format = OutputFormat(Format.ORIGINAL, output_format.serialization)
    as_loaded = output_format.format is Format.ORIGINAL
    opened = choose_databases(open_catalogue(config, data), database)[0]
    check_format(opened.kind, output_format.format)
    linked = LinkedAuthorities(opened, output_format.format, staff=staff) if with_authorities else None
    if query is None and opened.view is None:
        salvage = Salvage.of_all(opened.snapshot(stale=True), deleted=staff and as_loaded)
    else:
        upgrade_index_if_stale(opened)
        if query is None:
            hits = opened.search(Search(EVERYTHING, staff=staff))
        else:
            hits = searched(opened, query, language, None, staff=staff)
        salvage = Salvage(hits.parts[0].snapshot, hits.numbers(), len(hits))
    write_records(
        opened, salvage, RenderingOptions(opened.settings, output_format, public), linked, destination
    )
    tell(f"Exported {counted(destination.written, 'record')}.")
    if linked:
        linked.tell_counts()
    if salvage.unreadable:
        tell(f"{counted(salvage.unreadable, 'record')} could not be read. Run `comarc-server verify`.")
    if destination.left_out or salvage.unreadable:
        raise SystemExit(1)
