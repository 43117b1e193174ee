"""Loading files into a database: all of them, or nothing."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache, partial
from tempfile import TemporaryFile
from typing import IO, NamedTuple, cast

from msgspec import structs

from comarc_server.catalogue.checking import checked_across
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.kinds import choose_kind, explain_other_kind, has_no_kind
from comarc_server.catalogue.preparing import (
    CheckedRecord,
    InputDigests,
    OtherKind,
    Outcome,
    Preparing,
    decode_notes,
    decode_prepared,
)
from comarc_server.catalogue.removals import LargeRemoval, check_removals
from comarc_server.catalogue.workers import BATCH_BYTES, batches, in_workers
from comarc_server.catalogue.writing import begin_change, check_writable
from comarc_server.errors import ComarcError
from comarc_server.records.reading import Place, RawRecord, Rejected, parse_record, split_files
from comarc_server.store.interface import Change
from comarc_server.store.values import IndexedRecord, Recognized

REPEATED_ID = "the id is also that of an earlier record in this load, which it replaces"
CUT_SHORT = "the file ends in damage and may be cut short, so the records that it lacks were not removed"
_SECONDS_A_DAY = 24 * 3600


@dataclass
class Repeats:
    """How often a warning was given, and where first."""

    count: int
    first: Place


@dataclass
class LoadReport:
    """What a load did, in records."""

    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    deleted: int = 0
    rejected: int = 0
    warnings: dict[str, Repeats] = field(default_factory=dict)
    """What was repaired, and how often."""
    charsets: Counter[str] = field(default_factory=Counter)
    findings: Counter[str] = field(default_factory=Counter)
    """The findings of the cataloguing checks, by severity: F, W or I."""
    with_fatal: int = 0
    """The records that have a fatal finding."""
    read: int = 0
    """All the records of the files."""
    large_removal: LargeRemoval | None = None

    @property
    def removed(self) -> int:
        """Count the records that were deleted because the files lack them."""
        return self.added + self.replaced + self.unchanged + self.deleted + self.rejected - self.read

    def warn(self, warning: str, place: Place) -> None:
        self.warnings.setdefault(warning, Repeats(0, place)).count += 1


def load(
    database: Database,
    files: Iterable[tuple[str, IO[bytes]]],
    *,
    encoding: str | None = None,
    strict: bool = False,
    replace: bool = False,
    allow_large_removal: bool = False,
    workers: int = 1,
    on_reject: Callable[[Rejected], None] = lambda _: None,
) -> LoadReport:
    """Load open files, each given with its name. With `replace`, the records that they lack are removed."""
    check_writable(database)
    raw_records = split_files(files, encoding, database.limits.record_bytes)
    with ExitStack() as stack:
        if has_no_kind(database):
            raw_records = choose_kind(database, raw_records, stack.enter_context(TemporaryFile()))
        fatal_across: dict[str, str] = {}
        if strict:
            spool = stack.enter_context(TemporaryFile())
            raw_records, fatal_across = checked_across(database, raw_records, spool, workers, replace=replace)
        change = stack.enter_context(begin_change(database))
        loader = _Loader(database, change, on_reject, fatal_across, strict=strict)
        loader.take_all(raw_records, workers)
        if replace:
            loader.remove_the_rest()
        report = loader.report
        report.large_removal = check_removals(database, change, replace=replace, allow=allow_large_removal)
        change.mark_as_load(database.settings.undo_days * _SECONDS_A_DAY)
    counts = change.counts
    report.added, report.replaced = counts.added, counts.replaced
    report.unchanged, report.deleted = counts.unchanged, counts.deleted
    return report


class _Batch(NamedTuple):
    """Raw records, and for each the stored record that was loaded from the same bytes, if there is one."""

    raw_records: list[RawRecord]
    recognized: list[Recognized | None]

    def list_new(self) -> list[RawRecord]:
        return [raw for raw, found in zip(*self, strict=True) if not found]


def _join_small_jobs(small: Iterable[_Batch]) -> Iterator[_Batch]:
    """Join batches that have few new records, as in a nightly load. Each job has a cost of its own."""
    joined, size, new = _Batch([], []), 0, 0
    for raw_records, recognized in small:
        joined.raw_records.extend(raw_records)
        joined.recognized.extend(recognized)
        size += sum([len(raw.raw) for raw in raw_records])
        new += len([found for found in recognized if not found])
        if 2 * new >= len(raw_records) or size > BATCH_BYTES:
            yield joined
            joined, size, new = _Batch([], []), 0, 0
    if joined.raw_records:
        yield joined


class _Loader:
    """Puts records into a change, or rejects them, and keeps the report."""

    def __init__(
        self,
        database: Database,
        change: Change,
        on_reject: Callable[[Rejected], None],
        fatal_across: dict[str, str],
        *,
        strict: bool,
    ) -> None:
        """`fatal_across` has, by id, the first fatal finding of the checks across records."""
        self.report = LoadReport()
        self._change = change
        self._digests = InputDigests(database.settings)
        self._make_preparing = partial(Preparing, database.settings, database.kind, self._digests)
        self._own_preparing = cache(self._make_preparing)
        self._explain_other_kind = cache(partial(explain_other_kind, database))
        self._on_reject = on_reject
        self._fatal_across = fatal_across
        self._is_strict = strict
        self._damaged_ends: dict[str, Place] = {}
        """For each file whose last record so far could not be read, that record's place."""

    def take_all(self, raw_records: Iterator[RawRecord], workers: int) -> None:
        """Take the records in order. Worker processes parse, check and index those that have changed."""
        jobs = _join_small_jobs(map(self._recognize, batches(raw_records, lambda raw: len(raw.raw))))
        for batch, done in in_workers(self._make_preparing, jobs, workers, _Batch.list_new):
            outcomes = self._unpack(done)
            self.report.read += len(batch.raw_records)
            for raw, recognized in zip(*batch, strict=True):
                self._damaged_ends.pop(raw.place.file, None)
                if not recognized:
                    self._take(raw, next(outcomes))
                elif self._change.put_again(recognized):
                    self._count_findings(recognized)
                    self._count_reading(recognized, raw.place)
                else:  # The files have had another record with this id in the meantime.
                    self._take(raw, next(self._unpack(self._own_preparing()([raw]))))

    def remove_the_rest(self) -> None:
        """Remove what the files lack, unless they look like an export that failed."""
        if not self.report.charsets:
            raise ComarcError("the files hold no record that can be loaded, so the database was not replaced")
        if self._damaged_ends:
            self.report.warn(CUT_SHORT, next(iter(self._damaged_ends.values())))
        else:
            self._change.remove_the_rest()

    def _recognize(self, raw_records: list[RawRecord]) -> _Batch:
        digests = list(map(self._digests.digest, raw_records))
        found = self._change.recognize(digests)
        if self._is_strict:
            found = {digest: one for digest, one in found.items() if not self._find_fatal(one)}
        return _Batch(raw_records, list(map(found.get, digests)))

    def _unpack(self, prepared: bytes) -> Iterator[Outcome]:
        outcomes, headings = decode_prepared(prepared)
        self._change.add_headings(headings)
        return iter(outcomes)

    def _take(self, raw: RawRecord, outcome: Outcome) -> None:
        if isinstance(outcome, CheckedRecord):
            self._put_unless_fatal(raw, outcome.incoming)
        elif isinstance(outcome, OtherKind):
            self._reject_sound(raw, self._explain_other_kind(outcome.kind, raw.place.file))
        else:
            if raw.place.number:  # Number 0 is a whole member of an archive, which is no catalogue.
                self._damaged_ends[raw.place.file] = outcome.rejected.place
            self._reject(outcome.rejected)

    def _put_unless_fatal(self, raw: RawRecord, record: IndexedRecord) -> None:
        self._count_findings(record)
        if self._is_strict and (fatal := self._find_fatal(record)):
            self._change.keep(record.id)  # A faulty new version must not cost the old one.
            self._reject_sound(raw, f"record {record.id} fails check {fatal}")
            return
        self._count_reading(record, raw.place)
        if self._change.put(record):
            self.report.warn(REPEATED_ID, raw.place)

    def _find_fatal(self, record: IndexedRecord | Recognized) -> str | None:
        return decode_notes(record.input_notes).fatal or self._fatal_across.get(record.id)

    def _count_findings(self, record: IndexedRecord | Recognized) -> None:
        severities = decode_notes(record.input_notes).severities + "F" * (record.id in self._fatal_across)
        self.report.with_fatal += "F" in severities
        for severity in severities:
            self.report.findings[severity] += 1

    def _count_reading(self, record: IndexedRecord | Recognized, place: Place) -> None:
        notes = decode_notes(record.input_notes)
        self.report.charsets[notes.charset] += 1
        for warning in notes.warnings:
            self.report.warn(warning, place)

    def _reject_sound(self, raw: RawRecord, reason: str) -> None:
        """Reject a record that could be read."""
        self._reject(cast(Rejected, parse_record(structs.replace(raw, fault=reason))))

    def _reject(self, rejected: Rejected) -> None:
        self.report.rejected += 1
        self._on_reject(rejected)
