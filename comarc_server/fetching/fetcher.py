"""Searching one target, and reading what it sends. One bad record does not cost the others."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from itertools import groupby, takewhile
from typing import NamedTuple, Self

from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.errors import ComarcError
from comarc_server.fetching.client import Client, Delivered
from comarc_server.fetching.queries import RemoteQuery
from comarc_server.fetching.sru import SruClient
from comarc_server.fetching.target import Target, TargetError
from comarc_server.fetching.z3950 import Z3950Client
from comarc_server.query.language import Language
from comarc_server.query.translator import Translator
from comarc_server.query.vocabulary import Vocabulary
from comarc_server.records.charsets.codecs import find_charset
from comarc_server.records.charsets.detection import find_evident_charset
from comarc_server.records.model import Record
from comarc_server.records.reading import Rejected, UnreadableFile, read_records, split_records
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.server import Limits


class Found(NamedTuple):
    """A record from a target, with its position among the hits."""

    position: int
    record: Record


@dataclass
class Results:
    """What a search of a target gave."""

    hits: int = 0
    records: list[Found] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Each record that did not come or cannot be read, with the reason."""


class Fetcher:
    """A conversation with one target. Close it, or use it in `with`."""

    def __init__(self, target: Target, limits: Limits) -> None:
        self.target = target
        self._client: Client = SruClient(target) if target.is_sru else Z3950Client(target)
        # A site's own indexes mean nothing to another library.
        standard = DatabaseSettings()
        vocabulary = Vocabulary(DatabaseProfile(standard).indexer.table, standard, staff=True)
        self._translator = Translator(vocabulary, limits, staff=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def fetch(self, query: str, language: Language, positions: Sequence[int]) -> Results:
        """Search, and fetch the hits in these positions, which count from 1 and rise.

        If the target fails after some records have come, those are kept and the failure is a problem.
        """
        results = Results(self._client.search(RemoteQuery(query, language, self.target, self._translator)))
        delivered: dict[int, Delivered] = {}
        try:
            for start, count in _list_runs(positions, results.hits):
                self._retrieve(start, start + count, delivered)
        except TargetError as error:
            if not delivered:
                raise
            results.problems.append(str(error))
        charset = self._choose_charset([one for one in delivered.values() if isinstance(one, bytes)])
        for position, one in delivered.items():
            read = _read(one, charset) if isinstance(one, bytes) else one
            if isinstance(read, Record):
                results.records.append(Found(position, read))
            else:
                results.problems.append(str(self.target.fail(f"record {position}: {read}")))
        return results

    def _retrieve(self, start: int, end: int, delivered: dict[int, Delivered]) -> None:
        while start < end:
            page = self._client.retrieve(start, min(end - start, self.target.settings.page_records))
            if not page:
                raise self.target.fail(f"it counted more hits than it has, and sent none from {start} on")
            delivered.update(enumerate(page, start))
            start += len(page)

    def _choose_charset(self, raws: list[bytes]) -> str | None:
        """Find the character set of the records that are not UTF-8. Many show it better than one."""
        legacy = [raw for raw in raws if not find_evident_charset(raw, None)]
        if self.target.settings.record_charset or not legacy:
            return self.target.settings.record_charset or None
        with suppress(ComarcError):
            declared = find_charset(self._client.declared_charset or "utf-8")
            return (
                declared
                if declared != "utf-8"
                else next(split_records(BytesIO(b"".join(legacy)), "")).charset
            )
        return None


def _list_runs(positions: Sequence[int], hits: int) -> Iterator[tuple[int, int]]:
    """Yield the start and the length of each unbroken run of positions that have a hit."""
    numbered = enumerate(takewhile(lambda position: position <= hits, positions))
    for _, run in groupby(numbered, lambda pair: pair[1] - pair[0]):
        members = list(run)
        yield members[0][1], len(members)


def _read(raw: bytes, charset: str | None) -> Record | str:
    """Read a record by its content, since targets often send another syntax than they say."""
    try:
        read = next(read_records(BytesIO(raw), "", encoding=charset), None)
    except UnreadableFile as error:
        return error.reason.replace("--encoding", "the target's setting record_charset")
    if read is None:
        return "it is no MARC record; see the target's settings syntax and schema"
    return read.reason if isinstance(read, Rejected) else read.record
