"""A name that is typed as one text, as in a link or before a title."""

import re

from comarc_server.description.text import plain
from comarc_server.records.model import Field

_PERSON = re.compile(r"([^,.(]+)(?:, ?([^,(0-9][^,(]*?))?(?:,? \(?([0-9][^()]*)\)?)?[,;]?")
_LIFE_DATES = re.compile(r"[0-9.?]{3,5}-.*")
_LONGEST_PERSONAL_NAME = 2


def parse_name(text: str) -> Field:
    """Make a 701 or a 711. Our rule: `Holt, Ian (1964-)`, `Svart (1978-)` and `Homer` are persons."""
    name = plain(text)
    found = _PERSON.fullmatch(name)
    if found and (found[2] or _LIFE_DATES.fullmatch(found[3] or "")):
        subfields = tuple(pair for pair in zip("abf", found.groups(), strict=True) if pair[1])
        return Field("701", " 1" if found[2] else " 0", subfields)
    if len(name.split()) <= _LONGEST_PERSONAL_NAME and "(" not in name and ". " not in name:
        return Field("701", " 0", (("a", name),))
    return Field("711", "02", (("a", name),))
