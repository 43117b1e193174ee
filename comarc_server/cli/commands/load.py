"""`comarc-server load`: add or replace records."""

from pathlib import Path

import click
from click.core import ParameterSource

from comarc_server.cli import options


@click.command("load")
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=options.INPUT_FILE)
@options.encoding
@options.option("--strict", is_flag=True, help="Reject records that have a fatal finding.")
@options.option("--replace", is_flag=True, help="Swap the whole database: remove what the files lack.")
@options.option("--allow-large-removal", is_flag=True, help="Override the setting refuse_large_removals.")
@options.catalogue
def command(
    files: tuple[Path, ...],
    encoding: str | None,
    strict: bool,
    replace: bool,
    allow_large_removal: bool,
    config: Path | None,
    data: Path | None,
    database: str,
) -> None:
    """Add records, or replace them by id.

    The kind of file and its character set are found from its content; - is standard input.
    A load is all or nothing, and a running server shows it at once. `undo` takes it back.
    """
    from comarc_server.cli.actions.load import describe_counts, load_files
    from comarc_server.cli.opening import open_catalogue
    from comarc_server.cli.terminal import tell

    if replace and click.get_current_context().get_parameter_source("replace") is ParameterSource.ENVIRONMENT:
        tell(
            "COMARC_REPLACE is set in the environment, so this load removes the records that the files lack."
        )
    catalogue = open_catalogue(config, data)
    into = catalogue.database_to_load(database)
    report = load_files(
        into,
        files,
        catalogue.folder,
        encoding=encoding,
        strict=strict,
        replace=replace,
        allow_large_removal=allow_large_removal,
    )
    print(describe_counts(report), flush=True)
    if report.large_removal:
        tell(f"WARNING: {report.large_removal.describe()}.")
    if report.rejected:
        raise SystemExit(1)
