"""Logging in, and who may read what. A client that has not logged in has the user None."""

from typing import Any

from comarc_server.catalogue.database import Database
from comarc_server.errors import ComarcError
from comarc_server.query.translator import Translator
from comarc_server.server.access.passwords import PasswordChecker
from comarc_server.server.access.users import User, Users, UsersError
from comarc_server.server.processes.shared_counters import SharedCounters
from comarc_server.server.processes.threads import PerAddressLimiter, Threads
from comarc_server.settings.database import DatabaseSettings, name_rights

ANONYMOUS = "anonymous"
HASHING_THREADS = 2  # Each takes 32 MB while it runs.


class LoginRefused(ComarcError):
    """The client is not let in. The text says why."""


class TooManyFailedLogins(LoginRefused):
    """The client's address is past `failed_logins_per_minute`."""


class LoginNeeded(LoginRefused):
    """The client asked for something that needs a user, or a user with more rights."""


def is_staff(user: User | None) -> bool:
    return user is not None and user.staff


def find_translator(database: Database, user: User | None) -> Translator:
    """Return the translator whose searches carry this user's rights."""
    return database.translator(staff=is_staff(user), logged_in=user is not None)


def may_read(user: User | None, database: DatabaseSettings) -> bool:
    return database.admits(name_rights(staff=is_staff(user), logged_in=user is not None))


def check_access(user: User | None, database: Database) -> None:
    """Raise `LoginNeeded` unless the user may read the database."""
    if not may_read(user, database.settings):
        who = "staff" if database.settings.readers == "staff" else "registered users"
        raise LoginNeeded(f"database {database.name} is for {who}")


class Logins:
    """Finds the user behind a name and a password, for every protocol."""

    def __init__(self, reactor: Any, users: Users, counters: SharedCounters, limit: int) -> None:
        """`limit` is how many wrong passwords one address may give in a minute."""
        self._reactor = reactor
        self._users = users
        self._queue = PerAddressLimiter(1)
        threads = Threads(reactor, HASHING_THREADS, per_address=1)
        self._passwords = PasswordChecker(reactor, threads, counters.failed_logins, limit)
        self._anonymous_passwords = PasswordChecker(reactor, threads, counters.anonymous_guesses, limit)

    async def log_in(self, name: str, password: str, address: str) -> User | None:
        """Return the user, or None if the name means no log-in. Raises `LoginRefused`.

        Many clients are set up with a name that means nothing here. So `anonymous` means no log-in, and
        so does any name on a server with no users.
        """
        is_readable = self._refresh_users()
        is_anonymous = name.casefold() == ANONYMOUS
        if is_anonymous and not (password and self._users.named(name)):
            return None
        if not is_readable:
            raise LoginRefused("the server cannot read its list of users; its log has the cause")
        if not any(self._users):
            return None
        check = self._check_anonymous if is_anonymous else self._check
        # One check at a time for each address. Otherwise many guesses at once would pass the limit.
        await self._queue.acquire(address)
        try:
            return await check(self._users.named(name), password, address)
        finally:
            # Not at once, or a long queue would nest its calls too deeply.
            self._reactor.callLater(0, self._queue.release, address)

    def _refresh_users(self) -> bool:
        """Read the users file again if it has changed, and tell whether it is readable."""
        try:
            self._users.refresh()
        except UsersError:  # `Service.refresh` logs the cause.
            return False
        return True

    async def _check(self, user: User | None, password: str, address: str) -> User | None:
        if self._passwords.is_blocked(address):
            raise TooManyFailedLogins(
                f"{self._passwords.limit} failed log-ins from this address within a minute"
                " (failed_logins_per_minute); wait, then try again"
            )
        if not await self._passwords.check(user, password, address):
            raise LoginRefused("wrong user name or password")
        return user

    async def _check_anonymous(self, user: User | None, password: str, address: str) -> User | None:
        """Log in a real user named `anonymous`. A wrong password means no log-in, and is not refused.

        Guesses are still limited, by a count of their own. Repeating one wrong password is no new guess.
        """
        passwords = self._anonymous_passwords
        if user is None or passwords.is_blocked(address) or passwords.was_wrong(user, password):
            return None
        return user if await passwords.check(user, password, address) else None
