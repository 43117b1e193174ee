"""The options --to, --as, --charset and -o, which convert, export and search share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import click

from comarc_server.cli.options import F, option
from comarc_server.formats.output import SERIALIZATIONS, Format, OutputFormat, find_output_format

T = TypeVar("T")

_EXTENSIONS = {
    ".xml": "xml",
    ".mrc": "iso2709",
    ".marc": "iso2709",
    ".iso": "iso2709",
    ".iso2709": "iso2709",
    ".json": "json",
    ".txt": "text",
    ".text": "text",
}


def options(*, required: bool = True) -> Callable[[F], F]:
    """Give a command the parameters of `chosen_output`: `to`, `serialization`, `charset` and `out`."""
    formats = click.Choice([name.value for name in Format], case_sensitive=False)
    to = option("--to", required=required, type=formats, help="Format of the records.")
    serialization = option(
        "--as",
        "serialization",
        type=click.Choice(list(SERIALIZATIONS), case_sensitive=False),
        help="Kind of file, for the MARC formats; by the extension of -o, or else xml.",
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
    if Format(to).is_marc and path:
        serialization = serialization or _EXTENSIONS.get(path.suffix.lower())
    return Output(find_output_format(to, serialization, charset), path)
