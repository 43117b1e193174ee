"""A record as ISBD text, in the paragraphs that a catalogue card or a bibliography lays out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from comarc_server.description.punctuation import with_mark

_BETWEEN_AREAS = ". - "


@dataclass(frozen=True, slots=True)
class IsbdText:
    """The paragraphs of one description. As a string it has one paragraph a line."""

    heading: str
    """The main entry; empty when that is the title."""
    body: str
    other_script: str
    """The body again, as far as the record has it in a second script."""
    hosts: tuple[str, ...]
    notes: tuple[str, ...]
    parts: tuple[str, ...]
    """Supplements and contained works."""
    numbers: tuple[str, ...]

    def translate(self, gettext: Callable[[str], str]) -> "IsbdText":
        """Put the word before a host into the reader's language. All else is in that of the cataloguing."""
        hosts = (gettext("In:") + host[3:] if host.startswith("In:") else host for host in self.hosts)
        return replace(self, hosts=tuple(hosts))

    def __str__(self) -> str:
        paragraphs = (
            self.heading,
            self.body,
            self.other_script,
            *self.hosts,
            join_areas(self.notes),
            *self.parts,
            *self.numbers,
        )
        return "\n".join(filter(None, paragraphs))


def join_areas(areas: Iterable[str]) -> str:
    text = ""
    for area in filter(None, areas):
        text = with_mark(text, _BETWEEN_AREAS) + area if text else area
    return text
