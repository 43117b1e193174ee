"""`comarc-server convert` writes files in another format."""

from pathlib import Path

import click

from comarc_server.cli import options, output


@click.command("convert")
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=options.INPUT_FILE)
@output.options()
@options.option("--public", is_flag=True, help="Withhold what the public may not see.")
@options.option("--report", is_flag=True, help="Count the fields and subfields that had no target.")
@options.encoding
@options.config
@options.database
def command(
    files: tuple[Path, ...],
    to: str,
    serialization: str | None,
    charset: str,
    out: Path | None,
    public: bool,
    report: bool,
    encoding: str | None,
    config: Path | None,
    database: str,
) -> None:
    """Convert files to another format, without a catalogue.

    An article's host and a volume's set are looked up among the files given. --config and --database
    choose the settings: the library's code, and what --public withholds. If -o names one of the files,
    the original is kept as FILE.bak.
    """
    from comarc_server.cli.actions.convert import Conversion
    from comarc_server.settings.file import read_settings

    destination = output.chosen_output(to, serialization, charset, out)
    conversion = Conversion(read_settings(config), database, public=public, report=report)
    conversion.run(files, destination, encoding=encoding)
    if report:
        conversion.tell_report()
    if conversion.rejected or destination.left_out:
        raise SystemExit(1)
