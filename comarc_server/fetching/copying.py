"""Fetched records as records of our own."""

from collections.abc import Iterable
from functools import cache, partial
from hashlib import blake2b
from io import BytesIO

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.kinds import has_no_kind
from comarc_server.catalogue.loading import LoadReport, load
from comarc_server.errors import ComarcError
from comarc_server.fetching.target import Target
from comarc_server.profiles.dialect import CopySource
from comarc_server.profiles.registry import make_profile
from comarc_server.records.marcjson import write_json
from comarc_server.records.model import Record


def load_copies(database: Database, copied: Iterable[tuple[Target, Record]]) -> tuple[LoadReport, list[str]]:
    """Add records from other libraries to a database. Return the report, and the id that each has got."""
    profile_of = cache(partial(make_profile, database.settings))
    copies = [
        profile_of(record.kind).dialect_of(record).copy(record, _describe_source(target))
        for target, record in copied
    ]
    if other := next(
        (copy for copy in copies if not has_no_kind(database) and copy.kind is not database.kind), None
    ):
        raise ComarcError(
            f"these are {other.kind} records, and database {database.name} holds {database.kind} records;"
            " name another with --database"
        )
    # The same record may have been found twice, as by two of its ISBNs.
    lines = b"\n".join({copy.id: write_json(copy) for copy in copies}.values())
    report = load(database, [("the fetched records", BytesIO(lines))]) if copies else LoadReport()
    return report, [copy.id for copy in copies]


def _describe_source(target: Target) -> CopySource:
    code = target.settings.library_code

    def make_id(source_id: str) -> str:
        """Make the id from the target and its own id. Catalogues hold these ids: never change it.

        A record's own 003 is no help here, as many libraries leave it at their system's default.
        """
        digest = blake2b(f"{code or target.place}\n{source_id}".encode(), digest_size=8)
        return f"copy{digest.hexdigest()}"

    return CopySource(code, target.place, make_id)
