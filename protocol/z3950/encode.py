"""From a response to one message's bytes."""

from functools import lru_cache
from typing import Any

from protocol.z3950.asn1.codec import Codec, Encoded
from protocol.z3950.asn1.common import NamePlusRecord
from protocol.z3950.asn1.externals import DiagnosticFormat
from protocol.z3950.decode import OTHER_INFORMATION, PDU
from protocol.z3950.decode_query import FACET_LIST, USE
from protocol.z3950.diagnostics import Diagnostic
from protocol.z3950.external import Value, as_information, with_element, with_octets, with_value
from protocol.z3950.names import DeleteStatus, Oid, Operation, PresentStatus, ScanStatus, Syntax
from protocol.z3950.negotiation import write_agreement
from protocol.z3950.responses import (
    Close,
    DeleteResponse,
    Entry,
    Facet,
    Failure,
    InitResponse,
    PresentResponse,
    Record,
    Response,
    ScanResponse,
    SearchResponse,
    SortResponse,
    Surrogate,
)

DIAGNOSTIC_FORMAT = Codec(DiagnosticFormat)
NAME_PLUS_RECORD = Codec(NamePlusRecord)
ASN1_SYNTAXES = {Syntax.SUTRS, Syntax.OPAC}
SEARCH_LEFT_NO_SET = 3
SORT_SUCCESS, SORT_FAILURE = 0, 2
SORT_LEFT_SET_UNCHANGED, SORT_LEFT_NO_SET = 3, 4
EXTENDED_SERVICES_FAILURE = 3


def encode_response(response: Response, reference_id: bytes | None, version: int) -> bytes:
    name, pdu = _pdu(response, version)
    pdu["referenceId"] = reference_id
    return PDU.encode((name, pdu))


def _pdu(response: Response, version: int) -> tuple[str, Value]:
    match response:
        case SearchResponse():
            return "searchResponse", _search(response, version)
        case PresentResponse():
            return "presentResponse", _present(response, version)
        case InitResponse():
            return "initResponse", _init(response, version)
        case ScanResponse():
            return "scanResponse", _scan(response)
        case SortResponse(hits):
            return "sortResponse", {"sortStatus": SORT_SUCCESS, "resultCount": hits}
        case DeleteResponse():
            return "deleteResultSetResponse", _delete(response)
        case Failure():
            return _failure(response, _diagnostic(response.diagnostic, version))
        case Close(reason, information):
            return "close", {"closeReason": reason, "diagnosticInformation": information.encode() or None}


def _init(response: InitResponse, version: int) -> Value:
    information = response.agreement and as_information(write_agreement(response.agreement))
    if response.refusal:  # Z39.50 Implementor Agreement 5: returning diagnostics in an Init response
        reasons = [{"diagnostic": ("defaultDiagRec", _diagnostic(response.refusal, version))}]
        information = as_information(with_value(Oid.DIAG_1, DIAGNOSTIC_FORMAT, reasons))
    pdu: Value = {
        "protocolVersion": set(range(version)),
        "options": response.options,
        "preferredMessageSize": response.preferred_message_size,
        "exceptionalRecordSize": response.exceptional_record_size,
        "result": response.refusal is None,
        "implementationName": response.implementation_name.encode(),
        "implementationVersion": response.implementation_version.encode(),
    }
    if information and (response.refusal or version < 3):
        pdu["userInformationField"] = with_value(Oid.USER_INFO_1, OTHER_INFORMATION, information)
    else:
        pdu["otherInfo"] = information
    return pdu


def _search(response: SearchResponse, version: int) -> Value:
    piggyback = response.piggyback
    if isinstance(piggyback, PresentResponse):
        pdu = _present(piggyback, version)
    else:
        pdu = _no_records(_diagnostic(piggyback, version)) if piggyback else {"numberOfRecordsReturned": 0}
        pdu["nextResultSetPosition"] = min(response.hits, 1)
    pdu["resultCount"], pdu["searchStatus"] = response.hits, True
    if response.facets:
        facets = with_value(Oid.FACET_1, FACET_LIST, list(map(_facet, response.facets)))
        pdu["additionalSearchInfo"] = as_information(facets)
    return pdu


def _facet(facet: Facet) -> Value:
    use = facet.request.use
    value = ("numeric", use) if isinstance(use, int) else ("complex", {"list": [("string", use.encode())]})
    return {
        "attributes": [{"attributeType": USE, "attributeValue": value}],
        "terms": [{"term": ("general", entry.display), "count": entry.hits} for entry in facet.entries],
    }


def _present(response: PresentResponse, version: int) -> Value:
    records = [_record(record, version) for record in response.records]
    return {
        "numberOfRecordsReturned": len(records),
        "nextResultSetPosition": response.next_position,
        "presentStatus": response.status,
        "records": ("responseRecords", Encoded(b"".join(records))) if records else None,
    }


def _record(record: Record | Surrogate, version: int) -> bytes:
    if isinstance(record, Surrogate):
        diagnostic = "defaultFormat", _diagnostic(record.diagnostic, version)
        return _named(record.database, ("surrogateDiagnostic", diagnostic))
    if record.syntax in ASN1_SYNTAXES:
        return _named(record.database, ("retrievalRecord", with_element(record.syntax, record.octets)))
    return _preamble(record.database, record.syntax, len(record.octets)) + record.octets


@lru_cache(maxsize=8192)
def _preamble(database: str, syntax: str, size: int) -> bytes:
    """A record's octets come last, and what comes before them is the same for all of that size."""
    whole = _named(database, ("retrievalRecord", with_octets(syntax, bytes(size))))
    return whole[: len(whole) - size]


def _named(database: str, record: tuple[str, Any]) -> bytes:
    return NAME_PLUS_RECORD.encode({"name": database.encode(), "record": record})


def _scan(response: ScanResponse) -> Value:
    return {
        "stepSize": 0,
        "scanStatus": response.status,
        "numberOfEntriesReturned": len(response.entries),
        "positionOfTerm": response.position_of_term,
        "entries": {"entries": list(map(_entry, response.entries))} if response.entries else None,
    }


def _entry(entry: Entry) -> tuple[str, Value]:
    return "termInfo", {
        "term": ("general", entry.term),
        "displayTerm": entry.display,
        "globalOccurrences": entry.hits,
    }


def _delete(response: DeleteResponse) -> Value:
    statuses = [{"id": name.encode(), "status": status} for name, status in response.statuses]
    failed = any(status != DeleteStatus.SUCCESS for _, status in response.statuses)
    return {
        "deleteOperationStatus": DeleteStatus.NOT_ALL_REQUESTED_DELETED if failed else DeleteStatus.SUCCESS,
        "deleteListStatuses": statuses or None,
    }


def _failure(failure: Failure, diagnostic: Value) -> tuple[str, Value]:
    diagnostics = [("defaultFormat", diagnostic)]
    match failure.operation:
        case Operation.SEARCH:
            search = {"resultCount": 0, "searchStatus": False, "resultSetStatus": SEARCH_LEFT_NO_SET}
            return "searchResponse", _no_records(diagnostic) | search | {"presentStatus": None}
        case Operation.PRESENT:
            return "presentResponse", _no_records(diagnostic)
        case Operation.SCAN:
            entries = {"nonsurrogateDiagnostics": diagnostics}
            return "scanResponse", {
                "scanStatus": ScanStatus.FAILURE,
                "numberOfEntriesReturned": 0,
                "entries": entries,
            }
        case Operation.SORT:
            left = SORT_LEFT_SET_UNCHANGED if failure.set_exists else SORT_LEFT_NO_SET
            return "sortResponse", {
                "sortStatus": SORT_FAILURE,
                "resultSetStatus": left,
                "diagnostics": diagnostics,
            }
        case Operation.EXTENDED_SERVICES:
            return "extendedServicesResponse", {
                "operationStatus": EXTENDED_SERVICES_FAILURE,
                "diagnostics": diagnostics,
            }
    raise ValueError(f"{failure.operation} has no response for a diagnostic")


def _no_records(diagnostic: Value) -> Value:
    return {
        "numberOfRecordsReturned": 0,
        "nextResultSetPosition": 0,
        "presentStatus": PresentStatus.FAILURE,
        "records": ("nonSurrogateDiagnostic", diagnostic),
    }


def _diagnostic(diagnostic: Diagnostic, version: int) -> Value:
    text = "".join(each if each.isprintable() else " " for each in diagnostic.addinfo)
    # Version 2 has only VisibleString, and some clients of version 3 crash on the other form.
    needs_unicode = version >= 3 and not text.isascii()
    addinfo = (
        ("v3Addinfo", text.encode()) if needs_unicode else ("v2Addinfo", text.encode("ascii", "replace"))
    )
    return {"diagnosticSetId": Oid.BIB1_DIAGNOSTICS, "condition": diagnostic.condition, "addinfo": addinfo}
