"""The protocol's own errors (3.6). They go out with HTTP status 200."""

from enum import StrEnum


class Code(StrEnum):
    """The code of an error."""

    BAD_ARGUMENT = "badArgument"
    BAD_RESUMPTION_TOKEN = "badResumptionToken"
    BAD_VERB = "badVerb"
    CANNOT_DISSEMINATE_FORMAT = "cannotDisseminateFormat"
    ID_DOES_NOT_EXIST = "idDoesNotExist"
    NO_RECORDS_MATCH = "noRecordsMatch"
    NO_SET_HIERARCHY = "noSetHierarchy"


class OaiError(Exception):
    """A request that cannot be answered. The text says what would work."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code
