"""The SRU operation explain: what this database offers to this reader."""

from comarc_server import __version__
from comarc_server.catalogue.database import Database
from comarc_server.formats.schemas import schemas
from comarc_server.query.cql import RELATION_MODIFIERS, RELATIONS
from comarc_server.query.refusal import Refusal
from comarc_server.query.vocabulary import OWN_CONTEXT_SET, Vocabulary
from comarc_server.server.http.context import RequestContext
from protocol.sru.explain import Explanation, IndexInfo, SchemaInfo, ServerInfo, write_zeerex
from protocol.sru.requests import DEFAULT_RECORDS, DEFAULT_TERMS, QUERY_TYPES, Style
from protocol.sru.responses import write_explain


def explain(context: RequestContext, database: Database, style: Style) -> bytes:
    settings, limits = database.settings, database.limits
    vocabulary = database.translator(staff=context.staff).vocabulary
    explanation = Explanation(
        server=ServerInfo(
            *context.request.origin, database.name, style.version, settings.readers != "public"
        ),
        title=settings.title or database.name,
        contact=settings.contact,
        records=database.record_count(),
        implementation=("comarc-server", __version__),
        context_sets={prefix: identifiers[0] for prefix, identifiers in vocabulary.context_sets.items()},
        indexes=_list_indexes(vocabulary),
        schemas=[
            SchemaInfo(schema.name, schema.identifier, schema.title)
            for schema in schemas(database.profile.kind.formats)
        ],
        defaults={
            "numberOfRecords": min(DEFAULT_RECORDS, limits.page_records),
            "numberOfTerms": DEFAULT_TERMS,
            "retrieveSchema": settings.default_schema,
            "index": "cql.serverChoice",
            "relation": "=",
        },
        settings={"maximumRecords": limits.page_records, "maximumTerms": limits.scan_terms},
        supports={
            "relation": RELATIONS,
            "relationModifier": RELATION_MODIFIERS,
            "maskingCharacter": ["*", "?"],
            "anchoring": [""],
            "proximity": [""],
            "sort": [""],
            "queryType": QUERY_TYPES,
            "facet": list(vocabulary.facets),
        },
    )
    return write_explain(style, write_zeerex(explanation))


def _list_indexes(vocabulary: Vocabulary) -> list[IndexInfo]:
    named = [
        (name.replace("-", " "), point.cql) for name, point in vocabulary.access_points.items() if point.cql
    ]
    named += [
        (index.label, (f"{OWN_CONTEXT_SET}.{code}",))
        for code, index in (vocabulary.words | vocabulary.phrases).items()
    ]
    indexes = [
        IndexInfo(title, names, scan=True, sort=_can_sort(vocabulary, names[0])) for title, names in named
    ]
    return [*indexes, IndexInfo("every record", ["cql.allRecords"], scan=False, sort=False)]


def _can_sort(vocabulary: Vocabulary, name: str) -> bool:
    try:
        vocabulary.sort_key(name)
    except Refusal:
        return False
    return True
