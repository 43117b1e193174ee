"""Widening a bibliographic search: a heading is also found by every other form in its authority record."""

from collections.abc import Iterator
from functools import cache
from itertools import islice, takewhile

from msgspec.structs import replace

from comarc_server.catalogue.authorities import KEY, TYPE, Authorities, read_keys
from comarc_server.catalogue.hits import DatabaseHits
from comarc_server.catalogue.scanning import IndexTerm
from comarc_server.catalogue.scheduling import Deadline, require_thread
from comarc_server.description.authority.numbers import Widening, link_rules
from comarc_server.description.non_sort import without_marks
from comarc_server.indexing.masks import MASKS
from comarc_server.indexing.profile import Reference
from comarc_server.indexing.table import is_word_index, phrase_index, word_index
from comarc_server.query.tree import (
    NOTHING,
    Anchored,
    And,
    Near,
    Not,
    OneOf,
    Or,
    Pattern,
    Phrase,
    Query,
    Scan,
    Term,
    any_of,
    parts_of,
)
from comarc_server.rules import key_by_tag

ANY_LINK = "LINK"
"""The prefix that finds the records that lead to an authority record, by any of its numbers."""
_BY_NUMBER = Widening(links=ANY_LINK, forms=KEY.rstrip("="), via_works=True)
_FIRST_KEYS, _MOST_KEYS = 200, 5000


class Widener:
    """Widens the queries of one request."""

    def __init__(self, authorities: Authorities) -> None:
        self._authorities = authorities
        self._find_keys = cache(authorities.find_keys)  # A name is searched in several indexes at once.

    def widen(self, query: Query) -> Query:
        """Let each part of a query also find the records that link to the authority records that it finds."""
        match query:
            case And(operands) | Or(operands):
                return replace(query, operands=tuple(map(self.widen, operands)))
            case Not(keep, drop):
                return Not(self.widen(keep), self.widen(drop))
            case Term(_, pattern) if not pattern.strip(MASKS):
                return query  # It asks whether the record itself has such a heading.
        rules = dict.fromkeys(filter(None, map(find_rule, _list_indexes(query))))
        return any_of([query, *(links for rule in rules for links in self._find_links(query, rule))])

    def _find_links(self, query: Query, rule: Widening) -> Iterator[Query]:
        if keys := self._find_keys(_limit_to_types(_move_to(query, rule.forms), rule)):
            yield OneOf(phrase_index(rule.links), keys)
            if rule.via_works and (works := self._authorities.find_works(keys)):
                yield OneOf(phrase_index(link_rules().works), works)


class ReferenceScanner:
    """Lists the other forms of the headings that a bibliographic database links to, for its scans."""

    def __init__(self, authorities: Authorities, records: DatabaseHits, deadline: Deadline) -> None:
        """`records` are all the bibliographic records that the asker may see."""
        self._authorities = authorities
        self._records = records
        self._deadline = deadline

    def add_references(
        self, scan: Scan, own: list[IndexTerm], count: int, *, backwards: bool
    ) -> list[IndexTerm]:
        """Merge references into one side of a scan. Its terms are in order from the starting point on."""
        stop = own[-1].key if own and len(own) == count else None
        terms: dict[str, IndexTerm] = {}
        for index in scan.indexes:
            for term in self._scan(index, scan.key, stop, count, backwards=backwards):
                known = terms.setdefault(term.key, term)
                is_heading = not (known.references and term.references)
                references = () if is_heading else tuple(sorted({*known.references, *term.references}))
                terms[term.key] = replace(known, references=references)
        terms |= {term.key: term for term in own}
        return [terms[key] for key in sorted(terms, reverse=backwards)[:count]]

    def _scan(
        self, index: str, start: str, stop: str | None, count: int, *, backwards: bool
    ) -> list[IndexTerm]:
        """List the first references from `start` towards `stop`. They have no count of hits yet."""
        rule = find_rule(index)
        if not rule or rule is _BY_NUMBER or is_word_index(index) or not count:
            return []
        require_thread()
        forms, terms = phrase_index(rule.forms), []
        for _, snapshot in self._authorities.sources:
            keys = takewhile(
                lambda key: stop is None or (key >= stop if backwards else key <= stop),
                snapshot.keys(forms, start, backwards=backwards),
            )
            found, size = list[IndexTerm](), _FIRST_KEYS
            while len({term.key for term in found}) < count and (batch := frozenset(islice(keys, size))):
                self._deadline.checkpoint()
                found += self._list_linked(OneOf(forms, batch), rule)
                size = min(size * 4, _MOST_KEYS)
            terms += found
        return terms

    def _list_linked(self, forms: OneOf, rule: Widening) -> Iterator[IndexTerm]:
        """Yield those of the forms whose authority record some bibliographic record links to."""
        keys, links = self._authorities.find_keys(_limit_to_types(forms, rule)), phrase_index(rule.links)
        linking = replace(self._records, selection=self._records.narrow(OneOf(links, keys)))
        for number in read_keys(linking, links) & keys:
            self._deadline.checkpoint()
            for hit in self._authorities.follow(number):
                profile = hit.database.profile
                view = profile.searched(hit.stored.record, staff=hit.staff)
                heading = profile.kind.summarize(hit.record).title
                for form in profile.indexer.list_headings(forms.index, view):
                    if form.listed and form.key in forms.keys:
                        text = without_marks(form.text)
                        yield IndexTerm(form.key, text, 0, () if text == heading else (Reference(heading),))


def find_rule(index: str) -> Widening | None:
    return _read_rules().get(index.strip("/="))


@cache
def _read_rules() -> dict[str, Widening]:
    return key_by_tag(link_rules().widening) | {ANY_LINK: _BY_NUMBER}


def _list_indexes(query: Query) -> list[str]:
    if isinstance(query, Term | Phrase | Anchored | Pattern):
        return [query.index]
    return [index for part in parts_of(query) for index in _list_indexes(part)]


def _move_to(query: Query, code: str) -> Query:
    """Ask the same of an authority index. A part for an index that is never widened finds nothing there."""
    match query:
        case Term(index) | Phrase(index) | Anchored(index) | Pattern(index) if find_rule(index):
            return replace(query, index=word_index(code) if is_word_index(index) else phrase_index(code))
        case Or(operands):
            return Or(tuple(_move_to(operand, code) for operand in operands))
        case Near(left, right):
            return replace(query, left=_move_to(left, code), right=_move_to(right, code))
    return NOTHING


def _limit_to_types(query: Query, rule: Widening) -> Query:
    return And((query, OneOf(TYPE, frozenset(rule.types)))) if rule.types else query
