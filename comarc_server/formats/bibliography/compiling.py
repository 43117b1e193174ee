"""From records to a bibliography, or to the list of their subject headings.

Either is meant to be handed out, so it shows only what the public may see, whoever asks for it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, groupby
from typing import NamedTuple

from comarc_server.conversion.context import Links
from comarc_server.description.text import plain
from comarc_server.formats.bibliography.document import Bibliography, Entry, Index, Section
from comarc_server.formats.bibliography.headings import filing_texts
from comarc_server.formats.bibliography.indexes import SortKey, index_lines
from comarc_server.formats.bibliography.tables import bibliography_rules
from comarc_server.formats.renderer import RecordRenderer
from comarc_server.locales import Locale
from comarc_server.profiles.bibliographic.kind import BibliographicProfile
from comarc_server.records.model import Record
from comarc_server.records.typology import typology_labels
from comarc_server.settings.database import DatabaseSettings

INDEXES = ("titles", "names", "subjects")


@dataclass(frozen=True, kw_only=True)
class BibliographyOptions:
    """How a bibliography is laid out."""

    title: str = ""
    subtitle: str = ""
    first_number: int = 1
    prefix: str = ""
    """Stands before each entry's number."""
    by_typology: bool = False
    in_given_order: bool = False
    """Otherwise by heading, title and year."""
    indexes: tuple[str, ...] = ()
    """Some of INDEXES."""
    references: bool = False
    contents: bool = False


class _Item(NamedTuple):
    """A record, with the public's COMARC view of it."""

    record: Record
    view: Record

    @property
    def typology(self) -> str:
        return self.view.value("001", "t").strip()


class Bibliographer:
    """Compiles bibliographies from the records of one database."""

    def __init__(
        self, settings: DatabaseSettings, sort_key: SortKey, locale: Locale, links: Links | None = None
    ) -> None:
        """Take the `sort_key` of the database's alphabet, and the `links` that find the hosts of articles."""
        self._id_prefix = settings.id_prefix or "ID"
        self._sort_key = sort_key
        self._translate = locale.gettext
        self._kind = BibliographicProfile(settings)
        self._renderer = RecordRenderer(settings, public=True, links=links)

    def bibliography(self, records: Iterable[Record], layout: BibliographyOptions) -> Bibliography:
        rules = bibliography_rules()
        items = self._order(list(self._make_items(records)), layout)
        numbered = list(enumerate((item.view for item in items), layout.first_number))
        indexes = [
            Index(self._translate(index.title), lines)
            for name, index in rules.indexes.items()
            if name in layout.indexes
            and (lines := index_lines(numbered, index, self._sort_key, references=layout.references))
        ]
        title = layout.title or self._translate(rules.words.title)
        return Bibliography(
            title,
            layout.subtitle,
            self._make_sections(items, layout),
            indexes,
            layout.prefix,
            layout.contents,
        )

    def subject_list(self, records: Iterable[Record], layout: BibliographyOptions) -> Bibliography:
        """List each subject with the number of its records.

        Only the titles and references of `layout` apply.
        """
        rules = bibliography_rules()
        numbered = enumerate(item.view for item in self._make_items(records))
        lines = index_lines(numbered, rules.indexes["subjects"], self._sort_key, references=layout.references)
        indexes = [Index("", lines)] if lines else []
        return Bibliography(
            layout.title or self._translate(rules.words.subject_list), layout.subtitle, [], indexes
        )

    def _make_items(self, records: Iterable[Record]) -> Iterator[_Item]:
        return (_Item(record, self._kind.view(self._kind.withhold(record))) for record in records)

    def _order(self, items: list[_Item], layout: BibliographyOptions) -> list[_Item]:
        if not layout.in_given_order:
            items.sort(key=lambda item: list(map(self._sort_key, filing_texts(item.view))))
        if layout.by_typology:
            items.sort(key=lambda item: (not item.typology, item.typology))
        return items

    def _make_sections(self, items: list[_Item], layout: BibliographyOptions) -> list[Section]:
        words, numbers = bibliography_rules().words, count(layout.first_number)

        def title(item: _Item) -> str:
            if not layout.by_typology:
                return self._translate(words.entries) if layout.contents else ""
            labels = map(self._translate, typology_labels(item.typology)[:1])
            return " ".join((item.typology, *labels)) or self._translate(words.no_typology)

        return [
            Section(name, [self._make_entry(next(numbers), item.record) for item in group])
            for name, group in groupby(items, title)
        ]

    def _make_entry(self, number: int, record: Record) -> Entry:
        described = self._renderer.description(record).translate(self._translate)
        paragraphs = str(replace(described, heading="")).splitlines()
        return Entry(number, described.heading, paragraphs, f"{self._id_prefix} {plain(record.id)}")
