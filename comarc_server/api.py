"""The public Python API. What this module names stays as it is; everything else may change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, TYPE_CHECKING, Self

from comarc_server.catalogue import catalogue, hits, loading, results
from comarc_server.catalogue.maintenance.reindex import upgrade
from comarc_server.errors import ComarcError
from comarc_server.formats.output import find_output_format
from comarc_server.formats.renderer import RecordRenderer
from comarc_server.formats.spool import RecordSpool
from comarc_server.profiles.registry import check_format
from comarc_server.query.language import Language
from comarc_server.records.model import Record
from comarc_server.records.reading import Rejected, read_records
from comarc_server.settings.file import DEFAULT_DATABASE, read_settings

if TYPE_CHECKING:  # Most programs never fetch, so they should not wait for the client's imports.
    from comarc_server.fetching.target import Target

__all__ = [
    "Catalogue",
    "ComarcError",
    "Fetched",
    "FetchedRecord",
    "Hit",
    "Hits",
    "Loaded",
    "convert",
    "fetch",
    "open_catalogue",
]

File = str | PathLike[str]


@dataclass(frozen=True)
class Loaded:
    """What a load did, in records."""

    added: int
    replaced: int
    unchanged: int
    deleted: int
    rejected: list[str]
    """The place of each rejected record, and the reason."""
    warnings: dict[str, int]


class Hit:
    """One record that a search found."""

    def __init__(self, hit: hits.Hit) -> None:
        self._hit = hit

    @property
    def id(self) -> str:
        return self._hit.id

    def values(self, tag: str, codes: str) -> list[str]:
        """List the subfields with these codes in every field with this tag, in the record's own dialect."""
        return self._hit.record.values(tag, codes)

    def convert(self, to: str, as_: str | None = None) -> bytes:
        return self._hit.render(find_output_format(to, as_))


class Hits:
    """The hits of a search. Later loads do not change them."""

    def __init__(self, hits: results.ResultSet) -> None:
        self._hits = hits

    def __len__(self) -> int:
        return len(self._hits)

    def __iter__(self) -> Iterator[Hit]:
        return map(Hit, self._hits)

    def ids(self, limit: int | None = None) -> list[str]:
        return [hit.id for hit in islice(self, limit)]


class FetchedRecord:
    """One record from another library."""

    def __init__(self, record: Record, target: Target, renderer: RecordRenderer) -> None:
        self._record = record
        self._target = target
        self._renderer = renderer

    @property
    def id(self) -> str:
        """The id that the record has in that library."""
        return self._record.id

    def values(self, tag: str, codes: str) -> list[str]:
        """List the subfields with these codes in every field with this tag, in the record's own dialect."""
        return self._record.values(tag, codes)

    def convert(self, to: str, as_: str | None = None) -> bytes:
        return self._renderer.render(self._record, find_output_format(to, as_))


@dataclass(frozen=True)
class Fetched:
    """What a search of another library gave."""

    hits: int
    records: list[FetchedRecord]
    problems: list[str]
    """Each record that did not come or cannot be read, with the reason."""


class Catalogue:
    """One database of a catalogue. Get one from `open_catalogue`."""

    def __init__(self, whole: catalogue.Catalogue, database: str) -> None:
        self._whole = whole
        self._database = whole.database_to_load(database)
        if self._database.is_loaded():
            upgrade(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._whole.close()

    def load(
        self,
        *files: File,
        encoding: str | None = None,
        strict: bool = False,
        replace: bool = False,
        allow_large_removal: bool = False,
    ) -> Loaded:
        """Load files, all or nothing, as `comarc-server load` does."""
        rejected: list[str] = []
        report = loading.load(
            self._database,
            _open_files(files),
            encoding=encoding,
            strict=strict,
            replace=replace,
            allow_large_removal=allow_large_removal,
            on_reject=lambda one: rejected.append(f"{one.place}: {one.reason}"),
        )
        warnings = {warning: repeats.count for warning, repeats in report.warnings.items()}
        if removal := report.large_removal:
            warnings[removal.describe()] = removal.lost
        return Loaded(report.added, report.replaced, report.unchanged, report.deleted, rejected, warnings)

    def copy(self, *records: FetchedRecord) -> list[str]:
        """Add records from other libraries, as `comarc-server fetch --load` does. Return their new ids."""
        from comarc_server.fetching.copying import load_copies

        return load_copies(self._database, [(one._target, one._record) for one in records])[1]

    def search(
        self, query: str, *, language: Language = "cobiss", sort: str = "", staff: bool = False
    ) -> Hits:
        self._database.is_loaded()  # Another process may just have given the database its kind.
        translator = self._database.translator(staff=staff)
        search = translator.search(query, language)
        keys = translator.vocabulary.sort_keys(sort) or search.sort
        return Hits(self._database.search(search).sorted(keys))


def open_catalogue(
    data: File | None = None, *, database: str = DEFAULT_DATABASE, config: File | None = None
) -> Catalogue:
    """Open one database of a catalogue. The first load makes the folder."""
    settings = read_settings(Path(config) if config else None)
    return Catalogue(catalogue.Catalogue(Path(data or settings.data), settings), database)


def convert(
    *files: File,
    to: str,
    as_: str | None = None,
    encoding: str | None = None,
    public: bool = False,
    config: File | None = None,
) -> Iterator[bytes]:
    """Yield each record in another format. A record that cannot be read raises before any is yielded."""
    output_format, settings = find_output_format(to, as_), read_settings(Path(config) if config else None)
    with TemporaryFile() as scratch:
        spool = RecordSpool(scratch)
        for name, file in _open_files(files):
            for read in read_records(
                file, name, encoding=encoding, max_record_bytes=settings.limits.record_bytes
            ):
                if isinstance(read, Rejected):
                    raise ComarcError(f"{read.place}: {read.reason}")
                check_format(read.record.kind, output_format.format)
                if not (public and read.record.is_suppressed):
                    spool.add(read.record)
        renderer = RecordRenderer(settings.of_database(DEFAULT_DATABASE), public=public, links=spool)
        for record in spool:
            yield renderer.render(record, output_format)


def fetch(
    target: str, query: str, *, language: Language = "cobiss", limit: int = 20, config: File | None = None
) -> Fetched:
    """Search another library over Z39.50 or SRU, and fetch its first hits."""
    from comarc_server.fetching.fetcher import Fetcher
    from comarc_server.fetching.target import find_target

    settings = read_settings(Path(config) if config else None)
    with Fetcher(find_target(target, settings), settings.limits) as fetcher:
        results = fetcher.fetch(query, language, range(1, limit + 1))
    renderer = RecordRenderer(settings.of_database(DEFAULT_DATABASE), public=False)
    records = [FetchedRecord(found.record, fetcher.target, renderer) for found in results.records]
    return Fetched(results.hits, records, results.problems)


def _open_files(files: tuple[File, ...]) -> Iterator[tuple[str, IO[bytes]]]:
    for path in map(Path, files):
        with path.open("rb") as file:
            yield str(path), file
