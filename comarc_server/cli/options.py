"""The options that several commands share.

A command imports what it needs inside its function, so that `--help` stays instant.
"""

import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from comarc_server.query.language import Language

F = TypeVar("F", bound=Callable[..., Any])

INPUT_FILE = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)


class QueryCommand(click.Command):
    """A command whose last argument is a query. A shell cuts an unquoted one into several."""

    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        extra = super().parse_args(ctx, args)
        if extra and not ctx.resilient_parsing:
            last = [one for one in self.params if isinstance(one, click.Argument)][-1]
            whole = shlex.quote(" ".join([ctx.params[str(last.name)], *extra]))
            ctx.fail(f"the query is in {len(extra) + 1} pieces; put it in quotes: {whole}")
        return extra


def option(*names: str, **attributes: Any) -> Callable[[F], F]:
    """Declare an option that can also be set in the environment: `--data` as COMARC_DATA."""
    flag = next(name for name in names if name.startswith("--"))
    variable = "COMARC_" + flag.removeprefix("--").upper().replace("-", "_")
    return click.option(*names, envvar=variable, **attributes)


config = option("--config", type=click.Path(dir_okay=False, path_type=Path), help="Settings file (TOML).")
data = option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The catalogue's folder; ./comarc-data unless the settings name another.",
)
database = option(
    "--database", default="Default", show_default=True, metavar="NAME", help="Database; names ignore case."
)
any_database = option("--database", metavar="NAME", help="Only this database; otherwise all of them.")
encoding = option("--encoding", metavar="E", help="Character set of the files, where it cannot be told.")
language = option(
    "--language",
    type=click.Choice(get_args(Language), case_sensitive=False),
    default="cobiss",
    show_default=True,
    help="Query language.",
)
query_file = option("--query-file", type=INPUT_FILE, metavar="FILE", help="Read a long query from this file.")
sort = option(
    "--sort",
    metavar="KEY",
    help="title, author, year, id or relevance; heading for authorities; -year descends; commas join keys.",
)


def catalogue(command: F) -> F:
    """Give a command --config, --data and --database."""
    return config(data(database(command)))
