"""What a client receives. Any message gives a reply or raises `BerError`.

A target's own counts and positions are not read. The client counts the records that really came.
"""

from typing import Any

from msgspec import Struct

from protocol.z3950.asn1.ber import BerError, parse
from protocol.z3950.asn1.codec import Codec
from protocol.z3950.asn1.notation import EXTERNAL, implicit, optional, sequence
from protocol.z3950.asn1.primitives import read_octets
from protocol.z3950.client.diagnostics import TargetDiagnostic, read_diagnostic, read_init_refusal
from protocol.z3950.decode import PDU
from protocol.z3950.external import Value, text_of
from protocol.z3950.names import CloseReason, Syntax

_MAX_DEPTH = 64
# The holdings are left unread, so that a fault in them does not cost the record.
_OPAC = Codec(sequence(bibliographicRecord=optional(implicit(1, EXTERNAL))))
_CLOSE_REASONS = {reason.value: reason.name.lower().replace("_", " ") for reason in CloseReason}


class InitReply(Struct, frozen=True):
    """The answer to an Init."""

    version: int
    refusal: str | None
    """None if the target accepts. Otherwise its reason, which may be empty."""


class SearchReply(Struct, frozen=True):
    """The answer to a search."""

    hits: int
    succeeded: bool
    diagnostic: TargetDiagnostic | None


class PresentReply(Struct, frozen=True):
    """The answer to a Present. The syntax that a record claims is left out, because it is often untrue."""

    records: list[bytes | TargetDiagnostic]
    diagnostic: TargetDiagnostic | None


class CloseReply(Struct, frozen=True):
    """A Close, which a target may send in the place of any answer."""

    reason: str


Reply = InitReply | SearchReply | PresentReply | CloseReply


def decode_reply(message: bytes) -> Reply:
    """Decode one whole message from a target."""
    name, pdu = PDU.decode(message, _MAX_DEPTH)
    match name:
        case "initResponse":
            version = min(max(pdu["protocolVersion"], default=1) + 1, 3)
            return InitReply(version, None if pdu["result"] else read_init_refusal(pdu))
        case "searchResponse":
            return SearchReply(max(pdu["resultCount"], 0), pdu["searchStatus"], _read_failure(pdu))
        case "presentResponse":
            kind, records = pdu.get("records", ("", []))
            named_records = records if kind == "responseRecords" else []
            return PresentReply([_read_record(*each["record"]) for each in named_records], _read_failure(pdu))
        case "close":
            reason = _CLOSE_REASONS.get(pdu["closeReason"], f"reason {pdu['closeReason']}")
            information = text_of(pdu.get("diagnosticInformation", b""))
            return CloseReply(f"{reason}: {information}" if information else reason)
    raise BerError(f"{name} answers nothing that was asked")


def _read_failure(pdu: Value) -> TargetDiagnostic | None:
    match pdu.get("records"):
        case "nonSurrogateDiagnostic", diagnostic:
            return read_diagnostic("defaultFormat", diagnostic)
        case "multipleNonSurDiagnostics", [first, *_]:
            return read_diagnostic(*first)
    return None


def _read_record(kind: str, record: Any) -> bytes | TargetDiagnostic:
    if kind == "surrogateDiagnostic":
        return read_diagnostic(*record)
    try:
        if record.get("direct_reference") == Syntax.OPAC and record["encoding"][0] == "single_ASN1_type":
            record = _OPAC.decode(record["encoding"][1], _MAX_DEPTH).get("bibliographicRecord")
        if record is None:
            return TargetDiagnostic(None, "the OPAC record holds no bibliographic record")
        return _read_content(*record["encoding"])
    except BerError as error:
        return TargetDiagnostic(None, f"the record is not valid BER: {error}")


def _read_content(encoding: str, content: bytes) -> bytes:
    if encoding == "arbitrary":
        raise BerError("it is a BIT STRING")
    return content if encoding == "octet_aligned" else read_octets(parse(content, _MAX_DEPTH)[1])
