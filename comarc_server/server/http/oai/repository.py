"""The six verbs, for one database. They run in a thread, and raise `OaiError`."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from time import monotonic
from typing import assert_never

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.harvesting import Harvest, Item
from comarc_server.catalogue.hits import Hit
from comarc_server.conversion.xml import DC_WRAPPER
from comarc_server.formats.output import OutputFormat
from comarc_server.formats.schemas import find_schema
from comarc_server.query.refusal import Refusal
from comarc_server.server.faults import panics_as_errors
from comarc_server.server.http.context import RequestContext
from comarc_server.server.http.oai.config import list_prefixes
from comarc_server.server.http.oai.sets import Sets
from comarc_server.settings.file import DEFAULT_DATABASE
from comarc_server.store.errors import Damage
from protocol.oai import responses
from protocol.oai.errors import Code, OaiError
from protocol.oai.names import read_identifier, write_identifier
from protocol.oai.requests import TOKEN, Request, Verb
from protocol.oai.responses import Header, Identity, MetadataFormat
from protocol.oai.tokens import Listing, read_token, write_token

_EMAIL = re.compile(r"[\w.+-]+@[\w-]+(\.[\w-]+)+")


class Repository:
    """One database or view, for one request. Whoever asks gets only what the public sees."""

    def __init__(self, context: RequestContext, database: Database, base_url: str) -> None:
        self._context, self._database, self._base_url = context, database, base_url
        self._settings = context.service.settings.oai
        self._harvest = Harvest(database)
        self.date = self._harvest.date
        self._sets = Sets(self._harvest)
        self._prefixes = list_prefixes(database.profile.kind.formats)
        # A view gives a record the same identifier as its database does.
        owner = self._harvest.snapshot.name.lower()
        self._owner = () if owner == DEFAULT_DATABASE.lower() else (owner,)
        self._token_key = f"{database.name.lower()} {self._harvest.snapshot.identity}"
        # A page that has used half of its time is cut short, so that a slow format cannot stop a harvest.
        self._cut_at = monotonic() + database.limits.query_seconds / 2

    def answer(self, request: Request) -> bytes:
        arguments = request.arguments
        match request.verb:
            case Verb.IDENTIFY:
                return self._identify()
            case Verb.LIST_METADATA_FORMATS:
                if "identifier" in arguments:
                    self._find(arguments["identifier"])
                return responses.write_formats(self._find_format(name)[0] for name in self._prefixes)
            case Verb.LIST_SETS:
                if TOKEN in arguments:
                    raise OaiError(
                        Code.BAD_RESUMPTION_TOKEN, "all sets come in one page, so there is no token"
                    )
                return responses.write_sets(self._require_sets().list_names())
            case Verb.GET_RECORD:
                return self._get_record(arguments["identifier"], arguments["metadataPrefix"])
            case Verb.LIST_IDENTIFIERS | Verb.LIST_RECORDS:
                return self._list(self._read_listing(request), with_records=request.verb is Verb.LIST_RECORDS)
            case _:
                assert_never(request.verb)

    def _identify(self) -> bytes:
        settings, domain = self._database.settings, self._settings.repository_id
        contact = _EMAIL.search(settings.contact)
        email = self._settings.admin_email or (contact[0] if contact else f"nobody@{domain}")
        earliest = min(self._harvest.snapshot.timeline.earliest, int(self.date))
        sample = write_identifier(domain, *self._owner, "1234")
        return responses.write_identify(
            Identity(settings.title or self._database.name, self._base_url, email, earliest, domain, sample)
        )

    def _get_record(self, identifier: str, prefix: str) -> bytes:
        self._find_format(prefix)
        ((_, record),) = self._write_items([self._find(identifier)], prefix, "", with_records=True)
        if not record:
            raise OaiError(Code.CANNOT_DISSEMINATE_FORMAT, f"this record could not be converted to {prefix}")
        return record

    def _read_listing(self, request: Request) -> Listing:
        given, change = request.arguments, self._harvest.snapshot.change
        if TOKEN not in given:
            return Listing(given["metadataPrefix"], given.get("set", ""), request.first, request.last, change)
        listing = read_token(given[TOKEN], self._token_key)
        if max(listing.began_after, listing.position[0]) > change:
            advice = "the database is older than this token, as after a restore; start the list again"
            raise OaiError(Code.BAD_RESUMPTION_TOKEN, advice)
        return listing

    def _list(self, listing: Listing, *, with_records: bool) -> bytes:
        """Write a page. It has a token only if another item is known to follow."""
        self._find_format(listing.prefix)
        limits = self._database.limits
        size, room = min(self._settings.page_records, limits.page_records), limits.response_bytes
        items, page, token = self._list_items(listing, size + 1), list[bytes](), ""
        position = listing.position
        while not token and (batch := list(islice(items, size + 1 - len(page)))):
            written = self._write_items(batch, listing.prefix, listing.set_spec, with_records=with_records)
            for item, text in written:
                if text and page and (len(page) == size or room <= 0 or monotonic() > self._cut_at):
                    following = listing._replace(position=position, cursor=listing.cursor + len(page))
                    token = write_token(following, self._token_key)
                    break
                page += [text] if text else []
                position, room = item.revision[:3], room - len(text)
        if not page:
            raise OaiError(
                Code.NO_RECORDS_MATCH, "no record was added, changed or deleted that fits this request"
            )
        self._context.details["records"] = len(page)
        return b"".join(chain(page, [responses.write_resumption(token, listing.cursor, self.date)]))

    def _list_items(self, listing: Listing, size: int) -> Iterator[Item]:
        members = self._require_sets().find_query(listing.set_spec) if listing.set_spec else None
        if listing.set_spec and members is None:
            raise OaiError(Code.NO_RECORDS_MATCH, f"there is no set {listing.set_spec[:100]}; see ListSets")
        changes = self._harvest.snapshot.timeline.find_changes(listing.first, listing.last)
        # A harvester that starts from nothing need only hear of what leaves a view while it harvests.
        left_view_after = listing.began_after if listing.first is None else 0
        return self._harvest.list_items(
            listing.position, changes, members, left_view_after=left_view_after, size=size
        )

    def _write_items(
        self, items: list[Item], prefix: str, set_spec: str, *, with_records: bool
    ) -> Iterator[tuple[Item, bytes]]:
        """Yield each item with its XML. A record that cannot be converted has none."""
        format, output_format = self._find_format(prefix)
        specs, domain = self._sets.list_specs(items), self._settings.repository_id
        hits = self._harvest.read(items, output_format) if with_records else {}
        for item in items:
            number, identifier = (
                item.revision.number,
                write_identifier(domain, *self._owner, item.revision.id),
            )
            sets = [set_spec] if item.is_deleted and set_spec else specs.get(number, ())
            header = Header(identifier, item.datestamp, sets, item.is_deleted)
            if not with_records:
                yield item, responses.write_header(header)
            elif item.is_deleted:
                yield item, responses.write_record(header, b"", format)
            else:
                metadata = self._render(hits[number], item, format, output_format)
                yield item, metadata and responses.write_record(header, metadata, format)

    def _render(self, hit: Hit, item: Item, format: MetadataFormat, output_format: OutputFormat) -> bytes:
        self._harvest.deadline.checkpoint()
        try:
            with panics_as_errors:
                return _rename_dublin_core(hit.render(output_format), format)
        except Exception as error:
            if isinstance(error, Refusal) and not isinstance(error, Damage):
                raise
            why = f"record {item.revision.id} is left out of a harvest in {format.prefix}: {error!r}"
            self._context.service.log.write("warning", database=self._database.name, why=why)
            return b""

    def _find(self, identifier: str) -> Item:
        *owner, id = read_identifier(identifier, self._settings.repository_id) or [""]
        is_ours = id and tuple(part.lower() for part in owner) == self._owner
        if not (item := self._harvest.find(id) if is_ours else None):
            sample = write_identifier(self._settings.repository_id, *self._owner, "ID")
            raise OaiError(
                Code.ID_DOES_NOT_EXIST, f"there is no such record; an identifier is written {sample}"
            )
        return item

    def _find_format(self, name: str) -> tuple[MetadataFormat, OutputFormat]:
        prefix = self._prefixes.get(name)
        if not prefix or not (schema := find_schema(prefix.of)):
            raise OaiError(Code.CANNOT_DISSEMINATE_FORMAT, f"use one of {', '.join(self._prefixes)}")
        return MetadataFormat(name, prefix.namespace, prefix.schema), schema.output_format

    def _require_sets(self) -> Sets:
        if not self._sets:
            raise OaiError(Code.NO_SET_HIERARCHY, "this repository has no sets")
        return self._sets


def _rename_dublin_core(metadata: bytes, format: MetadataFormat) -> bytes:
    """Put Dublin Core into OAI's own element. It is the same as SRU's, under another name."""
    if not metadata.startswith(b"<srw_dc:dc "):
        return metadata
    root, _, rest = metadata.removesuffix(b"</srw_dc:dc>").partition(b">")
    renamed = root.replace(b"srw_dc", b"oai_dc").replace(DC_WRAPPER.encode(), format.namespace.encode())
    return b"%b>%b</oai_dc:dc>" % (renamed, rest)
