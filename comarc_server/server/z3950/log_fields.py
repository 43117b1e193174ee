"""The log's fields for a request and its response. They hold no password, and no unproven name."""

from typing import Any

from protocol.z3950.diagnostics import Diagnostic
from protocol.z3950.external import text_of
from protocol.z3950.pqf import write_pqf
from protocol.z3950.requests import (
    InitRequest,
    PresentRequest,
    Request,
    ScanRequest,
    SearchRequest,
    SortRequest,
    TextQuery,
)
from protocol.z3950.responses import (
    Close,
    Failure,
    InitResponse,
    PresentResponse,
    Response,
    ScanResponse,
    SearchResponse,
)


def describe_request(request: Request) -> dict[str, Any]:
    match request:
        case SearchRequest(query=query):
            text = text_of(query.text) if isinstance(query, TextQuery) else write_pqf(query.rpn, text_of)
            return {
                "database": "+".join(request.database_names),
                "set": request.result_set_name,
                "query": text,
            }
        case PresentRequest():
            return {"set": request.result_set_name, "start": request.ranges[0][0]}
        case InitRequest():
            return {"client": request.implementation or None}
        case ScanRequest():
            return {
                "database": "+".join(request.database_names),
                "query": write_pqf(request.point.term, text_of),
            }
        case SortRequest():
            return {"set": request.result_set_name, "keys": ",".join(str(key.name) for key in request.keys)}
    return {}


def describe_response(response: Response | Diagnostic | None) -> dict[str, Any]:
    match response:
        case SearchResponse():
            return {"hits": response.hits, **describe_response(response.piggyback)}
        case PresentResponse():
            return {"records": len(response.records)}
        case ScanResponse():
            return {"terms": len(response.entries)}
        case Failure(diagnostic=diagnostic) | InitResponse(refusal=Diagnostic() as diagnostic):
            return describe_response(diagnostic)
        case Diagnostic():
            return {"outcome": "refused", "diagnostic": int(response.condition), "why": response.addinfo}
        case Close() if response.information:
            return {"outcome": "closed", "why": response.information}
    return {}
