"""A load as the librarian sees it: a progress bar, a rejects file and a summary. For `load` and `serve`."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.kinds import has_no_kind
from comarc_server.catalogue.loading import LoadReport, load
from comarc_server.cli.input_files import open_with_progress
from comarc_server.cli.opening import upgrade_index_if_stale
from comarc_server.cli.terminal import counted, tell
from comarc_server.cores import count_cores
from comarc_server.records.model import Kind
from comarc_server.records.reading import Rejected
from comarc_server.store.embedded.folder import DataFolder

_REJECTS_SHOWN = 50
_SEVERITIES = {"F": "fatal finding", "W": "warning", "I": "remark"}


def load_files(
    database: Database,
    paths: Sequence[Path],
    data: DataFolder,
    *,
    encoding: str | None = None,
    strict: bool = False,
    replace: bool = False,
    allow_large_removal: bool = False,
) -> LoadReport:
    """Load the files, and tell of warnings and rejects. The counts are the caller's to show."""
    upgrade_index_if_stale(database)
    is_first = has_no_kind(database)
    with ExitStack() as stack:
        rejects = _Rejects(data, stack)
        report = load(
            database,
            stack.enter_context(open_with_progress("Loading", paths)),
            encoding=encoding,
            strict=strict,
            replace=replace,
            allow_large_removal=allow_large_removal,
            workers=count_cores(),
            on_reject=rejects.add,
        )
    _tell_about(report, strict=strict)
    if is_first and database.kind is Kind.AUTHORITY:
        tell(f"Database {database.name} now holds authority records.")
    if rejects.files:
        tell(f"Rejected records, and the reason for each, are in: {', '.join(map(str, rejects.files))}")
    return report


def describe_counts(report: LoadReport) -> str:
    names = ("added", "replaced", "unchanged", "deleted", "rejected")
    return ", ".join(f"{getattr(report, name)} {name}" for name in names)


def _tell_about(report: LoadReport, *, strict: bool) -> None:
    for warning, repeats in report.warnings.items():
        tell(f"Warning, {counted(repeats.count, 'record')}: {warning}. First: {repeats.first}")
    if report.charsets:
        sets = (f"{name} ({counted(count, 'record')})" for name, count in report.charsets.most_common())
        tell(f"Character set: {', '.join(sets)}")
    if report.findings:
        found = (
            counted(report.findings[code], name)
            for code, name in _SEVERITIES.items()
            if report.findings[code]
        )
        tell(f"Cataloguing checks: {', '.join(found)}. `comarc-server validate` lists them.")
    if report.with_fatal and not strict:
        records = counted(report.with_fatal, "record")
        tell(f"The fatal findings, in {records}, stopped nothing. With --strict, such records are rejected.")
    lacking = f' The count "deleted" includes {report.removed:,} that they lack.' if report.removed else ""
    tell(f"The files have {counted(report.read, 'record')}.{lacking}")


class _Rejects:
    """The rejects of one load. Each file format gets a file of its own, which can be repaired and loaded."""

    def __init__(self, data: DataFolder, stack: ExitStack) -> None:
        self.files: dict[Path, IO[bytes]] = {}
        self._data = data
        self._stem = data.rejects / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{time.time_ns() // 1000 % 10**6:06}"
        self._stack = stack
        self._count = 0

    def add(self, rejected: Rejected) -> None:
        line = f"Rejected {rejected.place}: {rejected.reason}"
        self._count += 1
        if self._count <= _REJECTS_SHOWN:
            tell(line)
        if rejected.raw:
            self._write(rejected.suffix, rejected.raw)
        self._write(".log", f"{line}\n".encode(errors="replace"))

    def _write(self, suffix: str, data: bytes) -> None:
        path = self._stem.with_suffix(suffix)
        if path not in self.files:
            path.parent.mkdir(parents=True, exist_ok=True)
            self.files[path] = self._stack.enter_context(path.open("xb", buffering=0))
            self._data.keep_owner()
        self.files[path].write(data)
