"""The series of a book. Only a serial keeps a link to its series, as a subseries."""

from comarc_server.conversion.bibliographic.arranging.arrangement import Arrangement, tie
from comarc_server.conversion.bibliographic.arranging.contents import TITLE_CODES, name_work
from comarc_server.conversion.bibliographic.arranging.volumes import make_series_statement
from comarc_server.description.bibliographic.links import Link
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.text import compare_form
from comarc_server.records.model import Field

TRACED = "T"
"""The first indicator of a 225 whose series has an entry."""
_SAME_AS_ESTABLISHED = "2"


def enter_series(record: Arrangement) -> None:
    """Give each series its entry, and mark the statements that are traced so."""
    if record.is_serial:
        return
    links = record.linked("410")
    if not record.tagged("225"):
        record.fields += [make_series_statement(link.field) for link in links if link.field.value("t")]
    statements = record.tagged("225")
    untraced = list(statements)
    for link in links:
        statement = _find_statement(link.field, untraced, is_only=len(links) == 1)
        if link.field.value("t") or statement:
            _enter(record, link, statement)
            record.links.remove(link)
        if statement:
            # Its forms in other scripts are traced by the same entry.
            number = statement.value("6")
            is_paired = bool(number) and not link.field.value("6")
            untraced = [
                one
                for one in untraced
                if one is not statement and not (is_paired and one.value("6") == number)
            ]
    for statement in statements:
        is_established = (
            statement.indicators[0] == _SAME_AS_ESTABLISHED and not links and statement.value("a")
        )
        if is_established:
            record.added_entries.append(Field("series", "  ", _as_link(statement).subfields))
        if is_established or statement not in untraced:
            record.replace(statement, Field("225", f"{TRACED} ", statement.subfields))


def _find_statement(link: Field, statements: list[Field], *, is_only: bool) -> Field | None:
    """Find the 225 that a link belongs to: by its title, its ISSN or its number, or as the only one."""
    title = compare_form(link.value("t"))
    for statement in statements:
        own = compare_form(statement.value("a"))
        if title and own and (title.startswith(own) or own.startswith(title)):
            return statement
    for code in "xv":
        for statement in statements:
            if link.value(code) and compare_form(link.value(code)) == compare_form(statement.value(code)):
                return statement
    return statements[0] if is_only and statements else None


def _enter(record: Arrangement, link: Link, statement: Field | None) -> None:
    field, stated = link.field, _as_link(statement or Field("225"))
    titled = field if field.value("t") else stated
    subfields = [*tie(titled, "series"), ("t", titled.value("t"))]
    subfields += [(TITLE_CODES.get(code, code), text) for code, text in titled.subfields if code in "hiHI"]
    subfields += [(code, text) for code in "vx0" for text in (field.values(code) or stated.values(code))[:1]]
    if link.author:
        entry = name_work(record, link.author, subfields, "series")
    else:
        entry = Field("series", "  ", tuple(subfields))
    record.added_entries.append(entry)
    said = compare_form(" ".join(text for one in (entry, *record.fields) for _, text in one.subfields))
    if any(code.isalpha() and compare_form(text) not in said for code, text in field.subfields):
        numbers = [f"ISBN {number}" for number in field.values("y")]
        record.add_note(". ".join([join_subfields(field), *numbers, *field.values("mu")]))


def _as_link(statement: Field) -> Field:
    """Return the title and the numbers of a 225 in the codes of a series entry."""
    kept = [(TITLE_CODES.get(code, code), text) for code, text in statement.subfields if code in "hi"]
    title = statement.value("a").partition(" / ")[0]
    numbers = [(code, text) for code in "vx" for text in statement.values(code)[-1:]]
    return Field("410", "  ", (*tie(statement, "series"), ("t", title), *kept, *numbers))
