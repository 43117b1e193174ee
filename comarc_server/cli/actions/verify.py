"""Telling the librarian what a check has found, and what to do about it."""

from collections.abc import Sequence
from pathlib import Path

from comarc_server.cli.terminal import printable
from comarc_server.server.access.users import USERS_FILE, Users, UsersError
from comarc_server.store.embedded.permissions import why_unreadable
from comarc_server.store.values import Flaw

ADVICE = {
    "records": (
        "Restore a backup. Without one, `comarc-server export --to comarc -o saved.xml` saves every record"
        " that can still be read, and lists the rest; load that file into a new data folder."
    ),
    "index": "No record is lost. `comarc-server reindex`, with the server's --config, makes the index again.",
    "cache": "No record is lost. Delete that file; a running server does so by itself, and makes it again.",
    "users": f"Restore {USERS_FILE} from a backup, or delete it and add the users again.",
    "permissions": "Run this command as the owner of the data folder, or give that account all of its files.",
}


def check_users(folder: Path) -> list[Flaw]:
    if why := why_unreadable(folder / USERS_FILE):
        return [Flaw("permissions", why)]
    try:
        Users(folder)
    except UsersError as error:
        return [Flaw("users", str(error))]
    return []


def print_flaws(name: str, flaws: Sequence[Flaw]) -> bool:
    """Print each flaw with its cure. Return whether there was none."""
    for flaw in flaws:
        print(f"{name}: {printable(flaw.what)}\n  {ADVICE[flaw.part]}")
    if not flaws:
        print(f"{name}: ok")
    return not flaws
