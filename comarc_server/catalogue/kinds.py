"""A database holds one kind of record. The first record that is loaded into it decides which."""

import shlex
from collections.abc import Iterator
from itertools import chain
from typing import IO

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.maintenance.reindex import reindex
from comarc_server.records.model import Kind
from comarc_server.records.reading import ParsedRecord, RawRecord, parse_record
from comarc_server.spool import FileSpool

_SUGGESTED_NAMES = {Kind.BIBLIOGRAPHIC: ("Default", "Books"), Kind.AUTHORITY: ("Names", "Authorities")}


def has_no_kind(database: Database) -> bool:
    """Tell whether the database never had a record. A load in which all were rejected decides nothing."""
    return not database.is_loaded() or not database.snapshot(stale=True).last_number


def choose_kind(database: Database, raw_records: Iterator[RawRecord], file: IO[bytes]) -> Iterator[RawRecord]:
    """Give a database the kind of the first record that can be read. Return the same raw records."""
    waiting = FileSpool(file, RawRecord)
    for raw in raw_records:
        waiting.add(raw)
        if isinstance(parsed := parse_record(raw), ParsedRecord):
            if parsed.record.kind is not database.kind:
                was_loaded = database.is_loaded()
                database.take_kind(parsed.record.kind)
                if was_loaded:
                    reindex(database)
            break
    return chain(waiting, raw_records)


def explain_other_kind(database: Database, kind: Kind, file: str) -> str:
    """Say why a record was rejected, and which command would load it."""
    others = [one for one in database.siblings.databases() if not one.settings.view_of]
    taken = {one.name.lower() for one in (database, *others)}
    names = [
        *(
            one.name
            for one in (*database.list_authority_databases(), *others)
            if one.kind is kind and one in others
        ),
        *(
            name
            for name in database.settings.authority_names
            if kind is Kind.AUTHORITY and name.lower() not in taken
        ),
        *(name for name in _SUGGESTED_NAMES[kind] if name.lower() not in taken),
        "NAME",
    ]
    article, path = (
        "an" if kind is Kind.AUTHORITY else "a",
        "-" if file == "standard input" else shlex.quote(file),
    )
    return (
        f"it is {article} {kind} record, and database {database.name} holds {database.kind} records;"
        f" load it with: comarc-server load --database {names[0]} {path}"
    )
