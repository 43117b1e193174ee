"""Writing for a person at a terminal: tables, progress, and record text that cannot steer it."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from comarc_server.errors import ComarcError
from comarc_server.query.refusal import Refusal

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)


def tell(message: str) -> None:
    """A message, on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Wrapped to a terminal's width; for a pipe or a file, one line a row."""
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
    Console(markup=False, emoji=False, highlight=False).print(table)


@contextmanager
def progress(title: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Gives a function that is told how much more is done. Only a terminal gets the bar."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        yield lambda amount: bar.advance(task, amount)


@contextmanager
def pointing_into(query: str) -> Iterator[None]:
    """Shows the query under a refusal that has a column, with a mark at that column."""
    try:
        yield
    except Refusal as refusal:
        if refusal.column is None:
            raise
        start = max(refusal.column - 60, 0)
        shown, mark = printable(query[start : start + 100]), "^".rjust(refusal.column - start)
        raise ComarcError(f"{printable(str(refusal))}\n  {shown}\n  {mark}") from refusal
