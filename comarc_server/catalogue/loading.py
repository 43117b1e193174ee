"""Loading files into a database: all of them, or nothing."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from tempfile import TemporaryFile
from typing import IO, cast

from msgspec import structs

from comarc_server.catalogue.checking import checked_across
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.preparing import CheckedRecord, Preparing, Unread, decode_prepared
from comarc_server.catalogue.upkeep import check_writable, current_user, tell_waiting
from comarc_server.catalogue.workers import batches, in_workers
from comarc_server.errors import ComarcError
from comarc_server.records.reading import Place, RawRecord, Rejected, parse_record, split_records
from comarc_server.store.interface import Change

REPEATED_ID = "the id is also that of an earlier record in this load, which it replaces"
CUT_SHORT = "the file ends in damage and may be cut short, so the records that it lacks were not removed"


@dataclass
class Repeats:
    count: int
    first: Place


@dataclass
class LoadReport:
    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    deleted: int = 0
    rejected: int = 0
    warnings: dict[str, Repeats] = field(default_factory=dict)
    """What was mended, and how often."""
    charsets: Counter[str] = field(default_factory=Counter)
    findings: Counter[str] = field(default_factory=Counter)
    """Of the cataloguing checks, by severity: F, W or I."""

    def warn(self, warning: str, place: Place) -> None:
        self.warnings.setdefault(warning, Repeats(0, place)).count += 1


def load(
    database: Database,
    files: Iterable[tuple[str, IO[bytes]]],
    *,
    encoding: str | None = None,
    strict: bool = False,
    replace: bool = False,
    workers: int = 1,
    on_reject: Callable[[Rejected], None] | None = None,
) -> LoadReport:
    """`files` are names with their open files. With `replace`, records that they lack are removed."""
    check_writable(database)
    report = LoadReport()
    last_of_file: dict[str, Rejected | None] = {}
    pieces = _pieces(files, encoding, database.limits.record_bytes)
    with ExitStack() as stack:
        across: dict[str, str] = {}
        if strict:
            spool = stack.enter_context(TemporaryFile())
            pieces, across = checked_across(database, pieces, spool, replace=replace)
        change = stack.enter_context(database.store.change(current_user(), tell_waiting))
        for piece, outcome in _outcomes(database, pieces, workers, change):
            if across and isinstance(outcome, CheckedRecord) and outcome.incoming.id in across:
                outcome.fatal = outcome.fatal or across[outcome.incoming.id]
                outcome.severities += "F"
            unread = outcome.rejected if isinstance(outcome, Unread) else None
            last_of_file[piece.place.file] = unread if piece.place.number else None
            if (
                rejected := _put(outcome, piece, change, report, strict=strict)
                if isinstance(outcome, CheckedRecord)
                else unread
            ):
                report.rejected += 1
                if on_reject:
                    on_reject(rejected)
        if replace:
            _remove_the_rest(change, report, next(filter(None, last_of_file.values()), None))
    counts = change.counts
    report.added, report.replaced = counts.added, counts.replaced
    report.unchanged, report.deleted = counts.unchanged, counts.deleted
    return report


def _pieces(files: Iterable[tuple[str, IO[bytes]]], encoding: str | None, limit: int) -> Iterator[RawRecord]:
    for name, file in files:
        yield from split_records(file, name, encoding=encoding, max_record_bytes=limit)


def _outcomes(
    database: Database, pieces: Iterator[RawRecord], workers: int, change: Change
) -> Iterator[tuple[RawRecord, CheckedRecord | Unread]]:
    jobs = batches(pieces, lambda piece: len(piece.raw))
    for batch, done in in_workers(partial(Preparing, database.settings), jobs, workers):
        outcomes, headings = decode_prepared(done)
        change.add_headings(headings)
        yield from zip(batch, outcomes, strict=True)


def _remove_the_rest(change: Change, report: LoadReport, damaged_end: Rejected | None) -> None:
    """An export that failed must not cost the catalogue its records."""
    if not report.charsets:
        raise ComarcError("the files hold no record that can be loaded, so the database was not replaced")
    if damaged_end:
        report.warn(CUT_SHORT, damaged_end.place)
    else:
        change.remove_the_rest()


def _put(
    prepared: CheckedRecord, piece: RawRecord, change: Change, report: LoadReport, *, strict: bool
) -> Rejected | None:
    if prepared.severities:
        report.findings.update(prepared.severities)
    if strict and prepared.fatal:
        change.keep(prepared.incoming.id)  # a faulty new version must not cost the old one
        fault = f"record {prepared.incoming.id} fails check {prepared.fatal}"
        return cast(Rejected, parse_record(structs.replace(piece, fault=fault)))
    report.charsets[prepared.charset] += 1
    for warning in prepared.warnings:
        report.warn(warning, piece.place)
    if change.put(prepared.incoming):
        report.warn(REPEATED_ID, piece.place)
    return None
