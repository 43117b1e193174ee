"""An authority record as a reader sees it. Text, Dublin Core, hit lists and the web page all use this."""

from functools import cached_property
from typing import NamedTuple

from comarc_server.description.authority import headings
from comarc_server.description.authority.numbers import split_ids
from comarc_server.description.text import plain
from comarc_server.records.model import Record


class Reference(NamedTuple):
    """A variant, a related heading or a parallel heading."""

    text: str
    relation: str
    link: str
    """The number of its own record, if it names one."""


class AuthorityDescription:
    """The elements of one record's COMARC/A view."""

    def __init__(self, view: Record) -> None:
        self._view = view
        self._main = next((one for one in view.fields if one.tag[0] == "2" and headings.find_type(one)), None)

    @cached_property
    def heading(self) -> str:
        return headings.write_heading(self._main) if self._main else ""

    @property
    def type(self) -> str:
        return headings.name_type(self._main) if self._main else ""

    @property
    def is_authorized(self) -> bool:
        """Whether the heading may be used. That of a reference or an explanatory record may not."""
        return self._view.value("001", "b") == "x"

    @property
    def parallels(self) -> list[Reference]:
        """The heading in other scripts and languages."""
        return [*self._list_references(headings.HEADING)[1:], *self._list_references(headings.PARALLEL)]

    @property
    def variants(self) -> list[Reference]:
        return self._list_references(headings.VARIANT)

    @property
    def related(self) -> list[Reference]:
        return self._list_references(headings.RELATED)

    @property
    def notes(self) -> list[str]:
        fields = (field for field in self._view.fields if field.tag[0] == "3" and field.tag != "301")
        return list(filter(None, (" ".join(map(plain, field.values("abcdef"))) for field in fields)))

    @property
    def numbers(self) -> list[tuple[str, str]]:
        """Its identifiers, each with the name of its system."""
        view = self._view
        numbers = [("ISNI", number) for number in view.values("010", "a")]
        numbers += [(field.value("2").upper(), field.value("a")) for field in view.tagged("017")]
        numbers += [("Researcher code", code) for code in view.values("200", "r")]
        return [(system, plain(number)) for system, number in dict.fromkeys(numbers) if plain(number)]

    @property
    def addresses(self) -> list[str]:
        return list(dict.fromkeys(map(plain, self._view.values("033", "a") + self._view.values("856", "u"))))

    @property
    def languages(self) -> list[str]:
        return list(map(plain, self._view.values("101", "a")))

    @property
    def replacement_ids(self) -> list[str]:
        texts = self._view.values("001", "x") if self._view.is_deleted else []
        return list(dict.fromkeys(id for text in texts for id in split_ids(text)))

    def _list_references(self, role: str) -> list[Reference]:
        found = (
            Reference(
                headings.write_heading(field),
                headings.write_relation(field),
                field.value("3").strip() if role in (headings.RELATED, headings.PARALLEL) else "",
            )
            for field in self._view.fields
            if field.tag[0] == role and headings.find_type(field)
        )
        return [reference for reference in dict.fromkeys(found) if reference.text]
