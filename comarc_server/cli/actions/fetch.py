"""Runs `fetch`: asks the target, and then shows, writes or loads its records."""

from functools import cache, partial
from pathlib import Path

from comarc_server.cli.actions.load import describe_counts
from comarc_server.cli.opening import open_catalogue, upgrade_index_if_stale
from comarc_server.cli.output import Output
from comarc_server.cli.terminal import counted, print_table, progress, tell
from comarc_server.fetching.copying import load_copies
from comarc_server.fetching.fetcher import Fetcher, Found, Results
from comarc_server.fetching.isbn_list import read_isbns, write_query
from comarc_server.fetching.target import Target, TargetError
from comarc_server.formats.renderer import RecordRenderer
from comarc_server.profiles.registry import make_profile
from comarc_server.query.hints import guess_language
from comarc_server.query.language import Language
from comarc_server.settings.database import DatabaseSettings


def run_query(fetcher: Fetcher, query: str, language: Language, limit: int, picks: list[int]) -> Results:
    results = fetcher.fetch(query, language, picks or range(1, limit + 1))
    is_cut = not picks and results.hits > limit
    tell(counted(results.hits, "hit") + (f"; --limit fetches more than {limit}" if is_cut else ""))
    if language == "cobiss" and not results.hits and (meant := guess_language(query)):
        tell(f"Hint: this looks like {meant.upper()}; add --language {meant}")
    results.problems += [f"There is no hit {pick}" for pick in picks if pick > results.hits][:1]
    return results


def look_up_isbns(fetcher: Fetcher, raw: bytes, limit: int, picks: list[int]) -> Results:
    """Fetch up to `limit` records for each ISBN, and number them all in one row."""
    numbers, problems = read_isbns(raw)
    results, found = Results(problems=problems), 0
    with progress("Fetching", len(numbers)) as advance:
        for at, number in enumerate(numbers):
            try:
                own = fetcher.fetch(write_query(number), "cobiss", range(1, limit + 1))
            except TargetError as error:
                if not at:
                    raise
                results.problems += [str(error), *(f"Not looked up: {left}" for left in numbers[at:])]
                break
            found += bool(own.hits)
            results.problems += (
                [f"{number}: {one}" for one in own.problems] if own.hits else [f"Not found: {number}"]
            )
            if own.hits > limit:
                tell(f"{number} has {counted(own.hits, 'hit')}; --limit fetches more than {limit}")
            numbered = enumerate(own.records, len(results.records) + 1)
            results.records += [Found(row, one.record) for row, one in numbered]
            advance(1)
    tell(f"Found {found:,} of {counted(len(numbers), 'ISBN')}")
    results.problems += [f"There is no row {pick}" for pick in picks if pick > len(results.records)][:1]
    results.records = [one for one in results.records if not picks or one.position in picks]
    return results


def print_records(results: Results, settings: DatabaseSettings, ids: list[str] | None = None) -> None:
    """Print a numbered table. With `ids`, those stand in the place of the target's own."""
    profile_of, rows = cache(partial(make_profile, settings)), []
    for at, (position, record) in enumerate(results.records):
        line = profile_of(record.kind).summarize(record)
        rows.append(
            [str(position), ids[at] if ids else line.id, line.author, line.title, line.imprint, line.year]
        )
    if rows:
        print_table(["No.", "ID", "Author", "Title", "Imprint", "Year"], rows)


def write_records(results: Results, output: Output, settings: DatabaseSettings) -> None:
    renderer = RecordRenderer(settings, public=False)
    output.write(results.records, lambda found: renderer.render(found.record, output.output_format))


def load_records(
    results: Results, target: Target, config: Path | None, data: Path | None, name: str, *, quietly: bool
) -> None:
    """Add the records to a database. `quietly` leaves standard output to the records."""
    database = upgrade_index_if_stale(open_catalogue(config, data).database_to_load(name))
    report, ids = load_copies(database, [(target, found.record) for found in results.records])
    if not quietly:
        print_records(results, database.settings, ids)
    tell(describe_counts(report))
