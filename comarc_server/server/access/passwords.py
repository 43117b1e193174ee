"""Checking passwords, with a limit on wrong ones from each address."""

import hmac
import secrets
from collections import deque
from typing import Any

from comarc_server.server.access.users import Scrypt, User
from comarc_server.server.network.address_counters import AddressCounter
from comarc_server.server.processes.threads import Threads

MINUTE = 60
REMEMBERED_WRONG = 100


class PasswordChecker:
    """Checks passwords in threads, and counts the wrong ones of the last minute.

    SRU sends the password with every request. So a keyed digest of each right one is kept, which saves
    hashing it again.
    """

    def __init__(self, reactor: Any, threads: Threads, failures: AddressCounter, limit: int) -> None:
        self.limit = limit
        self._reactor = reactor
        self._threads = threads
        self._failures = failures
        self._decoy = Scrypt(secrets.token_bytes(16))
        self._key = secrets.token_bytes(32)
        self._right: dict[User, bytes] = {}
        self._wrong: deque[tuple[User, bytes]] = deque(maxlen=REMEMBERED_WRONG)

    def is_blocked(self, address: str) -> bool:
        return self._failures.count(address) >= self.limit

    def was_wrong(self, user: User, password: str) -> bool:
        """Tell whether a recent check found this very password wrong."""
        return (user, self._digest(password)) in self._wrong

    async def check(self, user: User | None, password: str, address: str) -> bool:
        """Tell whether the password is the user's. For an unknown user, None, it takes just as long."""
        digest = self._digest(password)
        if user and hmac.compare_digest(self._right.get(user, b""), digest):
            return True
        # It counts as wrong until it is proven right, also if the client leaves without waiting.
        self._failures.add(address, 1)
        expiry = self._reactor.callLater(MINUTE, self._failures.add, address, -1)
        scrypt = user.scrypt if user else self._decoy
        matches = await self._threads.run(lambda: scrypt.matches(password), address)
        if user is None:
            return False
        if not matches:
            self._wrong.append((user, digest))
            return False
        if expiry.active():
            expiry.cancel()
            self._failures.add(address, -1)
        self._right[user] = digest
        return True

    def _digest(self, password: str) -> bytes:
        return hmac.digest(self._key, password.encode(errors="surrogatepass"), "sha256")
