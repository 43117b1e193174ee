"""`comarc-server bibliography`: numbered entries for a search, or for a list of authors."""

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


@click.command("bibliography", cls=options.QueryCommand)
@click.argument("query", required=False)
@options.query_file
@options.option(
    "--authors",
    type=options.INPUT_FILE,
    metavar="FILE",
    help="One for each line: a name, or a researcher code.",
)
@options.option("--join", is_flag=True, help="Join the authors' works into one bibliography, each work once.")
@options.encoding
@options.option("--locale", metavar="CODE", help="Language: en, sl, sr-Cyrl, sr-Latn, bs, mk, bg or sq.")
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
@options.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True),
    default="-",
    help="File; with --authors, also a folder.",
)
@options.catalogue
def command(
    query: str | None,
    query_file: Path | None,
    authors: Path | None,
    join: bool,
    encoding: str | None,
    locale: str | None,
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
    are sorted, the entries file by author and title. With --authors, a query is optional, and narrows
    each author's works.
    """
    from comarc_server.cli.actions.authors import read_authors
    from comarc_server.cli.actions.bibliography import BibliographyRun
    from comarc_server.cli.actions.search import read_query, searched, translate
    from comarc_server.cli.opening import open_database
    from comarc_server.cli.text_file import read_text_file
    from comarc_server.formats.bibliography.compiling import BibliographyOptions
    from comarc_server.locales import LOCALE_CODES, load_locale, match_locale

    query, path = read_query(query, query_file, encoding), None if output == "-" else Path(output)
    if query is None and not authors:
        raise click.UsageError("give a QUERY, --query-file or --authors")
    if join and not authors:
        raise click.UsageError("--join needs --authors")
    if path and (path.is_dir() or output.endswith("/")) and (join or not authors):
        raise click.UsageError(f"{path} is a folder, and there is only one bibliography; name a file")
    if not (code := match_locale(locale or "")) and locale:
        raise click.UsageError(f"there is no locale {locale}; use {', '.join(LOCALE_CODES)}")
    opened = open_database(config, data, database)
    words = load_locale(code or opened.settings.locale)
    run = BibliographyRun(opened, words, BibliographyOptions(**layout), hits, form, subject_list=subject_list)
    if not authors:
        run.write_one(
            searched(opened, query or "", language, sort, staff=True, any_length=bool(query_file)), path
        )
        return
    listed = read_authors(read_text_file(authors, encoding), str(authors))
    within = translate(opened, query, language, sort, staff=True, any_length=bool(query_file))
    if path and output.endswith("/"):
        path.mkdir(parents=True, exist_ok=True)
    (run.write_joined if join else run.write_each)(listed, within, path)
