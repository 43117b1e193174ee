import re
from pathlib import Path
from typing import Any

import click

from comarc_server.cli import options
from comarc_server.query.language import Language

_RANGE = re.compile(r"([0-9]{1,12})?-([0-9]{1,12})?")


def _hit_range(ctx: click.Context, param: click.Parameter, text: str) -> slice:
    found = _RANGE.fullmatch(text.replace(" ", ""))
    if found:
        first, last = int(found[1] or 1), int(found[2]) if found[2] else None
        if first >= 1 and (last is None or last >= first):
            return slice(first - 1, last)
    raise click.BadParameter("give the first and the last hit, counted from 1, as in 1-60 or 61-")


@click.command("bibliography")
@click.argument("query")
@options.language
@options.option("--hits", default="1-", callback=_hit_range, metavar="FROM-TO", help="Only these hits.")
@options.sort
@options.option("--title", default="", help="The bibliography's title.")
@options.option("--subtitle", default="", help="A line under the title.")
@options.option("--first-number", type=click.IntRange(0), default=1, help="Number of the first entry.")
@options.option("--prefix", default="", help="Stands before each number.")
@options.option("--by-typology", is_flag=True, help="Group the entries by typology (001t).")
@options.option(
    "--index",
    "indexes",
    type=click.Choice(["titles", "names", "subjects"]),
    multiple=True,
    help="Add this index; may be repeated.",
)
@options.option("--references", is_flag=True, help="Refer from variant names and subjects in the indexes.")
@options.option("--contents", is_flag=True, help="Add a table of contents.")
@options.option("--subject-list", is_flag=True, help="List the hits' subject headings instead.")
@options.option(
    "--format",
    "form",
    type=click.Choice(["html", "text"], case_sensitive=False),
    help="HTML, unless it goes to a terminal or a .txt file.",
)
@options.option("-o", "--output", type=click.Path(dir_okay=False, allow_dash=True), default="-", help="File.")
@options.catalogue
def command(
    query: str,
    language: Language,
    hits: slice,
    sort: str | None,
    subject_list: bool,
    form: str | None,
    output: str,
    config: Path | None,
    data: Path | None,
    database: str,
    **layout: Any,
) -> None:
    """Make a bibliography of a search's hits.

    Numbered ISBD entries with optional indexes, as HTML that prints well or as text. Unless the hits
    are sorted, the entries file by author and title.
    """
    from itertools import islice

    from comarc_server.cli.actions.search import searched
    from comarc_server.cli.opening import open_database
    from comarc_server.cli.output_file import open_output
    from comarc_server.cli.terminal import counted, tell
    from comarc_server.errors import ComarcError
    from comarc_server.formats.bibliography.compiling import Bibliographer, BibliographyOptions
    from comarc_server.formats.bibliography.writing import as_html, as_text
    from comarc_server.records.model import Kind

    opened = open_database(config, data, database)
    if opened.kind is not Kind.BIBLIOGRAPHIC:
        raise ComarcError(f"database {opened.name} holds {opened.kind} records, which make no bibliography")
    found = searched(opened, query, language, sort, staff=True)
    records = [hit.record for hit in islice(found, hits.start, hits.stop)]
    bibliographer = Bibliographer(
        opened.settings, opened.profile.indexer.alphabet.sort_key, opened.links(staff=True)
    )
    make = bibliographer.subject_list if subject_list else bibliographer.bibliography
    work = make(records, BibliographyOptions(in_given_order=bool(found.keys), **layout))
    with open_output(None if output == "-" else Path(output)) as out:
        form = form or ("text" if out.isatty() or output.lower().endswith(".txt") else "html")
        out.write((as_text if form == "text" else as_html)(work).encode(errors="replace"))
    tell(f"Used {len(records):,} of {counted(len(found), 'hit')}.")
