"""Checking a database's SQLite file, and repairing the parts of it that hold nothing of their own."""

import sqlite3
from contextlib import suppress

from comarc_server.store.embedded.tables import Tables, stored_in
from comarc_server.store.errors import Damage
from comarc_server.store.values import Flaw

_ORIGINAL_TABLES = ("state", "records", "retired", "changes", "deletions", "revised")
"""What these hold cannot be made again from anything else."""
_BATCH = 2000


def check_file(tables: Tables) -> list[Flaw]:
    """Read every page and every record. Damage outside the original tables counts as the index's."""
    try:
        if tables.state() is None:
            return []
        if problem := _find_problem(tables, ""):
            for name in filter(tables.has_table, _ORIGINAL_TABLES):
                if _find_problem(tables, f"({name})"):
                    return [Flaw("records", f"{tables.file} is damaged, in its table {name}")]
        _read_all_records(tables)
    except Damage as damage:
        return [Flaw("records", damage.why)]
    return (
        [Flaw("index", f"the list of headings or the free space in {tables.file} is damaged")]
        if problem
        else []
    )


def drop_headings(connection: sqlite3.Connection) -> None:
    """Empty the headings without reading them, within a transaction. VACUUM must then free their pages."""
    connection.execute("PRAGMA writable_schema = ON")
    connection.execute("DELETE FROM sqlite_master WHERE name = 'headings'")
    version = connection.execute("PRAGMA schema_version").fetchone()[0]
    connection.execute(f"PRAGMA schema_version = {version + 1}")
    connection.execute("PRAGMA writable_schema = RESET")


def _find_problem(tables: Tables, which: str) -> bool:
    with suppress(Damage):
        return tables.query(f"PRAGMA integrity_check{which}") != [("ok",)]
    return True


def _read_all_records(tables: Tables) -> None:
    number = 0
    while rows := tables.query(
        f"SELECT * FROM records WHERE number > ? ORDER BY number LIMIT {_BATCH}", (number,)
    ):
        for row in rows:
            stored_in(row)
        number = rows[-1][0]
