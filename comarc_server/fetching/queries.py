"""A query in any of our languages, as the plain Bib-1 or CQL that other servers know.

Terms go as they were typed. Bib-1 stands between the languages, and only CQL to an SRU target bypasses it.
"""

from collections.abc import Iterator
from dataclasses import replace

from comarc_server.fetching import plain_bib1, plain_cql
from comarc_server.fetching.index_names import IndexNames
from comarc_server.fetching.target import Target
from comarc_server.query.language import Language
from comarc_server.query.rpn import USE
from comarc_server.query.translator import Translator
from comarc_server.records.charsets.codecs import decode, encode, find_charset
from protocol.sru import cql
from protocol.sru.client.requests import write_cql
from protocol.z3950.rpn import Attribute, Operation, Rpn, RpnQuery, Term

# Each word makes the tree one level deeper, and few targets take even this many.
_MOST_WORDS = 100


class RemoteQuery:
    """One query for one target. What that target's protocol cannot say raises `Refusal`."""

    def __init__(self, text: str, language: Language, target: Target, translator: Translator) -> None:
        if len(text.split()) > _MOST_WORDS:
            raise plain_bib1.refuse(f"a query of more than {_MOST_WORDS} words")
        self._target = target
        self._names = IndexNames(translator.vocabulary, target.settings.indexes)
        self._parsed: RpnQuery | cql.CqlQuery
        if language == "cobiss":
            self._parsed = plain_bib1.from_cobiss(translator.read_tokens(text), len(text) + 1, self._names)
        else:
            self._parsed = translator.read_cql(text) if language == "cql" else translator.read_pqf(text)

    def as_rpn(self) -> RpnQuery:
        parsed = self._parsed
        query = parsed if isinstance(parsed, RpnQuery) else plain_bib1.from_cql(parsed)
        return RpnQuery(self._adapt(query.rpn), query.attribute_set)

    def as_cql(self, version: str) -> bytes:
        parsed = self._parsed
        query = plain_cql.from_bib1(parsed) if isinstance(parsed, RpnQuery) else parsed
        return self._encode(write_cql(replace(query, root=self._rename(query.root)), version))

    def _adapt(self, node: Rpn) -> Rpn:
        if isinstance(node, Operation):
            return Operation(node.operator, self._adapt(node.left), self._adapt(node.right))
        if not isinstance(node, Term):
            raise plain_bib1.refuse("a result set")
        attributes = tuple(changed for attribute in node.attributes for changed in self._change(attribute))
        return Term(attributes, self._encode(node.value) if isinstance(node.value, str) else node.value)

    def _change(self, attribute: Attribute) -> Iterator[Attribute]:
        """Give an index its number, and then make the changes that the target's settings ask for."""
        if attribute.type == USE and not attribute.attribute_set:
            attribute = Attribute(USE, self._names.find_use(attribute.value))
        changes = self._target.settings.attributes.get(f"{attribute.type}={attribute.value}")
        if changes is None:
            yield attribute
        for kind, _, value in (change.partition("=") for change in (changes or "").split()):
            yield Attribute(int(kind), int(value) if value.isdecimal() else value)

    def _rename(self, node: cql.Node) -> cql.Node:
        if isinstance(node, cql.Chain):
            steps = tuple(replace(step, operand=self._rename(step.operand)) for step in node.steps)
            return cql.Chain(self._rename(node.first), steps)
        if node.index and node.index.context_set:
            return node
        name = self._names.find_cql_name(str(node.index or plain_bib1.KEYWORDS))
        return replace(node, index=cql.parse_name(name) if name != plain_bib1.KEYWORDS else None)

    def _encode(self, text: str) -> bytes:
        charset = find_charset(self._target.settings.query_charset)
        encoded = encode(text, charset)
        # A term with other letters in their place would quietly find the wrong records, or none.
        if decode(encoded, charset) != text and charset not in ("marc-8", "iso5426"):
            raise plain_bib1.refuse(f"{text[:50]} in {charset} (query_charset)")
        return encoded
