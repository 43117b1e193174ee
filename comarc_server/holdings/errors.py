"""The error that every parser of holdings raises."""

from comarc_server.errors import ComarcError


class StatementError(ComarcError):
    """A statement that breaks its grammar. The text names the rule and not the value, so repeats group."""
