"""All the checks on a run of authority records: first each alone, then the links between them."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from comarc_server.checks.authority.structure import AuthorityChecker
from comarc_server.checks.authority.tables import report
from comarc_server.checks.findings import Finding, quote, sort_findings
from comarc_server.description.authority import numbers
from comarc_server.description.authority.elements import AuthorityDescription
from comarc_server.records.model import Record

Lookup = Callable[[str, str], Iterable[Record]]
"""A catalogue's authority records that have a key in an index: `lookup("KEY", key)`."""


class Target(NamedTuple):
    """What the checks ask of an authority record that a link leads to."""

    id: str
    type: str
    is_deleted: bool
    replacement_ids: list[str]


def describe_target(view: Record) -> Target:
    described = AuthorityDescription(view)
    return Target(view.id, described.type, view.is_deleted, described.replacement_ids)


class AuthorityValidation:
    """Checks each record as it comes, and remembers enough to follow links at the end."""

    def __init__(self, view: Callable[[Record], Record], catalogue: Lookup) -> None:
        self._checker = AuthorityChecker()
        self._view = view
        self._catalogue = catalogue
        self._by_id: dict[str, Target] = {}
        self._ids_by_key: dict[str, str] = {}
        self._links: dict[str, list[tuple[str, str]]] = {}

    def check(self, record: Record) -> list[Finding]:
        self._take_note(view := self._view(record))
        links = [(field.tag, field.value("3")) for field in view.fields if field.tag[0] in "57"]
        self._links[record.id] = [] if view.is_deleted else [link for link in links if link[1].strip()]
        return self._checker.check(record)

    def _take_note(self, view: Record) -> None:
        self._by_id[view.id] = describe_target(view)
        own, *others = numbers.list_record_keys(view)
        self._ids_by_key[own] = view.id
        for key in others:
            self._ids_by_key.setdefault(key, view.id)

    def list_types(self) -> set[str]:
        """List the types of heading that the records have."""
        return {target.type for target in self._by_id.values()}

    def find(self, link: str) -> Target | None:
        """Find the record that a link leads to. One in the files hides the catalogue's record with its id."""
        keys = numbers.list_link_keys(link)
        found = [self._by_id[self._ids_by_key[key]] for key in keys if key in self._ids_by_key]
        found = found or [describe_target(view) for key in keys for view in self._catalogue("KEY", key)]
        return min(found, key=lambda target: target.is_deleted, default=None)

    def across(self) -> Iterator[tuple[str, Finding]]:
        for record_id in self._links:
            for found in sort_findings(self._check_links(record_id)):
                yield record_id, found

    def _check_links(self, record_id: str) -> Iterator[Finding]:
        for replacement in self._by_id[record_id].replacement_ids:
            if not self.find(replacement):
                yield report("A/23", "001x", f"There is no record with the id {quote(replacement)}")
        for tag, link in self._links[record_id]:
            if not numbers.is_foreign(link):
                target = self.find(link)
                if not target or target.is_deleted:
                    state = "is deleted" if target else "was not found"
                    yield report("A/24", f"{tag}3", f"The authority record {quote(link)} {state}")
