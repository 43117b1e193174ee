"""The `comarc-server` command. Each subcommand is the `command` of the module with its name."""

import os
import sys
from importlib import import_module
from io import TextIOWrapper
from typing import Any

import click

from comarc_server import __version__
from comarc_server.cli.controls import escape_standard_streams
from comarc_server.errors import ComarcError, in_full

COMMANDS = (
    "serve", "load", "search", "scan", "fetch", "convert", "export", "validate", "bibliography",
    "undo", "delete", "info", "verify", "reindex", "restamp", "backup", "move", "user",
)  # fmt: skip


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


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="comarc-server")
def main() -> None:
    """Open a COMARC, UNIMARC or MARC 21 catalogue over Z39.50 and SRU."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    escape_standard_streams()
