"""The standard's registered object identifiers and enumerations."""

from enum import Enum, IntEnum, StrEnum


class Oid(StrEnum):
    BIB1_DIAGNOSTICS = "1.2.840.10003.4.1"
    DIAG_1 = "1.2.840.10003.4.2"
    USER_INFO_1 = "1.2.840.10003.10.3"
    FACET_1 = "1.2.840.10003.10.1000.81.5"
    NEGOTIATION_3 = "1.2.840.10003.15.3"
    NEGOTIATION_4 = "1.2.840.10003.15.4"
    CHARSET_NAME = "1.2.840.10003.15.1000.81.1"  # YAZ's way to propose a set by its name
    CQL = "1.2.840.10003.16.2"
    UTF_8 = "1.0.10646.1.0.8"


class Syntax(StrEnum):
    UNIMARC = "1.2.840.10003.5.1"
    RUSMARC = "1.2.840.10003.5.28"
    USMARC = "1.2.840.10003.5.10"
    SUTRS = "1.2.840.10003.5.101"
    OPAC = "1.2.840.10003.5.102"
    XML = "1.2.840.10003.5.109.10"
    APPLICATION_XML = "1.2.840.10003.5.109.11"
    JSON = "1.2.840.10003.5.1000.81.3"


class Operation(Enum):
    INIT = "init"
    SEARCH = "search"
    PRESENT = "present"
    SCAN = "scan"
    SORT = "sort"
    DELETE = "delete"
    EXTENDED_SERVICES = "extended-services"
    TRIGGER = "trigger-resource-control"
    CLOSE = "close"


class Option(IntEnum):
    """Bits of Init's options."""

    SEARCH = 0
    PRESENT = 1
    DEL_SET = 2
    SCAN = 7
    SORT = 8
    NAMED_RESULT_SETS = 14
    RESULT_COUNT = 16
    NEGOTIATION_MODEL = 17
    QUERY_TYPE_104 = 19
    STRING_SCHEMA = 21


class PresentStatus(IntEnum):
    SUCCESS = 0
    CUT_BY_MESSAGE_SIZE = 2  # partial-2
    CUT_BY_TARGET = 4  # partial-4
    FAILURE = 5


class ScanStatus(IntEnum):
    SUCCESS = 0
    CUT_BY_MESSAGE_SIZE = 2  # partial-2
    END_OF_TERM_LIST = 5  # partial-5
    FAILURE = 6


class DeleteStatus(IntEnum):
    SUCCESS = 0
    DID_NOT_EXIST = 1
    PREVIOUSLY_DELETED_BY_TARGET = 2
    NOT_ALL_REQUESTED_DELETED = 9


class CloseReason(IntEnum):
    FINISHED = 0
    SHUTDOWN = 1
    SYSTEM_PROBLEM = 2
    RESOURCES = 4
    SECURITY_VIOLATION = 5
    PROTOCOL_ERROR = 6
    LACK_OF_ACTIVITY = 7
