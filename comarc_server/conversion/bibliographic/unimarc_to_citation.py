"""A citation, by config/bibliographic/citations.toml. Of a text in two scripts, it takes the first."""

import re
from collections.abc import Iterator
from functools import cache

from comarc_server.conversion.bibliographic.arranging.arrangement import group_parallels
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_mods.citation import (
    find_genre,
    find_year_of_issue,
    is_serial,
)
from comarc_server.conversion.bibliographic.values import find_place_in_host, first_language
from comarc_server.conversion.citation import Citation, ItemType, Name, Role
from comarc_server.description.bibliographic.elements import (
    NOT_PUBLICATION,
    Description,
    is_distributor,
    is_placeholder,
)
from comarc_server.description.bibliographic.punctuation import isolate_subfield, join_subfields
from comarc_server.description.bibliographic.tables import description_rules
from comarc_server.description.numbers import hyphenate_issn, is_isbn, remove_resolver, split_isbn
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Record
from comarc_server.rules import Table, expand_tags, read_rules

_COMPONENT, _DEGREE_GRANTOR = "a", "295"
_SUBJECTS = expand_tags("600-608")
_DOI = re.compile(r"10\.[0-9]{4,}/\S+")


class CitationRules(Table, frozen=True):
    """The shape of config/bibliographic/citations.toml."""

    roles: dict[str, Role]
    types: dict[str, ItemType]


@cache
def citation_rules() -> CitationRules:
    return read_rules("bibliographic/citations", CitationRules)


def convert_to_citation(source: Source) -> Citation:
    record = source.unimarc.with_fields([group[0] for group in group_parallels(source.unimarc.fields)])
    described, is_part = Description(record), record.leader[7] == _COMPONENT
    hosts = [link for link in (*record.tagged("461"), *record.tagged("463")) if is_part]
    host = hosts[0] if hosts else Field("461")
    places = (find_place_in_host(link, source) for link in hosts or [host])
    volume, issue, first_page, last_page = (
        next(filter(None, parts), "") for parts in zip(*places, strict=True)
    )
    genre = "chapter" if hosts and not is_serial(host) else find_genre(record)
    series, types = record.field("225") or Field("225"), citation_rules().types
    citation = Citation(
        id=plain(record.id),
        type=types.get(genre, types["other"]),
        title=_join(record.field("200"), "acehi"),
        names=list(dict.fromkeys(_list_names(record))),
        year=find_year_of_issue(host) or described.year,
        edition=_join(record.field("205"), "a"),
        place=_read_imprint(record, "a") or _isolate(host, "c"),
        publisher=_find_university(record) or _read_imprint(record, "c") or _isolate(host, "n"),
        series=_join(series, "ahi"),
        series_number=_isolate(series, "v"),
        host=_join(host, "thi"),
        volume=volume,
        issue=issue,
        first_page=first_page,
        last_page=last_page,
        thesis=_tidy(record.value("328", "a") or record.value("328", "b")),
        isbn=_find_isbn([*record.values("010", "a"), *host.values("y")]),
        issn=hyphenate_issn(_tidy(record.value("011", "a") or host.value("x"))),
        doi=_find_doi([*record.values("017", "a"), *described.addresses]),
        url=_tidy(next(iter(described.addresses), "")),
        language=first_language(source),
        abstract=_tidy(record.value("330", "a")),
        keywords=list(dict.fromkeys(filter(None, _list_keywords(record)))),
    )
    for field in record.fields:
        source.log.carried(field)  # The log looks for each subfield in the citation.
    source.finish("a citation", lambda: str(citation))
    return citation


def _list_names(record: Record) -> Iterator[Name]:
    ranks, roles = description_rules().names, citation_rules().roles
    for tags in (ranks.main, ranks.joint, ranks.secondary):
        for field in record.tagged(*tags):
            known = [roles[code] for code in map(str.strip, field.values("4")) if code in roles]
            is_person = field.tag[1] == "0"
            family = (
                " ".join(filter(None, (_isolate(field, "a"), _isolate(field, "d"))))
                if is_person
                else _join(field, "ab")
            )
            if family and (known or tags != ranks.secondary):
                role: Role = "author" if "author" in known or not known else known[0]
                yield Name(role, family, _isolate(field, "b") if is_person else "")


def _find_university(record: Record) -> str:
    """Return the body that granted the degree for a thesis."""
    grantors = (_join(field, "ab") for field in record.tagged("712") if _DEGREE_GRANTOR in field.values("4"))
    return next(grantors, _tidy(record.value("328", "e")))


def _read_imprint(record: Record, code: str) -> str:
    statements = (
        field for field in record.tagged("210", "214") if field.indicators[1] not in NOT_PUBLICATION
    )
    texts = (isolate_subfield(field.tag, code, text) for field in statements for text in field.values(code))
    found = next(
        (text for text in texts if text and not is_placeholder(text) and not is_distributor(text)), ""
    )
    return _tidy(re.sub(r"\s*\[(?:etc|itd|и др|и т\.? ?н)\.?\]|[][]", "", found))


def _list_keywords(record: Record) -> Iterator[str]:
    yield from (_join(field, "abcdftjxyz") for field in record.tagged(*_SUBJECTS))
    yield from map(_tidy, record.values("610", "a"))


def _find_isbn(texts: list[str]) -> str:
    return next((number for text in texts if is_isbn(number := split_isbn(plain(text))[0])), "")


def _find_doi(texts: list[str]) -> str:
    return next((doi for text in texts if _DOI.fullmatch(doi := remove_resolver(plain(text)))), "")


def _join(field: Field | None, codes: str) -> str:
    return _tidy(join_subfields(field, codes)) if field else ""


def _isolate(field: Field, code: str) -> str:
    return _tidy(isolate_subfield(field.tag, code, field.value(code)))


def _tidy(text: str) -> str:
    """Make one line of a text. Unicode has line ends that are no control characters."""
    return " ".join(plain(text).split())
