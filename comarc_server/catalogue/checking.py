"""The checks across records, with a database behind the files."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import IO

from comarc_server.catalogue.database import Database
from comarc_server.checks.findings import Finding
from comarc_server.query.tree import Search
from comarc_server.records.model import Record
from comarc_server.records.reading import ParsedRecord, RawRecord, parse_record
from comarc_server.spool import FileSpool


class DatabaseValidation:
    """All the checks on records that are meant for a database, in whichever dialect they come."""

    def __init__(self, database: Database, *, follow_links: bool) -> None:
        """Prepare the checks. With `follow_links`, a link may also lead to a record of the database."""
        self._kind = database.profile.kind
        self._validation = self._kind.make_validation(
            partial(_find_records, database) if follow_links else None
        )

    def check(self, record: Record) -> list[Finding] | None:
        """Check a record by itself. If its dialect has no checks, only note it as a target of links."""
        dialect = self._kind.dialect_of(record)
        if dialect.is_checked:
            return self._validation.check(record)
        self._validation.take_note(dialect.view(record))
        return None

    def check_across(self) -> Iterator[tuple[str, Finding]]:
        """Check the records against each other, and yield each finding with the id of its record."""
        return self._validation.across()


def checked_across(
    database: Database, raw_records: Iterable[RawRecord], file: IO[bytes], *, replace: bool
) -> tuple[Iterator[RawRecord], dict[str, str]]:
    """Return the same raw records, and the first fatal finding of each id that has one.

    A host may come after its articles, so all the records wait in `file` meanwhile.
    """
    validation = DatabaseValidation(database, follow_links=database.is_loaded() and not replace)
    spool = FileSpool(file, RawRecord)
    for raw in raw_records:
        spool.add(raw)
        parsed = parse_record(raw)
        if isinstance(parsed, ParsedRecord):
            validation.check(parsed.record)
    fatal: dict[str, str] = {}
    for record_id, found in validation.check_across():
        if found.is_fatal:
            fatal.setdefault(record_id, f"{found.check} {found.field}: {found.message}")
    return iter(spool), fatal


def _find_records(database: Database, prefix: str, phrase: str) -> Iterator[Record]:
    hits = database.search(Search(database.profile.phrase_term(prefix, phrase), staff=True))
    return (database.profile.kind.view(hit.record) for hit in hits)
