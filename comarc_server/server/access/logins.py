"""Logging in, and who may read what. Anonymous means public."""

import hmac
import secrets
from contextlib import suppress
from typing import Any

from comarc_server.errors import ComarcError
from comarc_server.server.access.users import Scrypt, User, Users, UsersError
from comarc_server.server.network.address_counters import AddressCounter
from comarc_server.server.processes.threads import PerAddressLimiter, Threads
from comarc_server.settings.database import DatabaseSettings

MINUTE = 60
HASHING_THREADS = 2  # each takes 32 MB while it runs


class LoginRefused(ComarcError):
    pass


class TooManyFailedLogins(LoginRefused):
    pass


def may_read(user: User | None, database: DatabaseSettings) -> bool:
    return database.readers == "public" or (user is not None and (user.staff or database.readers == "user"))


def is_staff(user: User | None) -> bool:
    return user is not None and user.staff


class Logins:
    def __init__(
        self, reactor: Any, users: Users, failures: AddressCounter, failures_per_minute: int
    ) -> None:
        self._reactor = reactor
        self._users = users
        self._failures = failures
        self._failures_per_minute = failures_per_minute
        self._threads = Threads(reactor, HASHING_THREADS, per_address=1)
        self._limiter = PerAddressLimiter(1)
        self._decoy = Scrypt(secrets.token_bytes(16))
        # SRU sends the password with every request. A keyed digest of a right one saves hashing it again.
        self._key = secrets.token_bytes(32)
        self._proven: dict[User, bytes] = {}

    async def log_in(self, name: str, password: str, address: str) -> User:
        # One at a time from each address, or many guesses at once would pass the limit.
        await self._limiter.take(address)
        try:
            return await self._checked(name, password, address)
        finally:
            self._reactor.callLater(0, self._limiter.give_back, address)  # a long queue must not nest

    async def _checked(self, name: str, password: str, address: str) -> User:
        if self._failures.of(address) >= self._failures_per_minute:
            raise TooManyFailedLogins(
                f"{self._failures_per_minute} failed log-ins from this address within a minute"
                " (failed_logins_per_minute); wait, then try again"
            )
        with suppress(UsersError):  # it is logged where the file is watched
            self._users.refresh()
        user = self._users.named(name)
        proof = hmac.digest(self._key, password.encode(errors="surrogatepass"), "sha256")
        if user and hmac.compare_digest(self._proven.get(user, b""), proof):
            return user
        # It counts as failed until it is proven, also if the client leaves without waiting.
        self._failures.add(address, 1)
        forgiven = self._reactor.callLater(MINUTE, self._failures.add, address, -1)
        scrypt = user.scrypt if user else self._decoy  # an unknown user takes just as long
        if not await self._threads.run(lambda: scrypt.matches(password), address) or not user:
            raise LoginRefused("wrong user name or password")
        if forgiven.active():
            forgiven.cancel()
            self._failures.add(address, -1)
        self._proven[user] = proof
        return user
