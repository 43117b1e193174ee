"""The SRU operation searchRetrieve."""

from collections.abc import Iterator
from typing import cast

from msgspec.structs import replace

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.results import ResultSet
from comarc_server.catalogue.scheduling import Deadline
from comarc_server.formats.output import Format, OutputFormat
from comarc_server.formats.schemas import Schema, find_schema, schemas
from comarc_server.query.clauses import Clauses
from comarc_server.query.cql import CqlTranslation
from comarc_server.query.language import Language
from comarc_server.query.refusal import Refusal
from comarc_server.query.translator import Translator
from comarc_server.query.tree import Search
from comarc_server.server.access.logins import find_translator
from comarc_server.server.faults import panics_as_errors
from comarc_server.server.http.context import RequestContext
from comarc_server.server.http.sru.facets import count_facets
from protocol.sru import diagnostics
from protocol.sru.diagnostics import Diagnostic
from protocol.sru.requests import SearchRetrieveRequest, Style
from protocol.sru.responses import SearchRetrieveResponse, write_search_retrieve


def search_retrieve(
    context: RequestContext, database: Database, request: SearchRetrieveRequest, style: Style
) -> bytes:
    context.details["query"] = request.query
    schema = _require_schema(
        request.record_schema or database.settings.default_schema, database.profile.kind.formats
    )
    translator, limits = find_translator(database, context.user), database.limits
    results = database.search(_translate(translator, request))
    context.details |= {"hits": len(results), "schema": schema.name}
    start = request.start_record
    # A limit shortens the page, as the standard allows: many clients give up at any diagnostic.
    count = min(request.maximum_records, limits.page_records, len(results) - start + 1)
    hits = results.hits(start - 1, count, schema.output_format) if count > 0 else []
    records = list(_render_page(context, hits, schema.output_format))
    context.details["records"] = len(records)
    facets = count_facets(results, translator.vocabulary, request.facets, limits) if request.facets else []
    diagnostic = _check_start(results, start)
    response = SearchRetrieveResponse(len(results), start, schema.identifier, records, facets, diagnostic)
    return write_search_retrieve(style, response)


def _require_schema(name: str, formats: tuple[Format, ...]) -> Schema:
    if schema := find_schema(name, formats):
        return schema
    raise Diagnostic(
        diagnostics.UNKNOWN_SCHEMA, name, f"use {', '.join(known.name for known in schemas(formats))}"
    )


def _translate(translator: Translator, request: SearchRetrieveRequest) -> Search:
    if request.query_type == "searchTerms":
        search = translator.keywords(request.query)
    else:
        search = translator.search(request.query, cast(Language, request.query_type))
    if not request.sort_keys:
        return search
    cql = CqlTranslation(Clauses(translator.vocabulary))
    keys = [cql.sort_key(key) for key in request.sort_keys]
    return replace(search, sort=tuple(dict.fromkeys([*keys, *search.sort])))


def _check_start(results: ResultSet, start_record: int) -> Diagnostic | None:
    last = max(len(results), 1)
    if start_record <= last:
        return None
    advice = f"startRecord goes from 1 to {last} for this query"
    return Diagnostic(diagnostics.FIRST_RECORD_OUT_OF_RANGE, str(start_record), advice)


def _render_page(
    context: RequestContext, hits: list[Hit | None], output_format: OutputFormat
) -> Iterator[bytes | Diagnostic]:
    """Yield the records of a page. The last is the one that fills `response_bytes`."""
    limits = context.service.limits
    deadline, room = Deadline(limits.query_seconds), limits.response_bytes
    for hit in hits:
        record = _render(context, hit, output_format)
        yield record
        if isinstance(record, bytes):
            room -= len(record)
        if room <= 0:
            return
        deadline.checkpoint()


def _render(context: RequestContext, hit: Hit | None, output_format: OutputFormat) -> bytes | Diagnostic:
    """Render one record. If it cannot be sent, a diagnostic takes its place, so the page is not lost."""
    if hit is None:
        return Diagnostic(diagnostics.NO_SUCH_RECORD, "it has just been removed")
    try:
        with panics_as_errors:
            return hit.render(output_format)
    except Refusal:
        raise
    except Exception as error:
        context.service.log.fault(error)
        return Diagnostic(diagnostics.RETRIEVAL_ERROR, hit.id, "internal error; try the schema comarc")
