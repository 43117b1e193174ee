"""What a client sends.

It asks for as little as a target can grant: no named result sets, no negotiation, and no records in a search
response. Many targets lack these, or get them wrong.
"""

from collections.abc import Sequence
from typing import Any

from protocol.z3950.decode import PDU
from protocol.z3950.decode_query import BOOLEANS
from protocol.z3950.external import Value
from protocol.z3950.names import CloseReason, Option
from protocol.z3950.requests import Credentials
from protocol.z3950.rpn import Attribute, Boolean, Operation, Proximity, ResultSetId, Rpn, RpnQuery

# Every target must take this name, even one that has no named result sets.
_RESULT_SET = b"default"
_BOOLEAN_NAMES = {operator: name for name, operator in BOOLEANS.items()}
_NULL = b""


def encode_init(
    implementation: tuple[str, str],
    message_size: int,
    *,
    version: int = 3,
    credentials: Credentials | None = None,
    group: str = "",
) -> bytes:
    """Encode an Init that offers every version up to this one. `implementation` is a name and a version."""
    request = {
        "protocolVersion": set(range(version)),
        "options": {Option.SEARCH, Option.PRESENT},
        "preferredMessageSize": message_size,
        "exceptionalRecordSize": message_size,
        "idAuthentication": credentials and _write_credentials(credentials, group, version),
        "implementationName": implementation[0].encode(),
        "implementationVersion": implementation[1].encode(),
    }
    return PDU.encode(("initRequest", request))


def encode_search(databases: Sequence[str], query: RpnQuery) -> bytes:
    """Encode a search. A term that is text goes in UTF-8, and one that is bytes goes as it is."""
    request = {
        "smallSetUpperBound": 0,
        "largeSetLowerBound": 1,
        "mediumSetPresentNumber": 0,
        "replaceIndicator": True,
        "resultSetName": _RESULT_SET,
        "databaseNames": [name.encode() for name in databases],
        "query": ("type_1", {"attributeSet": query.attribute_set, "rpn": _write_structure(query.rpn)}),
    }
    return PDU.encode(("searchRequest", request))


def encode_present(start: int, count: int, syntax: str, element_set: str) -> bytes:
    """Encode a request for records of the last search. The first record is number 1."""
    request = {
        "resultSetId": _RESULT_SET,
        "resultSetStartPoint": start,
        "numberOfRecordsRequested": count,
        "recordComposition": ("simple", ("genericElementSetName", element_set.encode())),
        "preferredRecordSyntax": syntax,
    }
    return PDU.encode(("presentRequest", request))


def encode_close() -> bytes:
    """Encode a Close, which only version 3 has."""
    return PDU.encode(("close", {"closeReason": CloseReason.FINISHED}))


def _write_credentials(credentials: Credentials, group: str, version: int) -> tuple[str, Any]:
    user, password = credentials.user.encode(), credentials.password.encode()
    if version < 3:
        return "open", b"/".join(filter(None, (user, group.encode(), password)))
    return "idPass", {"groupId": group.encode() or None, "userId": user, "password": password or None}


def _write_structure(node: Rpn) -> tuple[str, Any]:
    if isinstance(node, Operation):
        left, right = _write_structure(node.left), _write_structure(node.right)
        return "rpnRpnOp", {"rpn1": left, "rpn2": right, "op": _write_operator(node.operator)}
    if isinstance(node, ResultSetId):
        return "op", ("resultSet", node.name.encode())
    term = node.value.encode() if isinstance(node.value, str) else node.value
    attributes = list(map(_write_attribute, node.attributes))
    return "op", ("attrTerm", {"attributes": attributes, "term": ("general", term)})


def _write_attribute(attribute: Attribute) -> Value:
    value = attribute.value
    written = (
        ("numeric", value) if isinstance(value, int) else ("complex", {"list": [("string", value.encode())]})
    )
    return {
        "attributeSet": attribute.attribute_set,
        "attributeType": attribute.type,
        "attributeValue": written,
    }


def _write_operator(operator: Boolean | Proximity) -> tuple[str, Any]:
    if isinstance(operator, Boolean):
        return _BOOLEAN_NAMES[operator], _NULL
    return "prox", {
        "exclusion": operator.exclusion,
        "distance": operator.distance,
        "ordered": operator.ordered,
        "relationType": operator.relation,
        "proximityUnitCode": ("private" if operator.private_unit else "known", operator.unit),
    }
