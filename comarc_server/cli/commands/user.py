"""`comarc-server user` keeps the list of those who may log in."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from comarc_server.cli import options

if TYPE_CHECKING:
    from comarc_server.server.access.users import Users


_database = options.option(
    "--database", default="Default", metavar="NAME", help="Has no effect: users belong to the whole server."
)


@click.group("user")
def command() -> None:
    """Add, remove and list users. A running server picks changes up at once."""


@command.command()
@click.argument("name")
@options.option("--staff", is_flag=True, help="Also sees staff indexes and withheld data.")
@options.option("--password", help="Asked for, or read from standard input, when not given.")
@options.config
@options.data
@_database
def add(
    name: str, staff: bool, password: str | None, config: Path | None, data: Path | None, **_: str
) -> None:
    """Add a user, or replace the password and rights of one."""
    from comarc_server.server.access.users import check_name

    check_name(name)
    users = _open_users(config, data)
    verb = "Replaced" if users.named(name) else "Added"
    users.add(name, _ask_password() if password is None else password, staff=staff)
    click.echo(f"{verb} {'staff user' if staff else 'user'} {name}.", err=True)
    _warn_of_database(f"{name} may read every database that is open to {'staff' if staff else 'users'}")


@command.command()
@click.argument("name")
@options.config
@options.data
@_database
def remove(name: str, config: Path | None, data: Path | None, **_: str) -> None:
    """Remove a user. Their open sessions end at their next request."""
    _open_users(config, data).remove(name)
    click.echo(f"Removed user {name}.", err=True)
    _warn_of_database(f"{name} was removed from the whole server")


@command.command("list")
@options.config
@options.data
@_database
def list_users(config: Path | None, data: Path | None, **_: str) -> None:
    """Print each user's name and rights."""
    for user in _open_users(config, data):
        click.echo(f"{user.name}\t{'staff' if user.staff else 'user'}")
    _warn_of_database("these are the users of the whole server")


def _warn_of_database(consequence: str) -> None:
    """Say that --database has no effect, if it was typed. COMARC_DATABASE is meant for other commands."""
    if click.get_current_context().get_parameter_source("database") is ParameterSource.COMMANDLINE:
        click.echo(
            f"Warning: --database has no effect here, so {consequence}."
            " The setting `readers` says who may read a database.",
            err=True,
        )


def _open_users(config: Path | None, data: Path | None) -> "Users":
    from comarc_server.server.access.users import Users
    from comarc_server.settings.file import read_settings

    settings = read_settings(config)
    return Users(data or Path(settings.data))


def _ask_password() -> str:
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")
