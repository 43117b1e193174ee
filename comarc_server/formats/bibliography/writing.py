"""A bibliography as one HTML file that needs no other, or as plain text."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from textwrap import fill

from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup

from comarc_server.formats.bibliography.document import Bibliography, Entry
from comarc_server.formats.bibliography.indexes import IndexLine
from comarc_server.formats.bibliography.tables import bibliography_rules
from comarc_server.locales import Locale

_HERE = Path(__file__).parent
_WIDTH = 80
_HYPHENATED_NUMBER = re.compile(r"\b([0-9]{1,7}(?:-[0-9X]{1,7}){1,4})\b")


def as_html(works: Sequence[Bibliography], locale: Locale) -> str:
    """Write one or more bibliographies. Each begins on a new sheet."""
    return _load_template().render(works=works, language=locale.code, translate=locale.gettext)


@cache
def _load_template() -> Template:
    environment = Environment(
        autoescape=True, trim_blocks=True, keep_trailing_newline=True, undefined=StrictUndefined
    )
    environment.filters["unbroken"] = _keep_numbers_whole
    page, stylesheet = ((_HERE / name).read_text(encoding="utf-8") for name in ("page.html", "style.css"))
    return environment.from_string(page, {"stylesheet": stylesheet, "words": bibliography_rules().words})


def _keep_numbers_whole(text: str) -> Markup:
    """Mark dates, pages and ISBNs, so that browsers do not break them at their hyphens."""
    number = Markup('<span class="unbroken">{}</span>')
    return Markup().join(
        number.format(part) if n % 2 else part for n, part in enumerate(_HYPHENATED_NUMBER.split(text))
    )


def as_text(works: Sequence[Bibliography], locale: Locale) -> str:
    return "\n\n".join("\n\n".join(filter(None, _write_paragraphs(work, locale))) + "\n" for work in works)


def _write_paragraphs(work: Bibliography, locale: Locale) -> Iterator[str]:
    words, translate = bibliography_rules().words, locale.gettext
    yield _underline(work.title, "=")
    yield _wrap(work.subtitle)
    if work.contents:
        yield _underline(translate(words.contents))
        lines = (
            f"{title}, {translate(words.number)} {numbers}" if numbers else title
            for title, numbers in work.contents
        )
        yield "\n".join(_wrap(line, "", "    ") for line in lines)
    for section in work.sections:
        yield _underline(section.title)
        yield from (_write_entry(entry, work) for entry in section.entries)
    for index in work.indexes:
        yield _underline(index.title)
        yield "\n".join(_write_index_line(line, work, locale) for line in index.lines)
    if work.is_empty:
        yield translate(words.nothing)


def _write_entry(entry: Entry, work: Bibliography) -> str:
    number = f"{work.label(entry.number).rjust(len(work.widest_number))}. "
    margin = " " * len(number)
    lines = filter(None, (entry.heading, *entry.paragraphs, entry.record_id))
    return "\n".join(_wrap(line, margin if n else number, margin) for n, line in enumerate(lines))


def _write_index_line(line: IndexLine, work: Bibliography, locale: Locale) -> str:
    numbers = ", ".join(work.label(*run) for run in line.runs) if work.sections else f"({len(line.numbers)})"
    references = (f"{locale.gettext(see)} {'; '.join(headings)}" for see, headings in line.references.items())
    return _wrap(
        "  ".join([line.heading.text, *([numbers] if line.numbers else []), *references]), "", "    "
    )


def _underline(title: str, rule: str = "-") -> str:
    return title and f"{_wrap(title)}\n{rule * min(len(title), _WIDTH)}"


def _wrap(text: str, first: str = "", others: str = "") -> str:
    return fill(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=others,
        break_long_words=False,
        break_on_hyphens=False,
    )
