"""Writes messages, tables and progress bars for a person at a terminal."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr

from comarc_server.cli.controls import CONTROLS, with_escaping, without_escaping
from comarc_server.errors import ComarcError
from comarc_server.query.refusal import Refusal


def printable(text: str) -> str:
    """Return the text as one line, with a space for each control character."""
    return CONTROLS.sub(" ", text).replace("\n", " ").replace("\t", " ")


def tell(message: str) -> None:
    """Write a message on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as "1 record" or "2,000 records"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a table. It is wrapped to a terminal's width; in a pipe or a file, each row is one line."""
    cells = [[printable(cell) for cell in row] for row in rows]
    if not sys.stdout.isatty():
        widths = [min(max(map(len, column)), 40) for column in zip(headings, *cells, strict=True)]
        for row in (headings, *cells):
            print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
        return
    from rich.console import Console
    from rich.table import Column, Table

    table = Table(*(Column(heading, overflow="fold") for heading in headings), box=None, pad_edge=False)
    for row in cells:
        table.add_row(*row)
    Console(file=without_escaping(sys.stdout), markup=False, emoji=False, highlight=False).print(table)


@contextmanager
def progress(title: str, total: int | None, *, uses_stdout: bool = False) -> Iterator[Callable[[int], None]]:
    """Show a progress bar, if there is a terminal. Call the yielded function with each amount done.

    With `uses_stdout`, that must go to a file. In a terminal or a pager, the bar would mix with the output.
    """
    if not sys.stderr.isatty() or (uses_stdout and (sys.stdout.isatty() or not sys.stdout.seekable())):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(file=without_escaping(sys.stderr))
    with Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        with redirect_stderr(with_escaping(sys.stderr)):  # The bar has put its own stream there.
            yield lambda amount: bar.advance(task, amount)


@contextmanager
def pointing_into(query: str) -> Iterator[None]:
    """Add the query to a refusal that names a column, with a mark under that column."""
    try:
        yield
    except Refusal as refusal:
        if refusal.column is None:
            raise
        start = max(refusal.column - 60, 0)
        shown, mark = printable(query[start : start + 100]), "^".rjust(refusal.column - start)
        raise ComarcError(f"{printable(str(refusal))}\n  {shown}\n  {mark}") from refusal
