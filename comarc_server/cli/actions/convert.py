"""Runs `convert`: writes the records, groups the warnings, and reports what had no target."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

from comarc_server.catalogue.rendering import Rendered, RenderingOptions, Unrendered, render_records
from comarc_server.catalogue.workers import batches, in_workers
from comarc_server.cli.input_files import open_with_progress
from comarc_server.cli.output import Output
from comarc_server.cli.terminal import counted, progress, tell
from comarc_server.cores import count_cores
from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.formats.output import Format
from comarc_server.formats.report import Report
from comarc_server.formats.spool import RecordSpool, SpoolEntry, make_spool_entry
from comarc_server.profiles.registry import check_format
from comarc_server.records.model import Kind
from comarc_server.records.reading import RawRecord, Rejected, parse_record, split_files
from comarc_server.settings.file import DEFAULT_DATABASE, Settings

_WARNINGS_SHOWN = 50


class _Parsed(NamedTuple):
    """What `convert` needs of a record that could be read."""

    entry: SpoolEntry
    kind: Kind
    is_suppressed: bool
    warnings: tuple[str, ...]


class _Parsing:
    """Parses raw records. It runs in worker processes."""

    def __call__(self, batch: list[RawRecord]) -> list[_Parsed | Rejected]:
        return [
            read
            if isinstance(read, Rejected)
            else _Parsed(
                make_spool_entry(read.record), read.record.kind, read.record.is_suppressed, read.warnings
            )
            for read in map(parse_record, batch)
        ]


class Conversion:
    """One run of `convert`, with its counts and warnings."""

    def __init__(self, settings: Settings, database: str, *, public: bool, report: bool) -> None:
        names = [DEFAULT_DATABASE, *settings.databases]
        # With a mistyped name, --public would withhold less than that database's settings ask.
        if settings.databases and database.casefold() not in map(str.casefold, names):
            raise ComarcError(f"the settings have no database {database}{did_you_mean(database, names)}")
        self._settings = settings.of_database(database)
        self._max_record_bytes = settings.limits.record_bytes
        self._public = public
        self._report = Report()
        self._is_reported = report
        self._warnings: Counter[str] = Counter()
        self._first: dict[str, str] = {}
        self._accepted = self.rejected = 0

    def run(self, paths: Sequence[Path], output: Output, *, encoding: str | None) -> None:
        """Convert the files. All of them are read before anything is written."""
        with TemporaryFile() as file:
            spool = RecordSpool(file)
            with open_with_progress("Reading", paths) as files:
                self._read(
                    split_files(files, encoding, self._max_record_bytes), spool, output.output_format.format
                )
            self._write(spool, output)
        for warning, count in self._warnings.most_common(_WARNINGS_SHOWN):
            tell(f"Warning, {counted(count, 'record')}: {warning}. First: {self._first[warning]}")
        if len(self._warnings) > _WARNINGS_SHOWN:
            tell(f"There are {len(self._warnings) - _WARNINGS_SHOWN:,} rarer kinds of warning.")
        rejected = self.rejected + output.left_out
        tell(
            f"Converted {counted(output.written, 'record')}"
            + (f", rejected {rejected:,}." if rejected else ".")
        )

    def tell_report(self) -> None:
        """Say, for each step of the conversion, which fields and subfields had no target."""
        report = self._report
        if not report.read:
            tell("The records were already in this format, so every field and subfield was carried over.")
        for step in dict.fromkeys(origin.step for origin in report.read):
            carried, read = report.totals(step)
            # The share is rounded down, so that 100% means all.
            share = f" ({carried * 1000 // read / 10}%)" if read else ""
            tell(f"{step}: {carried:,} of {counted(read, 'subfield')} carried over{share}, local 9XX aside.")
            left = sorted((origin, count) for origin, count in report.left.items() if origin.step == step)
            if left:
                tell("  With no target:")
            for origin, count in left:
                subfield = f"${origin.code}" if origin.code else ""
                embedded = f"  in an embedded {origin.embedded}" if origin.embedded else ""
                tell(f"  {origin.tag} {subfield:2} {count:>9,}{embedded}")

    def _read(self, raw_records: Iterable[RawRecord], spool: RecordSpool, format: Format) -> None:
        jobs = batches(raw_records, lambda raw: len(raw.raw))
        for batch, done in in_workers(_Parsing, jobs, count_cores()):
            for raw, read in zip(batch, done, strict=True):
                if isinstance(read, Rejected):
                    self.rejected += 1
                    tell(f"Rejected {read.place}: {read.reason}")
                    continue
                try:
                    check_format(read.kind, format)
                except ComarcError as error:
                    self.rejected += 1
                    self._note([f"left out, because {error}"], raw.place)
                    continue
                self._note(read.warnings, raw.place)
                if not (self._public and read.is_suppressed):
                    self._accepted += 1
                    spool.add_entry(read.entry)

    def _write(self, spool: RecordSpool, output: Output) -> None:
        options = RenderingOptions(self._settings, output.output_format, self._public)
        report = self._report if self._is_reported else None
        records = render_records(map(Unrendered, spool.sources), options, spool, count_cores(), report)
        with progress("Converting", self._accepted, uses_stdout=not output.path) as advance:

            def read(rendered: Rendered) -> bytes:
                self._note(rendered.warnings, f"id {rendered.id}")
                advance(1)
                return rendered.read()

            output.write(records, read)

    def _note(self, warnings: Iterable[str], where: object) -> None:
        for warning in warnings:
            self._warnings[warning] += 1
            self._first.setdefault(warning, str(where))
