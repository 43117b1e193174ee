"""Runs `export`. Whatever is damaged, every record that can be read is exported."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from tempfile import TemporaryFile
from typing import Self

from comarc_server.catalogue.conversion_cache import history_of, read_cached
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.rendering import Rendered, RenderingOptions, Unrendered, render_records
from comarc_server.cli.opening import upgrade_index_if_stale
from comarc_server.cli.output import Output
from comarc_server.cli.terminal import counted, progress, tell
from comarc_server.conversion.context import Links
from comarc_server.cores import count_cores
from comarc_server.description.authority.numbers import is_foreign
from comarc_server.description.bibliographic.authority_links import list_authority_links
from comarc_server.errors import ComarcError
from comarc_server.formats.output import Format, OutputFormat
from comarc_server.formats.spool import RecordSpool
from comarc_server.profiles.registry import check_format
from comarc_server.records.iso2709 import RecordTooLong
from comarc_server.records.model import Kind, Record
from comarc_server.store.errors import Damage
from comarc_server.store.interface import Snapshot
from comarc_server.store.values import Stored, Unreadable, in_batches

_WARNINGS_SHOWN = 50


class Salvage:
    """The records to export. It lists those that cannot be read."""

    def __init__(
        self, snapshot: Snapshot, numbers: Iterable[int], count: int, *, deleted: bool = True
    ) -> None:
        self.snapshot, self.count = snapshot, count
        self.unreadable = 0
        self._numbers, self._has_deleted = numbers, deleted

    @classmethod
    def of_all(cls, snapshot: Snapshot, *, deleted: bool) -> Self:
        """Take all records in the order of loading. This needs no index."""
        return cls(snapshot, range(1, snapshot.last_number + 1), snapshot.last_number, deleted=deleted)

    def read(self, advance: Callable[[int], None]) -> Iterator[list[Stored]]:
        """Read the records in batches."""
        for numbers in in_batches(self._numbers):
            yield list(self._read_batch(numbers))
            advance(len(numbers))

    def _read_batch(self, numbers: list[int]) -> Iterator[Stored]:
        for found in self.snapshot.salvage(numbers):
            if isinstance(found, Unreadable):
                self.unreadable += 1
                which = f"record {found.id}" if found.id else "a record"
                tell(f"Unreadable: {which}, with the running number {found.number}")
            elif self._has_deleted or not found.record.is_deleted:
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


def write_records(
    database: Database,
    salvage: Salvage,
    options: RenderingOptions,
    linked: LinkedAuthorities | None,
    output: Output,
) -> None:
    """Write the records, and then the warnings. Public ones come from the cache if it has them."""
    warnings: Counter[str] = Counter()
    cache = database.conversion_cache if options.public else None

    def list_records(batch: list[Stored]) -> Iterator[Unrendered | Rendered]:
        cached = read_cached(cache, batch, options.output_format)
        for stored in batch:
            found = cached.get(stored.provenance.number)
            yield Rendered(found) if found else Unrendered(stored.source, history_of(stored))
            for hit in linked.list_new(stored.record) if linked else ():
                yield _render_hit(hit, options.output_format)

    def read(rendered: Rendered) -> bytes:
        warnings.update(rendered.warnings)
        return rendered.read()

    with ExitStack() as stack:
        links = None
        if options.output_format.format is not Format.ORIGINAL:
            links = stack.enter_context(_open_links(database, salvage.snapshot, staff=not options.public))
        advance = stack.enter_context(progress("Exporting", salvage.count, uses_stdout=not output.path))
        records = chain.from_iterable(map(list_records, salvage.read(advance)))
        output.write(render_records(records, options, links, count_cores()), read)
    for warning, count in warnings.most_common(_WARNINGS_SHOWN):
        tell(f"Warning, {counted(count, 'time')}: {warning}.")


def _render_hit(hit: Hit, output_format: OutputFormat) -> Rendered:
    try:
        return Rendered(hit.render(output_format))
    except RecordTooLong as error:
        return Rendered(error)


@contextmanager
def _open_links(database: Database, snapshot: Snapshot, *, staff: bool) -> Iterator[Links]:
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
