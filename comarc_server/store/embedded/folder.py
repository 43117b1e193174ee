"""The data folder, and its format version. docs/backup.md lists what it holds."""

import os
from contextlib import suppress
from pathlib import Path

from comarc_server.store.embedded.permissions import give_to_owner, why_unreadable
from comarc_server.store.errors import StoreError

FORMAT_VERSION = 2


class DataFolder:
    """The folder that holds a catalogue's databases, its users and its rejected records."""

    def __init__(self, path: Path) -> None:
        """Refuse a folder in a format that this program does not know, without touching it."""
        self.path = path
        self.rejects = path / "rejects"
        self._version_file = path / "format-version"
        self._databases = path / "databases"
        if self.read_version() > FORMAT_VERSION:
            raise StoreError(
                f"{path} has format version {self.read_version()}, and this comarc-server knows up to "
                f"{FORMAT_VERSION}: upgrade it"
            )

    def read_version(self) -> int:
        """Return the format version; 0 if nothing has been stored here yet."""
        if why := why_unreadable(self._version_file, self._databases):
            raise StoreError(why)
        if not self._version_file.exists() and not self._databases.exists():
            return 0
        with suppress(FileNotFoundError):
            if (version := self._version_file.read_text(errors="replace").strip()).isdecimal():
                return int(version)
        raise StoreError(f"{self.path} is not a catalogue: its file format-version is missing or damaged")

    def names(self) -> list[str]:
        """List the names of the databases, in lower case."""
        return sorted(path.name for path in self._databases.glob("*") if path.is_dir())

    def size(self) -> int:
        """Measure the databases, in bytes."""
        size = 0
        for path in self._databases.rglob("*"):
            with suppress(OSError):  # A load may be removing it.
                size += path.stat().st_size
        return size

    def database(self, name: str) -> Path:
        return self._databases / name.lower()

    def make(self, name: str) -> Path:
        """Make a database's folder, and mark the whole as being in the current format.

        The mark comes before any database is migrated, so that an older program never meets one.
        """
        self.path.mkdir(parents=True, exist_ok=True)
        if self.read_version() < FORMAT_VERSION:
            draft = self._version_file.with_suffix(f".{os.getpid()}")
            with draft.open("w") as file:
                file.write(f"{FORMAT_VERSION}\n")
                file.flush()
                os.fsync(file.fileno())
            give_to_owner(self.path, draft.name)
            draft.replace(self._version_file)
        self.database(name).mkdir(parents=True, exist_ok=True)
        self.keep_owner()
        return self.database(name)

    def keep_owner(self) -> None:
        """Call this after making a file, and before another process needs it."""
        give_to_owner(self.path, self._version_file.name, self._databases.name, self.rejects.name)
