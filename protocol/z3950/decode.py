"""From one message's bytes to a request. Any input gives a request or raises `BerError`."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from protocol.z3950.asn1 import apdu
from protocol.z3950.asn1.ber import BerError, Element, TooDeep
from protocol.z3950.asn1.codec import Codec, tag_of
from protocol.z3950.asn1.common import AttributeList, OtherInformation, ReferenceId
from protocol.z3950.decode_query import facets_of, query_of, sort_key_of, term_of, too_deep
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.external import Value, externals_in, text_of, value_in
from protocol.z3950.names import Oid, Operation
from protocol.z3950.negotiation import Proposal, read_proposal
from protocol.z3950.requests import (
    CloseRequest,
    Composition,
    Credentials,
    DeleteRequest,
    InitRequest,
    PresentRequest,
    Request,
    ScanRequest,
    SearchRequest,
    SortRequest,
    Specification,
    TriggerRequest,
    UnsupportedRequest,
)
from protocol.z3950.rpn import BIB1, MAX_LEVELS, ScanPoint

PDU = Codec(apdu.PDU, repeated=AttributeList)
OTHER_INFORMATION = Codec(OtherInformation)
# BER elements around a query's operators and beneath them, which its limit does not count.
ENVELOPE_LEVELS = 12
DELETE_ALL = 1
MOST_IN_A_LIST = 1000
# A client sends these again and again, byte for byte. Their tags are [24] and [43].
_PRESENT_OR_SORT = (b"\xb8", b"\xbf\x2b")
_LONGEST_REMEMBERED = 200


def decode_request(message: bytes, max_levels: int = MAX_LEVELS) -> Request:
    is_repeated = message.startswith(_PRESENT_OR_SORT) and len(message) <= _LONGEST_REMEMBERED
    return (_decode_once if is_repeated else _decode)(message, max_levels)


def _decode(message: bytes, max_levels: int) -> Request:
    try:
        name, pdu = PDU.decode(message, max_levels + ENVELOPE_LEVELS)
    except TooDeep as error:
        return _too_deep(error.start, max_levels)
    if name not in REQUESTS:
        raise BerError(f"{name} is not a request")
    operation, read = REQUESTS[name]
    try:
        return read(pdu, max_levels)
    except Diagnostic as diagnostic:
        output = pdu["resultSetName"] if pdu.get("replaceIndicator") else pdu.get("sortedResultSetName")
        replaces = None if output is None else text_of(output)
        return UnsupportedRequest(operation, pdu.get("referenceId"), diagnostic, replaces)


_decode_once = lru_cache(maxsize=256)(_decode)


def _too_deep(start: Element, max_levels: int) -> UnsupportedRequest:
    """A search is answered, from what came before its query; anything else is malformed."""
    tag, components = start
    if tag != tag_of(apdu.PDU.componentType["searchRequest"].asn1Object) or isinstance(components, bytes):
        raise BerError(f"elements may nest {max_levels} deep (nesting_levels)")
    search = apdu.SearchRequest.componentType
    strings = {tag: contents for tag, contents in components if isinstance(contents, bytes)}
    replace, name = (
        strings.get(tag_of(search[each].asn1Object), b"") for each in ("replaceIndicator", "resultSetName")
    )
    replaces = text_of(name) if any(replace) else None
    return UnsupportedRequest(
        Operation.SEARCH, strings.get(tag_of(ReferenceId)), too_deep(max_levels), replaces
    )


def _init(pdu: Value, _: int) -> InitRequest:
    implementation = [pdu[part] for part in ("implementationName", "implementationVersion") if part in pdu]
    return InitRequest(
        pdu.get("referenceId"),
        frozenset(bit + 1 for bit in pdu["protocolVersion"]),
        pdu["options"],
        pdu["preferredMessageSize"],
        pdu["exceptionalRecordSize"],
        _credentials(*pdu.get("idAuthentication", ("anonymous", None))),
        text_of(b" ".join(implementation)),
        _proposal(pdu),
    )


def _credentials(form: str, given: Any) -> Credentials | None:
    user = password = b""
    if form == "open":
        user, _, password = given.partition(b"/")
    elif form == "idPass":  # groups mean nothing here
        user, password = given.get("userId", b""), given.get("password", b"")
    elif form == "other":
        return Credentials("", "")  # a form that we cannot read is a log-in that fails
    return Credentials(text_of(user), text_of(password)) if user or password else None


def _proposal(pdu: Value) -> Proposal | None:
    information = pdu.get("otherInfo", [])
    # Version 2 has no other information in Init, so it goes in the user information field.
    field = pdu.get("userInformationField", {})
    if field.get("direct_reference") == Oid.USER_INFO_1:
        information = information + value_in(field, OTHER_INFORMATION)
    return next(map(read_proposal, externals_in(information, Oid.NEGOTIATION_3, Oid.NEGOTIATION_4)), None)


def _search(pdu: Value, max_levels: int) -> SearchRequest:
    information = pdu.get("additionalSearchInfo", []) + pdu.get("otherInfo", [])
    return SearchRequest(
        pdu.get("referenceId"),
        _database_names(pdu),
        query_of(pdu["query"], max_levels),
        text_of(pdu["resultSetName"]),
        pdu["replaceIndicator"],
        pdu["smallSetUpperBound"],
        pdu["largeSetLowerBound"],
        pdu["mediumSetPresentNumber"],
        _simple_composition(pdu.get("preferredRecordSyntax"), pdu.get("smallSetElementSetNames")),
        _simple_composition(pdu.get("preferredRecordSyntax"), pdu.get("mediumSetElementSetNames")),
        tuple(facet for each in externals_in(information, Oid.FACET_1) for facet in facets_of(each)),
    )


def _present(pdu: Value, _: int) -> PresentRequest:
    ranges = [(pdu["resultSetStartPoint"], pdu["numberOfRecordsRequested"])]
    more = _listed(pdu.get("additionalRanges", []), Bib1.ADDITIONAL_RANGES)
    ranges += [(each["startingPosition"], each["numberOfRecords"]) for each in more]
    kind, wanted = pdu.get("recordComposition", ("simple", None))
    read = _simple_composition if kind == "simple" else _complex_composition
    composition = read(pdu.get("preferredRecordSyntax"), wanted)
    return PresentRequest(pdu.get("referenceId"), text_of(pdu["resultSetId"]), tuple(ranges), composition)


def _simple_composition(syntax: str | None, element_set_names: Any) -> Composition:
    syntaxes = (syntax,) if syntax else ()
    match element_set_names:
        case "genericElementSetName", name:
            return Composition(syntaxes, Specification(text_of(name)))
        case "databaseSpecific", names:
            specific = [(text_of(each["dbName"]), Specification(text_of(each["esn"]))) for each in names]
            return Composition(syntaxes, by_database=tuple(specific))
    return Composition(syntaxes)


def _complex_composition(syntax: str | None, comp_spec: Any) -> Composition:
    return Composition(
        tuple(filter(None, [*comp_spec.get("recordSyntax", ()), syntax])),
        _specification(comp_spec.get("generic", {})),
        tuple(
            (text_of(each["db"]), _specification(each["spec"])) for each in comp_spec.get("dbSpecific", ())
        ),
        comp_spec["selectAlternativeSyntax"],
    )


def _specification(specification: Value) -> Specification:
    kind, element_set = specification.get("elementSpec", ("elementSetName", b""))
    if kind != "elementSetName":
        raise Diagnostic(Bib1.COMP_SPEC, "eSpec: use an element set name")
    kind, schema = specification.get("schema", ("oid", ""))
    return Specification(text_of(element_set), schema if kind == "oid" else text_of(schema))


def _scan(pdu: Value, _: int) -> ScanRequest:
    return ScanRequest(
        pdu.get("referenceId"),
        _database_names(pdu),
        ScanPoint(term_of(pdu["termListAndStartPoint"]), pdu.get("attributeSet", BIB1)),
        pdu.get("stepSize", 0),
        pdu["numberOfTermsRequested"],
        pdu.get("preferredPositionInResponse", 1),
    )


def _sort(pdu: Value, _: int) -> SortRequest:
    return SortRequest(
        pdu.get("referenceId"),
        tuple(map(text_of, pdu["inputResultSetNames"])),
        text_of(pdu["sortedResultSetName"]),
        tuple(map(sort_key_of, _listed(pdu["sortSequence"], Bib1.TOO_MANY_SORT_KEYS))),
    )


def _delete(pdu: Value, _: int) -> DeleteRequest:
    names = tuple(map(text_of, pdu.get("resultSetList", ())))
    if len(names) > MOST_IN_A_LIST:  # its response has no place for a diagnostic
        raise BerError(f"a list may have {MOST_IN_A_LIST} items")
    return DeleteRequest(pdu.get("referenceId"), None if pdu["deleteFunction"] == DELETE_ALL else names)


def _extended_services(pdu: Value, _: int) -> Request:
    raise Diagnostic(Bib1.EXTENDED_SERVICE_TYPE, "there are no extended services; the catalogue is read-only")


def _database_names(pdu: Value) -> tuple[str, ...]:
    return tuple(map(text_of, _listed(pdu["databaseNames"], Bib1.TOO_MANY_DATABASES)))


def _listed(items: list[Any], too_many: Bib1) -> list[Any]:
    if len(items) > MOST_IN_A_LIST:
        raise Diagnostic(too_many, f"a list may have {MOST_IN_A_LIST} items")
    return items


REQUESTS: dict[str, tuple[Operation, Callable[[Value, int], Request]]] = {
    "initRequest": (Operation.INIT, _init),
    "searchRequest": (Operation.SEARCH, _search),
    "presentRequest": (Operation.PRESENT, _present),
    "scanRequest": (Operation.SCAN, _scan),
    "sortRequest": (Operation.SORT, _sort),
    "deleteResultSetRequest": (Operation.DELETE, _delete),
    "extendedServicesRequest": (Operation.EXTENDED_SERVICES, _extended_services),
    "triggerResourceControlRequest": (
        Operation.TRIGGER,
        lambda pdu, _: TriggerRequest(pdu.get("referenceId")),
    ),
    "close": (Operation.CLOSE, lambda pdu, _: CloseRequest(pdu.get("referenceId"))),
}
