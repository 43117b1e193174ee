"""The headings of a bibliographic record that name their authority records in $3."""

from functools import cache
from typing import NamedTuple

from comarc_server.description.authority.numbers import link_rules
from comarc_server.records.model import Record
from comarc_server.rules import key_by_tag


class AuthorityLink(NamedTuple):
    """One link to an authority record."""

    tag: str
    number: str
    types: tuple[str, ...]
    """The types of heading that it may lead to."""


def list_authority_links(view: Record) -> list[AuthorityLink]:
    """List the links. In a subject heading, each subdivision may have one of its own before it."""
    links = []
    for field in view.fields:
        if (types := _read_types().get(field.tag)) and field.values("3"):
            for at, (code, number) in enumerate(field.subfields):
                following = next((code for code, _ in field.subfields[at:] if code.isalpha()), "a")
                is_subdivision = field.tag[0] == "6" and following in "jwxyz"
                if code == "3" and number.strip():
                    own = _read_types()["subdivision"] if is_subdivision else types
                    links.append(AuthorityLink(field.tag, number.strip(), own))
    return list(dict.fromkeys(links))


@cache
def _read_types() -> dict[str, tuple[str, ...]]:
    return key_by_tag(link_rules().headings)
