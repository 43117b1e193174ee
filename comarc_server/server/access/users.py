"""Who may log in: the file users.json in the data folder, with scrypt hashes for passwords."""

import hashlib
import hmac
import os
import re
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import msgspec
from filelock import FileLock

from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.store.embedded.permissions import give_to_owner, why_unreadable, why_unwritable

USERS_FILE = "users.json"
# Z39.50's open form ends the name at "/", and HTTP Basic at ":".
USER_NAME = re.compile(r"\w[\w.@+-]{0,63}")
SCRYPT_MEMORY = 256 << 20


class UsersError(ComarcError):
    """The users cannot be read or changed as asked."""


class Scrypt(msgspec.Struct, frozen=True):
    """A password's hash. The costs are kept with each hash, so that the defaults can rise."""

    salt: bytes
    digest: bytes = b""
    n: Annotated[int, msgspec.Meta(gt=1, le=1 << 17)] = 1 << 15
    r: Annotated[int, msgspec.Meta(gt=0, le=8)] = 8
    p: Annotated[int, msgspec.Meta(gt=0, le=16)] = 3

    def digest_of(self, password: str) -> bytes:
        secret = unicodedata.normalize("NFC", password).encode(errors="surrogatepass")
        return hashlib.scrypt(secret, salt=self.salt, n=self.n, r=self.r, p=self.p, maxmem=SCRYPT_MEMORY)

    def matches(self, password: str) -> bool:
        return hmac.compare_digest(self.digest_of(password), self.digest)


class User(msgspec.Struct, frozen=True):
    """Someone who may log in."""

    name: str
    staff: bool
    scrypt: Scrypt


class Users:
    """The users of a catalogue. Names ignore case."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / USERS_FILE
        self._users: dict[str, User] = {}
        self._version: tuple[int, ...] | None = None
        self.refresh()

    def __iter__(self) -> Iterator[User]:
        return (self._users[key] for key in sorted(self._users))

    def named(self, name: str) -> User | None:
        return self._users.get(_key(name))

    def refresh(self) -> None:
        """Pick up what another process has written. A file that cannot be read lets nobody in."""
        try:
            status = self._path.stat()
            version = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
            if version != self._version:
                users = msgspec.json.decode(self._path.read_bytes(), type=list[User])
                self._users, self._version = {_key(user.name): user for user in users}, version
        except (OSError, msgspec.DecodeError) as error:
            self._users, self._version = {}, None
            if not isinstance(error, FileNotFoundError):
                cause = error.strerror if isinstance(error, OSError) else error
                raise UsersError(why_unreadable(self._path) or f"{self._path}: {cause}") from error

    def add(self, name: str, password: str, *, staff: bool) -> None:
        """Add the user, or replace the one of that name."""
        check_name(name)
        if not password:
            raise UsersError("the password is empty")
        salted = Scrypt(secrets.token_bytes(16))
        scrypt = msgspec.structs.replace(salted, digest=salted.digest_of(password))
        with self._changing():
            self._users[_key(name)] = User(name, staff, scrypt)

    def remove(self, name: str) -> None:
        if self.named(name) is None:
            raise UsersError(f"there is no user {name!r}{did_you_mean(name, (user.name for user in self))}")
        with self._changing():
            self._users.pop(_key(name), None)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        folder, lock = self._path.parent, self._path.with_suffix(".lock")
        if why := why_unwritable(folder, lock):
            raise UsersError(f"the users cannot be changed: {why}")
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(lock):
            give_to_owner(folder, lock.name)
            self.refresh()
            yield
            draft = self._path.with_suffix(".new")
            draft.unlink(missing_ok=True)  # A process that was killed may have left it.
            with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                file.write(msgspec.json.format(msgspec.json.encode(list(self))) + b"\n")
                file.flush()
                os.fsync(file.fileno())
            give_to_owner(folder, draft.name)
            draft.replace(self._path)


def check_name(name: str) -> None:
    if not USER_NAME.fullmatch(unicodedata.normalize("NFC", name)):
        raise UsersError(f"{name!r} cannot be a user's name: use up to 64 letters, digits and . _ - + @")


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
