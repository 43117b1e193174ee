"""`comarc-server user`: who may log in."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from comarc_server.cli import options

if TYPE_CHECKING:
    from comarc_server.server.access.users import Users


@click.group("user")
def command() -> None:
    """Add, remove and list users. A running server picks changes up at once."""


@command.command()
@click.argument("name")
@options.option("--staff", is_flag=True, help="Also sees staff indexes and withheld data.")
@options.option("--password", help="Asked for, or read from standard input, when not given.")
@options.catalogue
def add(
    name: str, staff: bool, password: str | None, config: Path | None, data: Path | None, **_: str
) -> None:
    """Add a user, or replace the password and rights of one."""
    from comarc_server.server.access.users import check_name

    check_name(name)
    users = _users(config, data)
    verb = "Replaced" if users.named(name) else "Added"
    users.add(name, _asked_password() if password is None else password, staff=staff)
    click.echo(f"{verb} {'staff user' if staff else 'user'} {name}.", err=True)


@command.command()
@click.argument("name")
@options.catalogue
def remove(name: str, config: Path | None, data: Path | None, **_: str) -> None:
    """Remove a user. Their open sessions end at their next request."""
    _users(config, data).remove(name)
    click.echo(f"Removed user {name}.", err=True)


@command.command("list")
@options.catalogue
def list_users(config: Path | None, data: Path | None, **_: str) -> None:
    """Print each user's name and rights."""
    for user in _users(config, data):
        click.echo(f"{user.name}\t{'staff' if user.staff else 'user'}")


def _users(config: Path | None, data: Path | None) -> "Users":
    from comarc_server.server.access.users import Users
    from comarc_server.settings.file import read_settings

    settings = read_settings(config)
    return Users(data or Path(settings.data))


def _asked_password() -> str:
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")
