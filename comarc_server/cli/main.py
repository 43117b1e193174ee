"""The `comarc-server` command. Each subcommand is the `command` of the module with its name."""

import os
import sys
from importlib import import_module
from io import TextIOWrapper
from typing import Any

import click

from comarc_server import __version__
from comarc_server.cli.controls import escape_standard_streams
from comarc_server.errors import ComarcError, did_you_mean, in_full

COMMANDS = (
    "serve", "load", "search", "scan", "fetch", "convert", "export", "validate", "bibliography",
    "undo", "delete", "info", "verify", "reindex", "restamp", "backup", "move", "user", "example",
)  # fmt: skip

_OTHER_NAMES = {
    "import": "load", "add": "load", "update": "load", "index": "load", "find": "search", "query": "search",
    "browse": "scan", "run": "serve", "start": "serve", "check": "validate", "dump": "export",
    "remove": "delete", "status": "info", "init": "example", "help": "--help", "version": "--version",
}  # fmt: skip
_EPILOG = (
    "To begin, try `comarc-server serve --demo`. Each command has its own --help."
    " An option can also be set in the environment: --data as COMARC_DATA, and so on."
)


class CouldNotStart(click.ClickException):
    """An error that stops a command before it has changed anything."""

    exit_code = 2


class Commands(click.Group):
    """The subcommands. Each is imported only when it is used, and its errors become messages."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"comarc_server.cli.commands.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if name not in COMMANDS and not name.startswith("-") and not ctx.resilient_parsing:
            meant = _OTHER_NAMES.get(name.lower())
            hint = f"; did you mean {meant}?" if meant else did_you_mean(name, COMMANDS)
            ctx.fail(f"there is no command {name}{hint}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List each command with its whole first sentence, which click would cut short."""
        commands = ((name, self.get_command(ctx, name)) for name in COMMANDS)
        with formatter.section("Commands"):
            formatter.write_dl([(name, one.get_short_help_str(limit=200)) for name, one in commands if one])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ComarcError as error:
            raise CouldNotStart(in_full(error)) from error
        except BrokenPipeError:
            # The reader has had enough, as `head` does. Keep the final flush from failing too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except OSError as error:
            cause = error.strerror or str(error)
            raise CouldNotStart(f"{error.filename}: {cause}" if error.filename else cause) from error


@click.group(cls=Commands, epilog=_EPILOG, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="comarc-server")
def main() -> None:
    """Open a COMARC, UNIMARC or MARC 21 catalogue over Z39.50, SRU and OAI-PMH."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    escape_standard_streams()
