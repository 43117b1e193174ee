"""The `validate` command."""

from pathlib import Path

import click

from comarc_server.cli import options


@click.command("validate")
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=options.INPUT_FILE)
@options.option("--json", "as_json", is_flag=True, help="Write JSON Lines.")
@options.encoding
@options.catalogue
def command(
    files: tuple[Path, ...],
    as_json: bool,
    encoding: str | None,
    config: Path | None,
    data: Path | None,
    database: str,
) -> None:
    """Run COBISS's cataloguing checks on files.

    They check COMARC records, authority records, and links to those.
    Writes one finding a line: F is fatal, W a warning, I information. Links between records are
    followed within the files, and into the catalogue and its authorities if there are any. Nothing is loaded.
    """
    from comarc_server.cli.actions.validate import Report, validate_files
    from comarc_server.cli.opening import open_catalogue

    report = Report(as_json=as_json)
    validate_files(files, open_catalogue(config, data), database, report, encoding=encoding)
    report.tell_counts()
    if report.has_failed:
        raise SystemExit(1)
