"""The diagnostics that other targets send, in words."""

from contextlib import suppress

from msgspec import Struct

from protocol.z3950.asn1.ber import BerError
from protocol.z3950.decode import OTHER_INFORMATION
from protocol.z3950.encode import DIAGNOSTIC_FORMAT
from protocol.z3950.external import Value, externals_in, string_in, text_of, value_in
from protocol.z3950.names import Oid
from protocol.z3950.rpn import BIB1

# The conditions of Bib-1 that an Init, a search or a Present commonly meets.
MEANINGS = {
    1: "permanent system error",
    2: "temporary system error",
    3: "unsupported search",
    4: "the term has only stop words",
    5: "too many words",
    6: "too many Boolean operators",
    7: "too many truncated words",
    9: "a truncated word is too short",
    11: "too many characters in the query",
    12: "too many records found",
    13: "no record at that position",
    14: "system error in presenting records",
    15: "the record may not be sent to other systems",
    16: "the record is larger than a message",
    17: "the record is larger than the largest allowed",
    25: "unsupported element set name",
    27: "the target has deleted the result set",
    29: "a database is locked",
    30: "the result set does not exist",
    31: "resources exhausted",
    100: "unspecified error",
    101: "access control failure",
    107: "unsupported query type",
    108: "malformed query",
    109: "database unavailable",
    110: "unsupported operator",
    111: "too many databases",
    113: "unsupported attribute type",
    114: "unsupported use attribute",
    115: "unsupported term for the use attribute",
    116: "a use attribute is required",
    117: "unsupported relation attribute",
    118: "unsupported structure attribute",
    119: "unsupported position attribute",
    120: "unsupported truncation attribute",
    121: "unsupported attribute set",
    122: "unsupported completeness attribute",
    123: "unsupported combination of attributes",
    125: "malformed search term",
    126: "illegal term for the attribute",
    131: "unsupported proximity relation",
    132: "unsupported proximity unit",
    227: "no data in the requested record syntax",
    235: "the database does not exist",
    236: "access to the database is denied",
    238: "the record is not available in the requested syntax",
    239: "unsupported record syntax",
    1010: "bad user name",
    1011: "bad user name or password",
    1014: "authentication system error",
    1016: "blocked network address",
    1018: "out of resources",
    1028: "the record is deleted",
}


class TargetDiagnostic(Struct, frozen=True):
    """Why a target did not do something."""

    condition: int | None
    """The number in Bib-1, or None where there is only a text."""
    addinfo: str

    def __str__(self) -> str:
        if self.condition is None:
            return self.addinfo
        parts = MEANINGS.get(self.condition), self.addinfo.strip()
        return f"{': '.join(filter(None, parts))} (Bib-1 diagnostic {self.condition})".lstrip()


def read_diagnostic(kind: str, diagnostic: Value) -> TargetDiagnostic:
    """Read either form of a DiagRec."""
    if kind == "externallyDefined":
        return _read_external(diagnostic) or TargetDiagnostic(None, "a diagnostic in an unknown format")
    addinfo = text_of(diagnostic.get("addinfo", ("", b""))[1])
    condition, diagnostic_set = diagnostic["condition"], diagnostic["diagnosticSetId"]
    # Some targets name the format here, or the attribute set, and still mean Bib-1's conditions.
    if diagnostic_set in (Oid.BIB1_DIAGNOSTICS, Oid.DIAG_1, BIB1):
        return TargetDiagnostic(condition, addinfo)
    return TargetDiagnostic(None, f"{addinfo} (diagnostic {condition} of the set {diagnostic_set})".lstrip())


def read_init_refusal(pdu: Value) -> str:
    """Return the reason for a refused Init, from wherever the target has put it."""
    information = list(pdu.get("otherInfo", ()))
    if field := pdu.get("userInformationField"):
        with suppress(BerError):
            if field.get("direct_reference") != Oid.USER_INFO_1:
                return str(_read_external(field) or text_of(string_in(field)))
            information += value_in(field, OTHER_INFORMATION)
    reasons = [_read_external(external) for external in externals_in(information, Oid.DIAG_1)]
    texts = [unit["information"][1] for unit in information if unit["information"][0] == "characterInfo"]
    return "; ".join([*map(str, filter(None, reasons)), *map(text_of, texts)])


def _read_external(external: Value) -> TargetDiagnostic | None:
    with suppress(BerError):
        for entry in value_in(external, DIAGNOSTIC_FORMAT):
            if "diagnostic" in entry:
                return read_diagnostic(*entry["diagnostic"])
            if "message" in entry:
                return TargetDiagnostic(None, text_of(entry["message"]))
    return None
