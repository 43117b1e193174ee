"""The checks across records, with a database and its authorities behind the files."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import IO, NamedTuple

from comarc_server.catalogue.authorities import Authorities
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.workers import batches, in_workers
from comarc_server.checks.authority.links import check_link
from comarc_server.checks.authority.validation import AuthorityValidation
from comarc_server.checks.checker import Checker
from comarc_server.checks.findings import Finding, sort_findings
from comarc_server.checks.known_records import KnownRecords, RecordNote
from comarc_server.checks.validation import NoteTaker, check_all_across
from comarc_server.description.bibliographic.authority_links import AuthorityLink, list_authority_links
from comarc_server.profiles.registry import make_profile
from comarc_server.query.tree import Search
from comarc_server.records.model import Dialect, Kind, Record
from comarc_server.records.reading import RawRecord, Rejected, parse_record
from comarc_server.settings.database import DatabaseSettings
from comarc_server.spool import FileSpool, SpooledDict
from comarc_server.store.values import in_batches

_PHRASES_A_SEARCH = 5000


class Validated(NamedTuple):
    """A record that was read, with the findings that need no other record."""

    kind: Kind
    id: str
    dialect: Dialect
    findings: list[Finding] | None
    """None if the dialect has no checks."""


class _Examined(NamedTuple):
    """A bibliographic record's own findings, and what the checks across records need of it."""

    validated: Validated
    note: RecordNote
    links: list[AuthorityLink]


class _Examining:
    """Parses records, and checks the bibliographic ones. It runs in worker processes."""

    def __init__(self, settings: DatabaseSettings) -> None:
        self._profile = make_profile(settings)
        self._checker, self._notes = Checker(settings), NoteTaker()

    def __call__(self, batch: list[RawRecord]) -> list[_Examined | Record | Rejected]:
        parsed = list(map(parse_record, batch))
        return [read if isinstance(read, Rejected) else self._examine(read.record) for read in parsed]

    def _examine(self, record: Record) -> _Examined | Record:
        if record.kind is Kind.AUTHORITY:
            return record
        dialect = self._profile.dialect_of(record)
        view = dialect.view(record)
        findings = self._checker.check(record) if dialect.is_checked else None
        note = self._notes.take_note(view, has_checks=dialect.is_checked)
        links = [] if record.is_deleted else list_authority_links(view)
        return _Examined(Validated(record.kind, record.id, record.dialect, findings), note, links)


class DatabaseValidation:
    """All the checks on records that are meant for a database, of whichever kind and dialect they are."""

    def __init__(self, database: Database, *, follow_links: bool) -> None:
        """Prepare the checks. With `follow_links`, a link may also lead to a record of the database."""
        self._settings = database.settings
        is_bibliographic = database.kind is Kind.BIBLIOGRAPHIC
        own = [database] if follow_links and not is_bibliographic else []
        self._authorities = Authorities([*own, *database.list_authority_databases()], staff=True)
        self._of_authorities = AuthorityValidation(
            make_profile(database.settings, Kind.AUTHORITY).view, self._authorities.find_views
        )
        self._known = KnownRecords(
            partial(_find_records, database) if follow_links and is_bibliographic else None
        )
        self._links = SpooledDict(list[AuthorityLink])

    def check(
        self, raw_records: Iterable[RawRecord], workers: int
    ) -> Iterator[tuple[RawRecord, Validated | Rejected]]:
        """Check each record by itself, in order."""
        jobs = batches(raw_records, lambda raw: len(raw.raw))
        for batch, done in in_workers(partial(_Examining, self._settings), jobs, workers):
            yield from zip(batch, map(self._take, done), strict=True)

    def _take(self, result: _Examined | Record | Rejected) -> Validated | Rejected:
        if isinstance(result, Rejected):
            return result
        if isinstance(result, Record):
            return Validated(result.kind, result.id, result.dialect, self._of_authorities.check(result))
        self._known.add(result.note)
        self._links[result.note.id] = result.links
        return result.validated

    def check_across(self) -> Iterator[tuple[Kind, str, Finding]]:
        """Check the records against each other, and yield each finding with the kind and id of its record."""
        yield from ((Kind.BIBLIOGRAPHIC, *found) for found in check_all_across(self._known))
        yield from ((Kind.AUTHORITY, *found) for found in self._of_authorities.across())
        types, find = (
            self._of_authorities.list_types() | self._authorities.list_types(),
            lru_cache(10_000)(self._of_authorities.find),
        )
        for record_id, links in self._links.items():
            findings = (found for link in links for found in check_link(link, find, types))
            yield from ((Kind.BIBLIOGRAPHIC, record_id, found) for found in sort_findings(findings))


def checked_across(
    database: Database, raw_records: Iterable[RawRecord], file: IO[bytes], workers: int, *, replace: bool
) -> tuple[Iterator[RawRecord], dict[str, str]]:
    """Return the same raw records, and the first fatal finding of each id that has one.

    A host may come after its articles, so all the records wait in `file` meanwhile.
    """
    validation = DatabaseValidation(database, follow_links=database.is_loaded() and not replace)
    spool = FileSpool(file, RawRecord)
    for raw, _ in validation.check(raw_records, workers):
        spool.add(raw)
    fatal: dict[str, str] = {}
    for kind, record_id, found in validation.check_across():
        if found.is_fatal and kind is database.kind:
            fatal.setdefault(record_id, f"{found.check} {found.field}: {found.message}")
    return iter(spool), fatal


def _find_records(database: Database, phrases: Iterable[tuple[str, str]]) -> Iterator[Record]:
    """Yield the views of the records that have any of the phrases, each under its prefix. Some may repeat."""
    for batch in in_batches(phrases, _PHRASES_A_SEARCH):
        for hit in database.search(Search(database.profile.match_phrases(batch), staff=True)):
            yield database.profile.kind.view(hit.record)
