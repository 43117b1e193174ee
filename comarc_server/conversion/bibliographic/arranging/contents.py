"""Works that an item contains, and supplements that have no title."""

from comarc_server.conversion.bibliographic.arranging.arrangement import Arrangement, tie
from comarc_server.description.articles import drop_article
from comarc_server.description.bibliographic.links import CONTAINED_WORKS, NOTE, Link
from comarc_server.description.bibliographic.numbering import split_numbering
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.names import parse_name
from comarc_server.description.text import compare_form
from comarc_server.records.model import Field, Subfield

_SUPPLEMENT = "421"
_ANALYTICAL_TITLE = "545"
_NAME_AND_TITLE = ("576", "577")
# Capital letters keep the parts of a title apart from those of the name before it.
TITLE_CODES = {"h": "H", "i": "I"}
_WORK_CODES = TITLE_CODES | {"m": "L"}


def enter_contained_works(record: Arrangement) -> None:
    """Give each contained work entries for its author and title, its other names and its subjects."""
    for link in list(record.links):
        if link.field.tag not in CONTAINED_WORKS or record.is_serial:
            _keep_as_notes(record, link)
            continue
        record.fields += [subject for subject in link.subjects if subject not in record.fields]
        title = _read_title(link.field)
        if title and link.author:
            record.added_entries.append(
                name_work(record, link.author, [*tie(link.field, "work"), *title], "work")
            )
        elif title:
            subfields = [({"t": "a", "H": "h", "I": "i"}[code], text) for code, text in title]
            record.added_entries.append(
                Field(_ANALYTICAL_TITLE, "1 ", (*tie(link.field, "title"), *subfields))
            )
        _enter_names(
            record, link.other_names if title or not link.author else [link.author, *link.other_names]
        )


def enter_named_works(record: Arrangement) -> None:
    """Give an entry to each work or expression that 576 or 577 names by its author and title."""
    for field in record.tagged(*_NAME_AND_TITLE):
        record.log.carried(field)
        names = list(map(parse_name, field.values("a")))
        rest = [
            (_WORK_CODES.get(code, code if code in "t3" else "G"), text)
            for code, text in field.without("a012456789").subfields
        ]
        if names and field.value("t"):
            record.added_entries.append(name_work(record, names[0], rest, "work"))
            record.fields.remove(field)
            _enter_names(record, names[1:])


def name_work(record: Arrangement, name: Field, title: list[Subfield], purpose: str) -> Field:
    """Make an entry of a name and a title. Its tag is `person/PURPOSE` or `body/PURPOSE`."""
    languages = [code for field in record.tagged("101") for code in field.values("ac")]
    title = [(code, drop_article(text, languages) if code == "t" else text) for code, text in title]
    indicators = " 3" if name.tag[1] == "2" else name.indicators
    subfields = (*(pair for pair in name.subfields if pair[0] in "abcdefgh"), *title)
    return Field(f"{'body' if name.tag[1] == '1' else 'person'}/{purpose}", indicators, subfields)


def move_untitled_links(record: Arrangement) -> None:
    """Make text of each link that names no item. A supplement's extent is accompanying material."""
    for link in [link for link in record.links if not link.field.values("t0xymu")]:
        record.links.remove(link)
        field, extents = link.field, record.tagged("215")
        if field.tag == _SUPPLEMENT and extents and field.value("p"):
            added = [("e", text) for text in field.values("p")]
            record.replace(extents[0], extents[0].with_subfields([*extents[0].subfields, *added]))
            field = field.without("p")
        if text := join_subfields(field):
            about = [join_subfields(subject) for subject in link.subjects if field.tag in CONTAINED_WORKS]
            record.add_note(": ".join([*about, text]))


def _read_title(link: Field) -> list[Subfield]:
    numbering, name = split_numbering(link.value("t"))
    if not name:
        return []
    title = name if numbering and link.value("v") else link.value("t")
    return [
        ("t", title),
        *((TITLE_CODES[code], text) for code, text in link.subfields if code in TITLE_CODES),
    ]


def _enter_names(record: Arrangement, names: list[Field]) -> None:
    """Enter names that the record does not have yet."""

    def identify(name: Field) -> str:
        return compare_form(join_subfields(name, "abcdf"))

    known = (
        {identify(name) for name in record.fields + record.added_entries if name.tag[0] == "7"}
        if names
        else set()
    )
    for name in names:
        if identify(name) not in known:
            known.add(identify(name))
            record.added_entries.append(
                Field(name.tag[:2] + "2", name.indicators, name.without("6").subfields)
            )


def _keep_as_notes(record: Arrangement, link: Link) -> None:
    """Keep the other names and the subjects of a related item in its link."""
    texts = (join_subfields(field) or field.value("a") for field in link.other_names + link.subjects)
    if notes := [(NOTE, text) for text in texts if text]:
        record.relink(link, link.field.tag, [*link.field.subfields, *notes])
