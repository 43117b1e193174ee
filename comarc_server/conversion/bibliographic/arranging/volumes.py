"""Sets and their volumes."""

import re
from typing import NamedTuple

from comarc_server.conversion.bibliographic.arranging.arrangement import Arrangement, tie
from comarc_server.description.bibliographic.elements import NOT_PUBLICATION
from comarc_server.description.bibliographic.links import Link, read_link
from comarc_server.description.bibliographic.numbering import is_numbering, split_numbering
from comarc_server.description.bibliographic.scripts import find_script
from comarc_server.description.text import compare_form
from comarc_server.records.model import Field, Record, Subfield

SET, SUBSET, PIECE, PART = "461", "462", "463", "464"
_SERIES = "410"
_HIGHEST_LEVEL, _LOWER_LEVEL = "1", "2"
_NOT_SIGNIFICANT = "0"
_MAIN_NAMES, _JOINT_NAMES = ("700", "710", "720"), ("701", "711", "721")
_NAME_CODES = "abcdefgh34"
_PAGES = re.compile(r"(?i)[0-9]\]? ?(?:str|стр|с|p|s|f|l|л)\b")


class _Set(NamedTuple):
    """What is known of a set, from the link and from the set's own record."""

    link: Link
    record: Record | None

    def find(self, link_code: str, tag: str, code: str) -> list[str]:
        """Return a subfield of the link or, if it has none, of the record."""
        found = self.record and self.record.field(tag)
        return self.link.field.values(link_code) or (found.values(code) if found else [])

    def list_authors(self) -> list[Field]:
        if self.record and (names := self.record.tagged(*_MAIN_NAMES, *_JOINT_NAMES)):
            return [
                name.with_subfields([pair for pair in name.subfields if pair[0] in _NAME_CODES])
                for name in names
            ]
        author = self.link.author
        if author and not self.link.other_names:
            return [Field(author.tag[:2] + "0", author.indicators, author.subfields)]
        return [name for name in (author, *self.link.other_names) if name and name.tag[2] in "01"]


def looks_up_links(record: Record) -> bool:
    """Tell whether arranging a UNIMARC record looks up any other."""
    for field in record.tagged(_SERIES, SET, SUBSET, PIECE):
        link = read_link(field).field
        is_volume = field.tag in (SET, SUBSET) and record.leader[7] not in "asi"
        if link.value("0") and (is_volume or not link.value("t")):
            return True
    return False


def is_one_volume(extent: str) -> bool:
    """Tell whether an extent opens with pages, and so counts no volumes."""
    return bool(_PAGES.search(extent.partition("(")[0]))


def turn_downward_links(record: Arrangement) -> None:
    """Make parts of the subsets and pieces that a set lists. Only a lower level links to them as hosts."""
    if record.is_component or record.was_comarc or record.leader[8] == _LOWER_LEVEL:
        return
    for link in record.linked(PIECE, *([SUBSET] if record.leader[8] == _HIGHEST_LEVEL else [])):
        record.relink(link, PART)
        if not record.is_serial and not record.linked(SET):
            record.multipart = "a"


def look_up_titles(record: Arrangement) -> None:
    """Give a title to each link to a series, a set or a host that has only an id."""
    for link in record.linked(_SERIES, SET, SUBSET, PIECE):
        if not link.field.value("t") and (found := record.find_linked(link.field)):
            issn = [] if link.field.value("x") else [("x", number) for number in found.values("011", "e")[:1]]
            record.relink(
                link, link.field.tag, [*link.field.subfields, ("t", found.value("200", "a")), *issn]
            )


def complete_volume(record: Arrangement) -> None:
    """Give a volume what only its set says. A volume with its own title has the set as a series."""
    if record.is_component or record.is_serial:
        return
    links = record.linked(SET) + record.linked(SUBSET)
    sets = [_Set(link, _find_set(record, link)) for link in links if link.field.value("t")]
    titles = record.tagged("200")
    if not sets:
        return
    set_titles = {compare_form(found.link.field.value("t")) for found in sets}
    repeats_the_set = any(compare_form(title.value("a")) in set_titles for title in titles)
    is_dependent = not titles or repeats_the_set or _lacks_own_title(titles[0], record)
    _inherit_imprint(record, sets[0])
    _inherit_authors(record, sets[0])
    record.multipart = "c" if is_dependent else "b"
    if not is_dependent:
        for found in sets:
            _make_series(record, found)
    elif repeats_the_set:
        for title in titles:
            record.replace(title, _add_number(title, sets[-1].link.field))
    elif titles:
        for title in titles:
            record.replace(title, _join_titles(_choose_by_script(sets, title), title))
    else:
        numbers = tuple(("h", number) for number in sets[-1].link.field.values("v"))
        record.fields.append(_join_titles(sets, Field("200", "1 ", numbers)))


def _find_set(record: Arrangement, link: Link) -> Record | None:
    """Find the set's record. An id from another system may name an unrelated record here."""
    found = record.find_linked(link.field)
    if not found:
        return None
    linked, own = compare_form(link.field.value("t")), compare_form(found.value("200", "a"))
    return found if own and (linked.startswith(own) or own.startswith(linked)) else None


def _lacks_own_title(title: Field, record: Arrangement) -> bool:
    """In COMARC, the first indicator is also 0 beside an author."""
    is_marked = title.indicators[0] == _NOT_SIGNIFICANT
    if is_marked and not (record.was_comarc and record.tagged(*_MAIN_NAMES)):
        return True
    return not title.value("a") or is_numbering(title.value("a"))


def _choose_by_script(sets: list[_Set], title: Field) -> list[_Set]:
    """Of a set that is named in two scripts, choose the form that suits the title."""
    chosen: dict[str, _Set] = {}
    for found in sorted(sets, key=lambda found: find_script(found.link.field) != find_script(title)):
        chosen.setdefault(found.link.field.tag, found)
    return [chosen[tag] for tag in sorted(chosen)]


def _join_titles(sets: list[_Set], own: Field) -> Field:
    """Put the set's title first, and make the subset's and the volume's titles its parts."""
    top, *subsets = sets
    subfields: list[Subfield] = [("a", top.link.field.value("t"))]
    subfields += [pair for pair in top.link.field.subfields if pair[0] in "hi"]
    for subset in subsets:
        subfields += _write_part(subset.link.field.value("t"))
    rest = list(own.subfields)
    if (at := next((at for at, (code, _) in enumerate(rest) if code == "a"), None)) is not None:
        rest[at : at + 1] = _write_part(rest[at][1])
    if not any(code == "h" for code, _ in rest):
        rest[:0] = [
            ("h", number) for number in sets[-1].link.field.values("v") if number not in own.values("a")
        ]
    if not own.values("fg"):
        rest += [("f", text) for text in top.find("f", "200", "f")]
    return Field("200", "1 ", (*subfields, *rest))


def _add_number(title: Field, link: Field) -> Field:
    """Give a title that is only its set's the number of the volume."""
    if title.value("h") or not link.value("v"):
        return title
    at = next((at for at, (code, _) in enumerate(title.subfields) if code in "defgi"), len(title.subfields))
    return title.with_subfields([*title.subfields[:at], ("h", link.value("v")), *title.subfields[at:]])


def _write_part(title: str) -> list[Subfield]:
    return [pair for pair in zip("hi", split_numbering(title), strict=True) if pair[1]]


def _inherit_imprint(record: Arrangement, found: _Set) -> None:
    imprints = [field for field in record.tagged("210", "214") if field.indicators[1] not in NOT_PUBLICATION]
    own = imprints[0] if imprints else Field("210")
    places = [] if own.value("a") else [("a", text) for text in found.find("c", "210", "a")]
    publishers = [] if own.value("c") else [("c", text) for text in found.find("n", "210", "c")]
    if not places and not publishers:
        return
    at = next((at for at, (code, _) in enumerate(own.subfields) if code not in "6ab"), len(own.subfields))
    completed = own.with_subfields([*places, *own.subfields[:at], *publishers, *own.subfields[at:]])
    if imprints:
        record.replace(own, completed)
    else:
        record.fields.append(completed)


def _inherit_authors(record: Arrangement, found: _Set) -> None:
    if not record.tagged(*_MAIN_NAMES, *_JOINT_NAMES):
        names: dict[tuple[str, str], Field] = {}
        for name in found.list_authors():
            # The first of two scripts is enough.
            names.setdefault((name.tag, name.value("3") or name.value("a") + name.value("b")), name)
        record.fields += names.values()


def _make_series(record: Arrangement, found: _Set) -> None:
    link = found.link
    author = link.author or next((name for name in found.list_authors() if name.tag in _MAIN_NAMES), None)
    series = record.relink(link, _SERIES)
    record.links[record.links.index(series)] = series._replace(author=author)
    titles = (compare_form(field.value("a")) for field in record.tagged("225"))
    if compare_form(link.field.value("t")) not in titles:
        record.fields.append(make_series_statement(link.field))


def make_series_statement(link: Field) -> Field:
    """Make the 225 that a link to a series or a set stands for."""
    codes = {"t": "a", "l": "d", "o": "e", "f": "f", "h": "h", "i": "i", "x": "x", "v": "v"}
    subfields = [(new, text) for old, new in codes.items() for text in link.values(old)]
    return Field("225", "2 ", (*tie(link, "statement"), *subfields))
