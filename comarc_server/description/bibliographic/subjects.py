"""Subject headings that need more than punctuation: a name with a title (604)."""

from collections.abc import Iterator

from comarc_server.records.model import Field

NAME, TITLE = "a", "t"
_OF_WHOLE_HEADING = "jxyz2345"


def label_parts(subject: Field) -> Iterator[tuple[str, str, str]]:
    """Yield each subfield's part, code and value. The part is NAME or TITLE in an embedded field.

    Subdivisions and control subfields belong to neither, wherever they stand.
    """
    part = ""
    for code, value in subject.subfields:
        if code == "1":
            part = NAME if value.startswith("7") else TITLE
        else:
            yield "" if code in _OF_WHOLE_HEADING else part, code, value


def with_name_and_title(subject: Field) -> Field:
    """Rewrite a 604 as the subject heading of a person or a body, with the title in $t."""
    name = next((head for head in subject.values("1") if head.startswith("7")), "700 1").ljust(5)
    subfields = tuple((TITLE if part == TITLE else code, value) for part, code, value in label_parts(subject))
    return Field("601" if name[1] == "1" else "600", name[3:5], subfields)
