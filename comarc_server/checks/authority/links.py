"""The checks of a bibliographic record's links to authority records."""

from collections.abc import Callable, Iterator

from comarc_server.checks.authority.tables import report
from comarc_server.checks.authority.validation import Target
from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.description.authority.numbers import is_foreign
from comarc_server.description.bibliographic.authority_links import AuthorityLink

_BODIES = ("corporate body", "meeting")
_NAMES = ("person", "family", *_BODIES)


def check_link(
    link: AuthorityLink, find: Callable[[str], Target | None], types: set[str]
) -> Iterator[Finding]:
    """Check one link. `types` are the types of heading that the authority records at hand have.

    Names and subjects are kept in separate databases, so only a link of a sort that is at hand is checked.
    """
    is_name = not set(link.types).isdisjoint(_NAMES)
    if is_foreign(link.number) or types.isdisjoint(_NAMES if is_name else link.types):
        return
    target, place, number = find(link.number), f"{link.tag}3", quote(link.number)
    if not target:
        yield report("A/20", place, f"There is no authority record {number}")
    elif target.is_deleted:
        new_ids = " or ".join(map(quote, target.replacement_ids))
        advice = f"; link to {new_ids}" if new_ids else ""
        message = f"The authority record {number} is deleted{advice}"
        yield report("A/21", place, message, lenient=len(target.replacement_ids) == 1)
    elif link.tag[:2] == "70" and target.type in _BODIES:
        yield make_finding("B.1.2/11", place, f"{number} is the authority record of a corporate body")
    elif target.type and target.type not in link.types:
        yield report("A/22", place, f"{number} is the authority record of a {target.type}")
