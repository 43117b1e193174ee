"""Renders many records in worker processes, in order. This is the work of `convert` and `export`.

A record that draws on another is rendered in the parent process, which alone can follow links.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import NamedTuple

from msgspec import Struct

from comarc_server.catalogue.workers import batches, in_workers
from comarc_server.conversion.context import Links
from comarc_server.formats.output import Format, History, OutputFormat
from comarc_server.formats.renderer import RecordRenderer
from comarc_server.formats.report import Origin, Report, Warnings
from comarc_server.records.iso2709 import RecordTooLong
from comarc_server.records.model import Record, decode_record
from comarc_server.settings.database import DatabaseSettings


class RenderingOptions(NamedTuple):
    """What is the same for all the records of one run."""

    settings: DatabaseSettings
    output_format: OutputFormat
    public: bool


class Unrendered(Struct, gc=False):
    """A record as JSON, with its history if it has one."""

    source: bytes
    history: History | None = None


class Rendered(Struct, gc=False):
    """A record in the wanted format, with how often each warning was given."""

    result: bytes | RecordTooLong
    id: str = ""
    warnings: dict[str, int] = {}

    def read(self) -> bytes:
        if isinstance(self.result, RecordTooLong):
            raise self.result
        return self.result


class _Done(NamedTuple):
    """The result of one batch. None stands for a record that needs links."""

    records: list[Rendered | None]
    read: Counter[Origin]
    left: Counter[Origin]


def render_records(
    records: Iterable[Unrendered | Rendered],
    options: RenderingOptions,
    links: Links | None,
    workers: int,
    report: Report | None = None,
) -> Iterator[Rendered]:
    """Yield each record rendered. One that already is keeps its place. A `report` gets the counts."""
    make_linked = cache(partial(_Rendering, options, report or Warnings(), links))
    jobs = batches(records, lambda one: len(one.source) if isinstance(one, Unrendered) else 0)
    make_rendering = partial(_Rendering, options, Report() if report else Warnings(), None)
    for batch, done in in_workers(make_rendering, jobs, workers, _list_unrendered):
        if report:
            report.read += done.read
            report.left += done.left
        results = iter(done.records)
        for one in batch:
            if isinstance(one, Rendered):
                yield one
            else:
                yield next(results) or make_linked().render(decode_record(one.source), one.history)


def _list_unrendered(batch: list[Unrendered | Rendered]) -> list[Unrendered]:
    return [one for one in batch if isinstance(one, Unrendered)]


class _Rendering:
    """Renders records in one process."""

    def __init__(self, options: RenderingOptions, log: Warnings, links: Links | None) -> None:
        self._output_format, self._log = options.output_format, log
        self._renderer = RecordRenderer(options.settings, public=options.public, links=links, remarks=log)

    def __call__(self, batch: list[Unrendered]) -> _Done:
        records = [self._render_unless_linked(decode_record(one.source), one.history) for one in batch]
        counts = self._log.take_counts() if isinstance(self._log, Report) else (Counter(), Counter())
        return _Done(records, *counts)

    def render(self, record: Record, history: History | None) -> Rendered:
        result: bytes | RecordTooLong
        try:
            result = self._renderer.render(record, self._output_format, history)
        except RecordTooLong as error:
            result = error.with_traceback(None)
        return Rendered(result, record.id, dict(self._log.take_warnings()))

    def _render_unless_linked(self, record: Record, history: History | None) -> Rendered | None:
        is_converted = self._output_format.format is not Format.ORIGINAL
        return (
            None if is_converted and self._renderer.depends_on_links(record) else self.render(record, history)
        )
