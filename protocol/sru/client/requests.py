"""What a client sends: CQL as text, and the parameters of a searchRetrieve."""

import re
from urllib.parse import quote, urlencode

from protocol.sru import cql

_BARE_TERM = re.compile(r"(?!(?:and|or|not|prox|sortby)\Z)[\w.*-]+", re.IGNORECASE | re.ASCII)
_BARE_NAME = re.compile(r'[^\s()=<>"/\\]+')
_RELATIONS_IN_1_1 = {"==": "exact", "adj": "="}


def write_parameters(query: bytes, version: str, start: int, count: int, schema: str = "") -> str:
    """Write the query string that asks for `count` records. The first record is number 1."""
    parameters: dict[str, str | bytes | int] = {"version": version}
    if version != "2.0":
        parameters["operation"] = "searchRetrieve"
    parameters |= {"query": query, "startRecord": start, "maximumRecords": count}
    if schema:
        parameters["recordSchema"] = schema
    return urlencode(parameters, quote_via=quote)


def write_cql(query: cql.CqlQuery, version: str = "1.2") -> str:
    """Write a query in strict CQL. Each mix of operators gets parentheses, so no precedence is assumed."""
    keys = [_write_name(key.index) + _write_modifiers(key.modifiers) for key in query.sort_keys]
    text = _write_node(query.root, version)
    return f"{text} sortBy {' '.join(keys)}" if keys else text


def _write_node(node: cql.Node, version: str) -> str:
    if isinstance(node, cql.Clause):
        return _write_clause(node, version)
    text, previous = _write_operand(node.first, version), node.steps[0].operator
    for step in node.steps:
        left = text if step.operator == previous else f"({text})"
        operator = step.operator + _write_modifiers(step.modifiers)
        text, previous = f"{left} {operator} {_write_operand(step.operand, version)}", step.operator
    return text


def _write_operand(node: cql.Node, version: str) -> str:
    text = _write_node(node, version)
    return text if isinstance(node, cql.Clause) else f"({text})"


def _write_clause(clause: cql.Clause, version: str) -> str:
    index, relation, term = clause.index, _write_name(clause.relation), _write_term(clause.term)
    if version == "1.1":
        relation = _RELATIONS_IN_1_1.get(relation.lower(), relation)
    if index is None and relation == "=" and not clause.modifiers:
        return term
    name = _write_name(index) if index else "cql.serverChoice"
    text = f"{name} {relation}{_write_modifiers(clause.modifiers)} {term}"
    if index and index.context_set:
        prefix = f"{cql.quote(index.prefix)} = " if index.prefix else ""
        return f"(> {prefix}{cql.quote(index.context_set)} {text})"
    return text


def _write_modifiers(modifiers: tuple[cql.Modifier, ...]) -> str:
    written = ""
    for modifier in modifiers:
        written += f"/{_write_name(modifier.name)}"
        if modifier.comparison:
            value = modifier.value or ""
            written += modifier.comparison + (value if _BARE_TERM.fullmatch(value) else cql.quote(value))
    return written


def _write_name(name: cql.Name) -> str:
    text = str(name)
    is_bare = _BARE_NAME.fullmatch(text) or text in ("=", "==", "<", "<=", ">", ">=", "<>")
    return text if is_bare else cql.quote(text)


def _write_term(term: str) -> str:
    """Write a term that already has its backslashes. Nothing in it can end the quotes."""
    if _BARE_TERM.fullmatch(term):
        return term
    closed = re.sub(r'\\.|["\\]', lambda found: found[0].rjust(2, "\\"), term, flags=re.DOTALL)
    return f'"{closed}"'
