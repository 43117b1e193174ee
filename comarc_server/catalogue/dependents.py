"""Records that show part of another: an article its host, and a volume its set.

When the host changes, they go out differently although they have not changed themselves. So they get a new
datestamp, and harvesters fetch them again.
"""

from collections.abc import Iterator

from comarc_server.catalogue.base_database import BaseDatabase
from comarc_server.catalogue.planning import stored_records
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.indexing.table import phrase_index
from comarc_server.query.tree import And, OneOf, Query, any_of
from comarc_server.records.model import Field, Record
from comarc_server.store.interface import Snapshot
from comarc_server.store.values import Revision, Stored, in_batches

_IDS_AT_ONCE = 5000
_LEVELS = 3
"""A volume may show its subset, and through that the whole set."""


def find_dependents(database: BaseDatabase, before: Snapshot, after: Snapshot) -> list[Stored]:
    """Find the records whose host is not as it was. Those that have themselves changed are left out."""
    profile, found = database.profile, dict[int, Stored]()
    hosts = list(_find_changed_hosts(profile, before, after))
    for _ in range(_LEVELS):
        linking = after.select(_ask_for_dependents(profile, hosts), staff=False) if hosts else None
        records = stored_records(after, linking) if linking else ()
        new = {one.provenance.number: one for one in records if one.provenance.number not in found}
        found |= new
        hosts = [stored.record for stored in new.values()]
    changed = (
        {revision.number for revision in _list_changed(before, after) if revision.number in found}
        if found
        else ()
    )
    return [
        stored
        for number, stored in found.items()
        if number not in changed and profile.kind.dialect_of(stored.record).depends_on_links(stored.record)
    ]


def _list_changed(before: Snapshot, after: Snapshot) -> Iterator[Revision]:
    return after.revisions((before.change + 1, 0, ""), after.change)


def _find_changed_hosts(profile: DatabaseProfile, before: Snapshot, after: Snapshot) -> Iterator[Record]:
    """Yield the old and the new version of each changed record that some link names."""
    roles = profile.indexer.table.roles
    ids, issns = (
        frozenset(key for code in codes for key in after.keys(phrase_index(code), ""))
        for codes in (roles.links_by_id, roles.links_by_issn)
    )
    if not (ids or issns):
        return
    named = any_of(
        [OneOf(profile.id_index, ids | issns), *(OneOf(phrase_index(code), issns) for code in roles.issn)]
    )
    for revisions in in_batches(_list_changed(before, after), _IDS_AT_ONCE):
        query = And((named, profile.match_phrases((roles.id, one.id) for one in revisions)))
        old, new = (
            {
                stored.record.id: stored.record
                for stored in stored_records(one, one.select(query, staff=False))
            }
            for one in (before, after)
        )
        for id in old.keys() | new.keys():
            if _list_shown(profile, old.get(id)) != _list_shown(profile, new.get(id)):
                yield from filter(None, (old.get(id), new.get(id)))


def _list_shown(profile: DatabaseProfile, host: Record | None) -> list[Field]:
    """List what another record may show of a host. That is never its status or its holdings."""
    fields = profile.searched(host, staff=False).fields if host else ()
    return [field for field in fields if "010" <= field.tag < "800"]


def _ask_for_dependents(profile: DatabaseProfile, hosts: list[Record]) -> Query:
    roles, ids = profile.indexer.table.roles, [host.id for host in hosts]
    issns = [issn for host in hosts for issn in profile.kind.dialect_of(host).own_issns(host)]
    # An article may name a serial that has no ISSN by its id.
    values = dict.fromkeys(roles.links_by_id, ids) | dict.fromkeys(roles.links_by_issn, issns + ids)
    return profile.match_phrases((code, text) for code, texts in values.items() for text in texts)
