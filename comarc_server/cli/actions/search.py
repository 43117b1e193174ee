"""A search from the command line, and its hits as a table."""

import re
from pathlib import Path

import click
from msgspec.structs import replace

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.results import ResultSet
from comarc_server.cli.terminal import counted, pointing_into, print_table, tell
from comarc_server.cli.text_file import read_text_file
from comarc_server.description.text import plain
from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.query.hints import correct_suffix, guess_language
from comarc_server.query.language import Language
from comarc_server.query.tree import EVERYTHING, Search

_SUBFIELDS = re.compile(r"([0-9]{3})\$?([0-9A-Za-z]*)")


def read_query(query: str | None, file: Path | None, encoding: str | None) -> str | None:
    """Return the query that the command line or --query-file gives, if either does."""
    if not file:
        return query
    if query is not None:
        raise click.UsageError("give either QUERY or --query-file")
    if not (text := " ".join(read_text_file(file, encoding).split())):
        raise ComarcError(f"{file} holds no query")
    return text


def translate(
    database: Database,
    query: str | None,
    language: Language,
    sort: str | None,
    *,
    staff: bool,
    any_length: bool = False,
) -> Search:
    """Translate a query, with the order of `sort` or else its own. No query finds everything."""
    translator = database.translator(staff=staff)
    translator = translator.for_any_length() if any_length else translator
    with pointing_into(query or ""):
        search = Search(EVERYTHING, staff=staff) if query is None else translator.search(query, language)
    return (
        replace(search, sort=tuple(dict.fromkeys(translator.vocabulary.sort_keys(sort)))) if sort else search
    )


def searched(
    database: Database,
    query: str,
    language: Language,
    sort: str | None,
    *,
    staff: bool,
    any_length: bool = False,
) -> ResultSet:
    """Run a query. If it finds nothing, give a hint where there is one."""
    hits = database.search(translate(database, query, language, sort, staff=staff, any_length=any_length))
    if language == "cobiss" and not len(hits):
        if meant := guess_language(query):
            tell(f"Hint: this looks like {meant.upper()}; add --language {meant}")
        elif hint := correct_suffix(query, database.translator(staff=staff).vocabulary):
            tell(f"Hint: {hint}")
    return hits


def print_hits(database: Database, hits: ResultSet, show: str, limit: int) -> None:
    """Print the first hits as a table, with the columns that `show` names."""
    profile = database.profile
    columns = [name if _SUBFIELDS.fullmatch(name) else name.upper() for name in re.findall(r"[^\s,=]+", show)]
    for name in columns or [show]:
        if name not in profile.columns and not _SUBFIELDS.fullmatch(name):
            hint = (
                did_you_mean(name, profile.columns)
                or "; name a code such as TI, or a field such as 200 or 200a"
            )
            raise ComarcError(f"--show: there is no code {name}{hint}")
    rows = [
        ["; ".join(_read_column(hit, name)) for name in columns] for hit in filter(None, hits.hits(0, limit))
    ]
    if rows:
        print_table(columns, rows)
    tell(counted(len(hits), "hit") + (f"; --limit shows more than {limit}" if len(hits) > limit else ""))


def _read_column(hit: Hit, name: str) -> list[str]:
    """Read a code, or a field of the record as it was loaded. A whole field has its subfield codes."""
    if not (named := _SUBFIELDS.fullmatch(name)):
        return hit.database.profile.read_column(
            name, hit.stored.record, hit.stored.provenance, staff=hit.staff
        )
    tag, codes = named.groups()
    if codes:
        return [
            text for field in hit.record.tagged(tag) if (text := " ".join(map(plain, field.values(codes))))
        ]
    return [
        field.data or " ".join(f"${code} {plain(text)}" for code, text in field.subfields)
        for field in hit.record.tagged(tag)
    ]
