"""The bibliography of a search: a form, and what it makes."""

from comarc_server.formats.bibliography.compiling import INDEXES, Bibliographer, BibliographyOptions
from comarc_server.records.model import Kind
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.hits import read_search
from comarc_server.server.http.web.page import Mistake, WebPage, html_response

_TITLE_CHARACTERS, _PREFIX_CHARACTERS = 500, 20


def bibliography(page: WebPage) -> HttpResponse:
    from comarc_server.formats.bibliography.writing import as_html, as_text

    if page.database.kind is not Kind.BIBLIOGRAPHIC:
        raise Mistake("authority records make no bibliography")
    database, asked = page.database, read_search(page)
    results, limit = database.search(asked.search), database.limits.page_records
    if not page.given("as"):
        return page.render("bibliography", asked=asked, total=len(results), limit=limit, indexes=INDEXES)

    first = page.number("from", 1)
    last = page.number("to", max(len(results), first))
    if last < first:
        raise Mistake(f"the last hit, {last:,}, comes before the first, {first:,}")
    count = max(min(last, len(results)) - first + 1, 0)
    if count > limit:
        raise Mistake(
            f"this page makes a bibliography of up to {limit:,} hits (page_records); "
            "take a range of them, or use the command comarc-server bibliography"
        )
    records = [hit.record for hit in results.hits(first - 1, count) if hit] if count else []
    bibliographer = Bibliographer(
        database.settings,
        database.profile.indexer.alphabet.sort_key,
        database.links(staff=asked.search.staff),
    )
    make = bibliographer.subject_list if page.given("subject_list") else bibliographer.bibliography
    work = make(records, _layout(page))
    if page.given("as") == "text":
        return HttpResponse(as_text(work).encode(errors="replace"))
    return html_response(as_html(work))


def _layout(page: WebPage) -> BibliographyOptions:
    return BibliographyOptions(
        title=page.given("title")[:_TITLE_CHARACTERS],
        first_number=page.number("first_number", 1),
        prefix=page.given("prefix")[:_PREFIX_CHARACTERS],
        by_typology=bool(page.given("by_typology")),
        in_given_order=bool(page.given("sort")),
        indexes=tuple(name for name in INDEXES if page.given(name)),
        references=bool(page.given("references")),
        contents=bool(page.given("contents")),
    )
