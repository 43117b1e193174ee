"""The bibliography of a search: a form, and what it makes."""

from comarc_server.formats.bibliography.compiling import INDEXES, Bibliographer, BibliographyOptions
from comarc_server.formats.bibliography.tables import bibliography_rules
from comarc_server.records.model import Kind
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.page import Mistake, WebPage, html_response
from comarc_server.server.http.web.searching import read_range, read_search

_TITLE_CHARACTERS, _PREFIX_CHARACTERS = 500, 20


def bibliography(page: WebPage) -> HttpResponse:
    from comarc_server.formats.bibliography.writing import as_html, as_text

    if page.database.kind is not Kind.BIBLIOGRAPHIC:
        raise Mistake("authority records make no bibliography")
    database, asked = page.database, read_search(page)
    results, limit = database.search(asked.search), database.limits.page_records
    if not page.given("as"):
        return page.render(
            "bibliography", asked=asked, total=len(results), limit=limit, indexes=bibliography_rules().indexes
        )

    positions = read_range(page, results)
    records = (
        [hit.record for hit in results.hits(positions.start, len(positions)) if hit] if positions else []
    )
    bibliographer = Bibliographer(
        database.settings,
        database.profile.indexer.alphabet.sort_key,
        page.locale,
        database.links(staff=asked.search.staff),
    )
    make = bibliographer.subject_list if page.given("subject_list") else bibliographer.bibliography
    work = make(records, _layout(page))
    if page.given("as") == "text":
        return HttpResponse(
            as_text([work], page.locale).encode(errors="replace"), headers={"Vary": "Accept-Language"}
        )
    return html_response(as_html([work], page.locale))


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
