"""Reading the records for an export. Whatever is damaged, every record that can be read is exported."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile

from comarc_server.catalogue.database import Database
from comarc_server.cli.terminal import tell
from comarc_server.conversion.context import Links
from comarc_server.formats.spool import RecordSpool
from comarc_server.records.model import Record
from comarc_server.store.errors import Damage
from comarc_server.store.interface import Snapshot
from comarc_server.store.values import Stored, Unreadable


class Salvage:
    """Reads records, and lists those that cannot be read."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.unreadable = 0
        self._snapshot = snapshot

    def read_all(self, *, deleted: bool) -> Iterator[Stored]:
        """Read in the order of loading. This needs no index."""
        records = self.read(range(1, self._snapshot.last_number + 1))
        return records if deleted else (stored for stored in records if not stored.record.is_deleted)

    def read(self, numbers: Iterable[int]) -> Iterator[Stored]:
        for found in self._snapshot.salvage(numbers):
            if isinstance(found, Unreadable):
                self.unreadable += 1
                which = f"record {found.id}" if found.id else "a record"
                tell(f"Unreadable: {which}, with the running number {found.number}")
            else:
                yield found


@contextmanager
def open_links(database: Database, snapshot: Snapshot, *, staff: bool) -> Iterator[Links]:
    """Give what finds linked records: the index or, if that cannot be used, a spool of all records."""
    if not database.find_index_fault(snapshot):
        yield _SkippingDamage(database.links(staff=staff))
        return
    with TemporaryFile() as file:
        spool = RecordSpool(file, database.profile.kind.name)
        for found in snapshot.salvage(range(1, snapshot.last_number + 1)):
            if isinstance(found, Stored):
                spool.add(found.record)
        yield spool


class _SkippingDamage:
    """`Links` that treat a damaged record as a missing one."""

    def __init__(self, links: Links) -> None:
        self._links = links

    def by_id(self, record_id: str, /) -> Record | None:
        with suppress(Damage):
            return self._links.by_id(record_id)
        return None

    def by_issn(self, issn: str, /) -> Record | None:
        with suppress(Damage):
            return self._links.by_issn(issn)
        return None
