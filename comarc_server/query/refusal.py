"""Why a search, scan or sort cannot be done. Each protocol turns the problem into its own diagnostic."""

from enum import Enum, auto

from comarc_server.errors import ComarcError


class Problem(Enum):
    """The reason for a refusal."""

    SYNTAX = auto()
    TOO_LONG = auto()
    TOO_MANY_TERMS = auto()
    TOO_DEEP = auto()

    ATTRIBUTE_SET = auto()
    ATTRIBUTE_TYPE = auto()
    CONTEXT_SET = auto()
    INDEX = auto()
    RELATION = auto()
    RELATION_MODIFIER = auto()
    POSITION = auto()
    STRUCTURE = auto()
    TRUNCATION = auto()
    COMPLETENESS = auto()
    COMBINATION = auto()
    """Attributes, or an index and a relation, that are each supported but not together."""
    TERM = auto()
    """The term has not the shape that its relation needs."""

    BOOLEAN_MODIFIER = auto()
    PROXIMITY_RELATION = auto()
    PROXIMITY_DISTANCE = auto()
    PROXIMITY_UNIT = auto()
    PROXIMITY_OPERAND = auto()
    NO_SUCH_RESULT_SET = auto()
    RESULT_SET_RESTRICTION = auto()

    SORT_KEY = auto()
    SORT_MODIFIER = auto()
    FACET = auto()

    TOO_BROAD = auto()
    """A truncation or range that cannot be answered exactly."""
    TOO_SLOW = auto()
    NO_SUCH_DATABASE = auto()
    UNAVAILABLE = auto()
    """The index is stale, or the store cannot be reached."""


class Refusal(ComarcError):
    """A request that cannot be answered.

    Its text says what would work; `detail` is the name or value at fault.
    """

    def __init__(
        self, problem: Problem, message: str, detail: object = "", *, column: int | None = None
    ) -> None:
        super().__init__(message)
        self.problem = problem
        self.detail = str(detail)
        self.column = column
        """Where in the query's text, counted from 1."""


def syntax_error(message: str, column: int) -> Refusal:
    return Refusal(Problem.SYNTAX, f"column {column}: {message}", column=column)
