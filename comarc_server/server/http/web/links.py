"""Where a reader can go from a record: its headings, its hosts, its authority records and its works."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from comarc_server.catalogue.authorities import Authorities
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.scanning import IndexTerm
from comarc_server.catalogue.widening import ANY_LINK
from comarc_server.description.authority.elements import Reference
from comarc_server.description.authority.numbers import make_id_key
from comarc_server.description.non_sort import without_marks
from comarc_server.description.typed_marks import strip_marks
from comarc_server.indexing.table import phrase_index
from comarc_server.profiles.kind import Summary
from comarc_server.query.refusal import Refusal
from comarc_server.records.model import Field, Record
from comarc_server.server.access.logins import find_translator
from comarc_server.server.http.web.config import LinkedHeadings
from comarc_server.server.http.web.page import WebPage
from comarc_server.server.http.web.summary import phrase_for, summary_of

WORKS_SHOWN = 10
_MOST_FOLLOWED = 100
"""Each link costs a search, so only so many of one list are followed."""


class Link(NamedTuple):
    """A text, and the address that it leads to, if any."""

    text: str
    address: str = ""


class Heading(NamedTuple):
    """One heading of a record, in parts that each lead to a search."""

    parts: list[Link]
    authority: str = ""
    """The address of its authority record."""
    relation: str = ""


class Works(NamedTuple):
    """The records of one database that link to an authority record."""

    title: str
    total: int
    first: list[tuple[Summary, str]]
    address: str


def list_headings(page: WebPage, view: Record) -> dict[str, list[Heading]]:
    """List the headings of a bibliographic record, by their labels."""
    authorities = page.database.authorities(staff=page.context.staff, logged_in=bool(page.context.user))
    found: dict[str, list[Heading]] = {}
    for group in page.kind_config.links:
        for at, field in enumerate(view.tagged(*group.tag_list)):
            number = field.value("3") if authorities and at < _MOST_FOLLOWED else ""
            headings = _make_headings(page, view, field, group, authorities.follow(number))
            known = found.setdefault(page.locale.gettext(group.label), [])
            known += [heading for heading in headings if heading.parts and heading not in known]
    return {label: headings for label, headings in found.items() if headings}


def list_hosts(page: WebPage, view: Record) -> list[Link]:
    """List the records that this one is a part of, as far as the reader may see them."""
    links, kind = page.database.links(staff=page.context.staff), page.database.profile.kind
    ids = [value for field in view.tagged("461", "462", "464") for value in field.values("1")]
    hosts = [links.by_id(id.strip()) for id in ids[:_MOST_FOLLOWED]]
    hosts += [links.by_issn(issn.strip()) for issn in view.values("011", "as")[:_MOST_FOLLOWED]]
    summaries = (kind.summarize(kind.withhold(host)) for host in hosts if host and host.id != view.id)
    named = (Link(one.title or one.id, page.link("/-/record", id=one.id)) for one in summaries)
    return list(dict.fromkeys(named))


def link_references(page: WebPage, references: list[Reference]) -> list[Heading]:
    """Link related headings to their records, which may be in another authority database."""
    users = _list_users(page)
    siblings = {
        one: None for user in users for one in user.list_authority_databases() if one in page.databases
    }
    authorities = Authorities({page.database: None} | siblings, staff=page.context.staff)
    headings = []
    for at, reference in enumerate(references):
        hits = authorities.follow(reference.link) if at < _MOST_FOLLOWED else []
        address = page.link_to(hits[0]) if hits else ""
        headings.append(Heading([Link(reference.text, address)], relation=reference.relation))
    return headings


def list_works(page: WebPage, view: Record) -> Iterator[Works]:
    """List the works that link to an authority record, in each database that the reader may see."""
    query = f'{ANY_LINK}="{make_id_key(view.id)}"'
    for database in _list_users(page):
        with suppress(Refusal):
            results = database.search(find_translator(database, page.context.user).search(query))
            if total := len(results):
                first = [
                    (summary_of(page, hit), page.link_to(hit)) for hit in results.hits(0, WORKS_SHOWN) if hit
                ]
                yield Works(page.name(database), total, first, page.link(db=database.name, q=query))


def _list_users(page: WebPage) -> list[Database]:
    """List the bibliographic databases that use the page's authority database."""
    return [one for one in page.databases if page.database in one.list_authority_databases()]


def _make_headings(
    page: WebPage, view: Record, field: Field, group: LinkedHeadings, linked: list[Hit]
) -> list[Heading]:
    """Make the headings of one field. `linked` are the authority records that it leads to."""
    if not group.index:
        return [Heading([Link(summary_of(page, hit).title, page.link_to(hit))]) for hit in linked]
    parts = _link_parts(page, view, field, group)
    if group.separately:
        return [Heading([part]) for part in parts]
    return [Heading(parts, page.link_to(linked[0]) if linked else "")]


def _link_parts(page: WebPage, view: Record, field: Field, group: LinkedHeadings) -> list[Link]:
    """Link what the index has of a field, so that each link finds at least this record."""
    indexer, vocabulary = page.database.profile.indexer, page.translator.vocabulary
    if group.index not in vocabulary.phrases:
        return []
    wanted = (
        field.with_subfields([part for part in field.subfields if part[0] in group.codes])
        if group.codes
        else field
    )
    found = [
        one
        for one in indexer.headings(phrase_index(group.index), wanted, indexer.context(view))
        if one.listed
    ]
    # A name is made of several subfields, and comes after its subdivisions in the index.
    found.sort(key=lambda one: one.text in field.values("jwxyz"))
    terms = (IndexTerm(one.key, without_marks(one.text).strip(), 0) for one in found if one.key)
    return [
        Link(
            strip_marks(term.spelling),
            page.link(q=f'{group.index}="{phrase_for(term, group.index, vocabulary)}"'),
        )
        for term in terms
    ]
