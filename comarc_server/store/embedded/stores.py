"""The databases of a catalogue in a data folder."""

from comarc_server.store.embedded.folder import DataFolder
from comarc_server.store.embedded.store import EmbeddedStore
from comarc_server.store.values import IndexRules


class EmbeddedStores:
    """`Stores` in a data folder."""

    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self.place = str(folder.path)

    def names(self) -> list[str]:
        return self._folder.names()

    def has(self, name: str) -> bool:
        return self._folder.database(name).is_dir()

    def store(self, name: str, rules: IndexRules) -> EmbeddedStore:
        return EmbeddedStore(self._folder, name, rules)

    def size(self) -> int:
        return self._folder.size()

    def refresh(self) -> str:
        return ""

    def close(self) -> None:
        """Each store closes its own files."""
