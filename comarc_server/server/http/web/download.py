"""One record, or the hits of a search, as a file."""

import re
from collections.abc import Iterator
from io import BytesIO

from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.scheduling import Deadline
from comarc_server.formats.citations.coins import write_coins
from comarc_server.formats.output import Format, OutputFormat, find_output_format
from comarc_server.formats.writing.files import write_file
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.config import FileType, web_config
from comarc_server.server.http.web.finding import choose_output_format, find_records
from comarc_server.server.http.web.page import Mistake, WebPage
from comarc_server.server.http.web.searching import read_range, read_search


def download(page: WebPage) -> HttpResponse:
    if page.given("q") and not page.given("id"):
        results = page.database.search(read_search(page).search)
        page.context.details["hits"] = len(results)
        positions = read_range(page, results)
        hits = [hit for hit in results.hits(positions.start, len(positions)) if hit] if positions else []
        stem, name = "hits", page.given("format")
    else:
        hits = find_records(page)[:1]
        stem = re.sub(r"[^A-Za-z0-9_-]", "_", hits[0].id)[:80]
        name = page.given("format") or hits[0].record.dialect
    output_format, file_type = _choose_file_type(page, name)
    write_file(file := BytesIO(), output_format, _render_each(page, hits, output_format))
    headers = {
        "Content-Disposition": f'attachment; filename="{stem}-{output_format.format}.{file_type.extension}"'
    }
    return HttpResponse(file.getvalue(), file_type.media_type, headers=headers)


def list_citation_types(page: WebPage) -> dict[Format, FileType]:
    formats = page.database.profile.kind.formats
    return {format: file_type for format, file_type in web_config().citations.items() if format in formats}


def write_coins_of(page: WebPage, hit: Hit) -> str:
    """Return what Zotero's button reads, or nothing for a record that cannot be cited."""
    renderer = hit.database.renderer(staff=hit.staff)
    return write_coins(renderer.cite(hit.stored.record)) if list_citation_types(page) else ""


def _choose_file_type(page: WebPage, name: str) -> tuple[OutputFormat, FileType]:
    citations = list_citation_types(page)
    if name in citations:
        return find_output_format(name), citations[Format(name)]
    output_format = choose_output_format(page, name, tuple(citations))
    return output_format, web_config().serializations[output_format.serialization]


def _render_each(page: WebPage, hits: list[Hit], output_format: OutputFormat) -> Iterator[bytes]:
    limits = page.database.limits
    deadline, size = Deadline(limits.query_seconds), 0
    for hit in hits:
        deadline.checkpoint()
        size += len(rendered := hit.render(output_format))
        if size > limits.response_bytes and len(hits) > 1:
            raise Mistake("the file would be too large (response_bytes); choose a range with from and to")
        yield rendered
