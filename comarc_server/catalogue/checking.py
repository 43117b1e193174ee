"""The checks across records, with a database and its authorities behind the files."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import IO

from comarc_server.catalogue.authorities import Authorities
from comarc_server.catalogue.database import Database
from comarc_server.checks.authority.links import check_link
from comarc_server.checks.authority.validation import AuthorityValidation
from comarc_server.checks.findings import Finding, sort_findings
from comarc_server.checks.validation import Validation
from comarc_server.description.bibliographic.authority_links import AuthorityLink, list_authority_links
from comarc_server.profiles.registry import make_profile
from comarc_server.query.tree import Search
from comarc_server.records.model import Kind, Record
from comarc_server.records.reading import ParsedRecord, RawRecord, parse_record
from comarc_server.spool import FileSpool


class DatabaseValidation:
    """All the checks on records that are meant for a database, of whichever kind and dialect they are."""

    def __init__(self, database: Database, *, follow_links: bool) -> None:
        """Prepare the checks. With `follow_links`, a link may also lead to a record of the database."""
        self._profiles = {kind: make_profile(database.settings, kind) for kind in Kind}
        is_bibliographic = database.kind is Kind.BIBLIOGRAPHIC
        own = [database] if follow_links and not is_bibliographic else []
        self._authorities = Authorities([*own, *database.list_authority_databases()], staff=True)
        find_records = partial(_find_records, database) if follow_links and is_bibliographic else None
        self._of_authorities = AuthorityValidation(
            self._profiles[Kind.AUTHORITY].view, self._authorities.find_views
        )
        self._of_others = Validation(database.settings, find_records)
        self._links: dict[str, list[AuthorityLink]] = {}

    def check(self, record: Record) -> list[Finding] | None:
        """Check a record by itself. If its dialect has no checks, only note it and its links."""
        if record.kind is Kind.AUTHORITY:
            return self._of_authorities.check(record)
        dialect = self._profiles[record.kind].dialect_of(record)
        view = dialect.view(record)
        self._links.pop(record.id, None)
        if not record.is_deleted and (links := list_authority_links(view)):
            self._links[record.id] = links
        if dialect.is_checked:
            return self._of_others.check(record)
        self._of_others.take_note(view)
        return None

    def check_across(self) -> Iterator[tuple[Kind, str, Finding]]:
        """Check the records against each other, and yield each finding with the kind and id of its record."""
        yield from ((Kind.BIBLIOGRAPHIC, *found) for found in self._of_others.across())
        yield from ((Kind.AUTHORITY, *found) for found in self._of_authorities.across())
        types, find = (
            self._of_authorities.list_types() | self._authorities.list_types(),
            cache(self._of_authorities.find),
        )
        for record_id, links in self._links.items():
            findings = (found for link in links for found in check_link(link, find, types))
            yield from ((Kind.BIBLIOGRAPHIC, record_id, found) for found in sort_findings(findings))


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
    for kind, record_id, found in validation.check_across():
        if found.is_fatal and kind is database.kind:
            fatal.setdefault(record_id, f"{found.check} {found.field}: {found.message}")
    return iter(spool), fatal


def _find_records(database: Database, prefix: str, phrase: str) -> Iterator[Record]:
    hits = database.search(Search(database.profile.phrase_term(prefix, phrase), staff=True))
    return (database.profile.kind.view(hit.record) for hit in hits)
