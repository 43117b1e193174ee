"""An article's place in its host, which UNIMARC has in the link and COMARC in the article's own 215."""

import re

from comarc_server.records.model import Field, Record

# `Vol. 3, no. 2 (1982), p. 1-9`. The groups are named by the subfields of 215.
_PAGES = re.compile(r"(?:^|, )((?:pp?|S|[Ss]tr|[Сс]тр|С)\. ?[0-9]+(?:-[0-9]+)?|(?<=, )[0-9]+-[0-9]+)\b")
_NUMBERING = re.compile(r"(?:(?P<i>[^,()]+)(?:, (?P<h>[^,()]+))?)?(?:\((?P<k>[^()]*[0-9]{4}[^()]*)\).*)?")


def add_numbering(article: Record, unimarc: Record) -> Record:
    """Add the numbering and the pages. Numbers without pages or a date could mean anything."""
    text = unimarc.value("461", "v") or unimarc.value("463", "v")
    pages = _PAGES.search(text)
    found = _NUMBERING.fullmatch(text[: pages.start()] if pages else text)
    numbering = {code: part.strip() for code, part in found.groupdict().items() if part} if found else {}
    if not (pages or "k" in numbering):
        return article
    old = article.field("215") or Field("215")
    extent = old.value("a")
    if pages and pages[1] not in extent:
        extent = f"{extent} ({pages[1]})" if extent else pages[1]
    subfields = [("a", extent), *old.without("a").subfields, *numbering.items()]
    new = old.with_subfields([part for part in subfields if part[1]])
    return article.with_fields([*(field for field in article.fields if field is not old), new])
