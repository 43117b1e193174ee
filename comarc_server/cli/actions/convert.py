"""Runs `convert`: writes the records, groups the warnings, and reports what had no target."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryFile

import click

from comarc_server.cli.output import Output
from comarc_server.cli.terminal import counted, progress, tell
from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.formats.output import Format
from comarc_server.formats.renderer import RecordRenderer
from comarc_server.formats.report import Report, Warnings
from comarc_server.formats.spool import RecordSpool
from comarc_server.profiles.registry import check_format
from comarc_server.records.model import Record
from comarc_server.records.reading import Rejected, read_records
from comarc_server.settings.file import DEFAULT_DATABASE, Settings

_WARNINGS_SHOWN = 50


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
        self._log: Warnings = self._report if report else Warnings()
        self._warnings: Counter[str] = Counter()
        self._first: dict[str, str] = {}
        self._accepted = self.rejected = 0

    def run(self, paths: Sequence[Path], output: Output, *, encoding: str | None) -> None:
        """Convert the files. All of them are read before anything is written."""
        with TemporaryFile() as file:
            spool = RecordSpool(file)
            for path in paths:
                self._read(path, spool, encoding, output.output_format.format)
            renderer = RecordRenderer(self._settings, public=self._public, links=spool, remarks=self._log)
            with progress("Converting", self._accepted) if output.path else nullcontext(None) as advance:

                def render(record: Record) -> bytes:
                    rendered = renderer.render(record, output.output_format)
                    self._note(self._log.take_warnings(), f"id {record.id}")
                    if advance:
                        advance(1)
                    return rendered

                output.write(spool, render)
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

    def _read(self, path: Path, spool: RecordSpool, encoding: str | None, format: Format) -> None:
        name = "standard input" if str(path) == "-" else str(path)
        with click.open_file(path, "rb") as file:
            for read in read_records(file, name, encoding=encoding, max_record_bytes=self._max_record_bytes):
                if isinstance(read, Rejected):
                    self.rejected += 1
                    tell(f"Rejected {read.place}: {read.reason}")
                    continue
                try:
                    check_format(read.record.kind, format)
                except ComarcError as error:
                    self.rejected += 1
                    self._note([f"left out, because {error}"], str(read.place))
                    continue
                self._note(read.warnings, str(read.place))
                if not (self._public and read.record.is_suppressed):
                    self._accepted += 1
                    spool.add(read.record)

    def _note(self, warnings: Iterable[str], where: str) -> None:
        for warning in warnings:
            self._warnings[warning] += 1
            self._first.setdefault(warning, where)
