"""Reading the records for an export. Whatever is damaged, every record that can be read is exported."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.cli.opening import upgrade_index_if_stale
from comarc_server.cli.terminal import counted, tell
from comarc_server.conversion.context import Links
from comarc_server.description.authority.numbers import is_foreign
from comarc_server.description.bibliographic.authority_links import list_authority_links
from comarc_server.errors import ComarcError
from comarc_server.formats.output import Format
from comarc_server.formats.spool import RecordSpool
from comarc_server.profiles.registry import check_format
from comarc_server.records.model import Kind, Record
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


class LinkedAuthorities:
    """Finds the authority records that go with each record of an export, and gives each once."""

    def __init__(self, database: Database, format: Format, *, staff: bool) -> None:
        check_format(Kind.AUTHORITY, format)
        self._database = upgrade_index_if_stale(database)
        self._authorities = database.authorities(staff=staff)
        if not self._authorities:
            who = "" if staff else " that the public may read"
            raise ComarcError(
                f"--with-authorities needs a loaded authority database{who}, named by the setting"
                f" `authorities` of bibliographic database {database.name}"
            )
        self._staff = staff
        self._is_found: dict[str, bool] = {}
        self._given: set[tuple[str, str]] = set()

    def list_new(self, record: Record) -> Iterator[Hit]:
        for link in list_authority_links(self._database.profile.searched(record, staff=self._staff)):
            if link.number in self._is_found:
                continue
            hits = self._authorities.follow(link.number)
            self._is_found[link.number] = bool(hits)
            for hit in hits:
                if (hit.database.name, hit.id) not in self._given:
                    self._given.add((hit.database.name, hit.id))
                    yield hit

    def tell_counts(self) -> None:
        tell(f"Of these, {counted(len(self._given), 'authority record')}.")
        if missing := [
            number for number, is_found in self._is_found.items() if not (is_found or is_foreign(number))
        ]:
            tell(f"Warning: not found: {counted(len(missing), 'linked number')}. First: {missing[0]}")


@contextmanager
def open_links(database: Database, snapshot: Snapshot, *, staff: bool) -> Iterator[Links]:
    """Give what finds linked records: the index or, if that cannot be used, a spool of all records."""
    if not database.find_index_fault(snapshot):
        yield _SkippingDamage(database.links(staff=staff))
        return
    with TemporaryFile() as file:
        spool = RecordSpool(file)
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
