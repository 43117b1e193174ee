"""The options --to, --as, --charset and -o, which convert, export and search share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import click

from comarc_server.cli.options import F, option
from comarc_server.errors import did_you_mean
from comarc_server.formats.output import (
    SERIALIZATIONS,
    Format,
    OutputFormat,
    Serialization,
    find_output_format,
)

T = TypeVar("T")

_EXTENSIONS = {
    "xml": (".xml", ".marcxml"),
    "iso2709": (".mrc", ".marc", ".iso", ".iso2709"),
    "json": (".json",),
    "text": (".txt", ".text"),
}
_OF_ONE_FORMAT = {Format.RIS: ".ris", Format.BIBTEX: ".bib", Format.CSV: ".csv"}
_MEANT = {
    **dict.fromkeys(("marcxml", "xml"), "--to marc21 --as xml"),
    **dict.fromkeys(("marc", "usmarc", "mrc", "iso2709"), "--to marc21 --as iso2709"),
    "marcxchange": "--to unimarc --as marcxchange",
    "json": "--to marc21 --as json, or --to csl-json",
    **dict.fromkeys(("text", "txt"), "--to isbd, or --to comarc --as text"),
    **dict.fromkeys(("oai_dc", "dublincore"), "--to dc"),
}


class FormatChoice(click.Choice[str]):
    """The formats of --to. People often name a kind of file there, which is for --as."""

    def get_invalid_choice_message(self, value: Any, ctx: click.Context | None) -> str:
        meant = _MEANT.get(str(value).lower())
        hint = f"; did you mean {meant}?" if meant else did_you_mean(str(value), self.choices) or "."
        return f"there is no format {value}{hint} The formats are {', '.join(self.choices)}."


def options(*, required: bool = True) -> Callable[[F], F]:
    """Give a command the parameters of `chosen_output`: `to`, `serialization`, `charset` and `out`."""
    formats = FormatChoice([name.value for name in Format], case_sensitive=False)
    to = option(
        "--to",
        required=required,
        type=formats,
        metavar="FORMAT",
        help=f"Format of the records: {', '.join(Format)}.",
    )
    serialization = option(
        "--as",
        "serialization",
        type=click.Choice(list(SERIALIZATIONS), case_sensitive=False),
        metavar="KIND",
        help=f"Kind of file for a MARC format: {', '.join(SERIALIZATIONS)}."
        " By the extension of -o, or else xml.",
    )
    charset = option(
        "--charset",
        type=click.Choice(["utf-8", "marc-8", "iso5426"], case_sensitive=False),
        default="utf-8",
        show_default=True,
        help="Character set of ISO 2709 and text.",
    )
    path = click.Path(dir_okay=False, allow_dash=True, path_type=Path)
    out = option("-o", "--output", "out", type=path, metavar="OUT", help="Write to this file.")
    return lambda command: to(serialization(charset(out(command))))


@dataclass
class Output:
    """Where a command writes records, in which format, and how many it has written."""

    output_format: OutputFormat
    path: Path | None
    written: int = 0
    left_out: int = 0
    """This many records were too long for ISO 2709. The command should then exit with 1."""

    def write(self, items: Iterable[T], render: Callable[[T], bytes]) -> None:
        from comarc_server.cli.output_file import open_output
        from comarc_server.formats.writing.files import write_file

        with open_output(self.path) as file:
            self.written = write_file(file, self.output_format, self._render_each(items, render))

    def _render_each(self, items: Iterable[T], render: Callable[[T], bytes]) -> Iterator[bytes]:
        from comarc_server.cli.terminal import tell
        from comarc_server.records.iso2709 import RecordTooLong

        for item in items:
            try:
                yield render(item)
            except RecordTooLong as error:
                self.left_out += 1
                tell(f"Left out: {error}")


def chosen_output(to: str, serialization: str | None, charset: str, out: Path | None) -> Output:
    """Work out the output from the options. Without --as, the extension of -o decides."""
    path = None if str(out) == "-" else out
    extension = path.suffix.lower() if path and not serialization else ""
    named = next((name for name, known in _EXTENSIONS.items() if extension in known), None)
    chosen = find_output_format(to, serialization or (named if Format(to).is_marc else None), charset)
    written = "xml" if chosen.serialization is Serialization.MARCXCHANGE else chosen.serialization.value
    if extension and named != written and extension != _OF_ONE_FORMAT.get(chosen.format):
        advice = "; --as chooses another kind of file" if chosen.format.is_marc else ""
        usual = _OF_ONE_FORMAT.get(chosen.format, _EXTENSIONS[written][0])
        click.echo(
            f"Hint: the file is written as {written}, which ends in {usual} and not {extension}{advice}.",
            err=True,
        )
    return Output(chosen, path)
