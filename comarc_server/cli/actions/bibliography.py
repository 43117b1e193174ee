"""Runs `bibliography`: compiles one or several, and writes them to a file or a folder."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.results import ResultSet
from comarc_server.cli.actions.authors import Author, find_works, name_author, name_files
from comarc_server.cli.output_file import open_output
from comarc_server.cli.terminal import counted, tell
from comarc_server.errors import ComarcError
from comarc_server.formats.bibliography.compiling import Bibliographer, BibliographyOptions
from comarc_server.formats.bibliography.document import Bibliography
from comarc_server.formats.bibliography.writing import as_html, as_text
from comarc_server.locales import Locale
from comarc_server.query.tree import Search
from comarc_server.records.model import Kind


class BibliographyRun:
    """One run of `bibliography`, with the options that all its bibliographies share."""

    def __init__(
        self,
        database: Database,
        locale: Locale,
        layout: BibliographyOptions,
        hits: slice,
        form: str | None,
        *,
        subject_list: bool,
    ) -> None:
        if database.kind is not Kind.BIBLIOGRAPHIC:
            raise ComarcError(
                f"database {database.name} holds {database.kind} records, which make no bibliography"
            )
        sort_key, links = database.profile.indexer.alphabet.sort_key, database.links(staff=True)
        bibliographer = Bibliographer(database.settings, sort_key, locale, links)
        self._make = bibliographer.subject_list if subject_list else bibliographer.bibliography
        self._database, self._locale, self._layout, self._hits, self._form = (
            database,
            locale,
            layout,
            hits,
            form,
        )

    def write_one(self, found: ResultSet, path: Path | None) -> None:
        self._write([self._compile(found, self._layout)], path)

    def write_joined(self, authors: list[Author], within: Search, path: Path | None) -> None:
        for author in authors:
            if not len(find_works(self._database, [author], within)):
                tell(f"Warning: nothing was found for {author}.")
        self.write_one(find_works(self._database, authors, within), path)

    def write_each(self, authors: list[Author], within: Search, path: Path | None) -> None:
        """Write one for each author: all into one file, or into a file each if the path is a folder."""
        works = (self._compile_personal(author, within) for author in authors)
        if not (path and path.is_dir()):
            self._write(list(works), path)
            return
        for name, work in zip(name_files(authors), works, strict=True):
            self._write([work], path / f"{name}.{'txt' if self._form == 'text' else 'html'}")

    def _compile_personal(self, author: Author, within: Search) -> Bibliography:
        found, layout = find_works(self._database, [author], within), self._layout
        name, subtitle = name_author(author, found), ". ".join(filter(None, (layout.title, layout.subtitle)))
        return self._compile(found, replace(layout, title=name, subtitle=subtitle), f"{name}: ")

    def _compile(self, found: ResultSet, layout: BibliographyOptions, whose: str = "") -> Bibliography:
        records = [hit.record for hit in islice(found, self._hits.start, self._hits.stop)]
        tell(f"{whose}Used {len(records):,} of {counted(len(found), 'hit')}.")
        return self._make(records, replace(layout, in_given_order=bool(found.keys)))

    def _write(self, works: list[Bibliography], path: Path | None) -> None:
        extension = path.suffix.lower() if path else ""
        if not self._form and extension not in ("", ".txt", ".html", ".htm"):
            tell(f"Hint: the file is written as HTML, which ends in .html and not {extension}; see --format.")
        with open_output(path) as out:
            form = self._form or ("text" if out.isatty() or extension == ".txt" else "html")
            out.write((as_text if form == "text" else as_html)(works, self._locale).encode(errors="replace"))
