"""The checks across records, with a database behind the files."""

import pickle
from collections.abc import Iterable, Iterator
from functools import partial
from typing import IO

from comarc_server.catalogue.database import Database
from comarc_server.checks.validation import Validation
from comarc_server.formats.comarc_view import comarc_view
from comarc_server.indexing.value_types import VALUE_TYPES
from comarc_server.query.tree import Search, Term
from comarc_server.records.model import Dialect, Record
from comarc_server.records.reading import ParsedRecord, RawRecord, parse_record


def catalogued(database: Database, prefix: str, phrase: str) -> Iterator[Record]:
    for key in VALUE_TYPES["issn" if prefix == "SP" else "code"].keys(phrase, frozenset())[:1]:
        for hit in database.search(Search(Term(f"{prefix}=", key), staff=True)):
            yield comarc_view(hit.record)


def checked_across(
    database: Database, pieces: Iterable[RawRecord], spool: IO[bytes], *, replace: bool
) -> tuple[Iterator[RawRecord], dict[str, str]]:
    """The pieces again, and each id's first fatal finding. A host may come last, so all wait in `spool`."""
    stays = database.is_loaded() and not replace
    validation = Validation(database.settings, partial(catalogued, database) if stays else None)
    count = 0
    for piece in pieces:
        pickle.dump(piece, spool)
        count += 1
        if not isinstance(read := parse_record(piece), ParsedRecord):
            continue
        if read.record.dialect is Dialect.COMARC:
            validation.check(read.record)
        else:
            validation.take_note(comarc_view(read.record))
    fatal: dict[str, str] = {}
    for record_id, found in validation.across():
        if found.is_fatal:
            fatal.setdefault(record_id, f"{found.check} {found.field}: {found.message}")
    spool.seek(0)
    return (pickle.load(spool) for _ in range(count)), fatal
