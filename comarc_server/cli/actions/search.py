"""A search from the command line, and its hits as a table."""

import re

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.results import ResultSet
from comarc_server.cli.terminal import counted, pointing_into, print_table, tell
from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.query.hints import correct_suffix, guess_language
from comarc_server.query.language import Language


def searched(
    database: Database, query: str, language: Language, sort: str | None, *, staff: bool
) -> ResultSet:
    """Run a query, and sort its hits by `sort` or else as the query asks."""
    translator = database.translator(staff=staff)
    with pointing_into(query):
        search = translator.search(query, language)
    keys = translator.vocabulary.sort_keys(sort) if sort else search.sort
    hits = database.search(search).sorted(keys)
    if language == "cobiss" and not len(hits):
        if meant := guess_language(query):
            tell(f"Hint: this looks like {meant.upper()}; add --language {meant}")
        elif hint := correct_suffix(query, translator.vocabulary):
            tell(f"Hint: {hint}")
    return hits


def print_hits(database: Database, hits: ResultSet, show: str, limit: int) -> None:
    """Print the first hits as a table, with the columns that `show` names."""
    profile = database.profile
    codes = re.findall(r"[^\s,=]+", show.upper())
    for code in codes or [show]:
        if code not in profile.columns:
            raise ComarcError(f"--show: there is no code {code}{did_you_mean(code, profile.columns)}")
    rows = []
    for hit in filter(None, hits.hits(0, limit)):
        record, provenance = hit.stored.record, hit.stored.provenance
        rows.append(
            ["; ".join(profile.read_column(code, record, provenance, staff=hit.staff)) for code in codes]
        )
    if rows:
        print_table(codes, rows)
    tell(counted(len(hits), "hit") + (f"; --limit shows more than {limit}" if len(hits) > limit else ""))
