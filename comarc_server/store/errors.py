"""What can go wrong in a store."""

from comarc_server.errors import ComarcError
from comarc_server.query.refusal import Problem, Refusal


class StoreError(ComarcError):
    """A store cannot be read or written. The text is for the librarian, and may name files."""


class Outage(Refusal):
    """The store cannot be reached. `why` may name machines or files, so clients are not shown it."""

    def __init__(self, why: str) -> None:
        super().__init__(Problem.UNAVAILABLE, "the catalogue is temporarily unavailable")
        self.why = why
        self.add_note(why)


class Damage(Refusal):
    """Stored data is not what was written. `why` may name files, so clients are not shown it."""

    def __init__(self, why: str) -> None:
        super().__init__(Problem.UNAVAILABLE, "the catalogue is damaged; `comarc-server verify` says more")
        self.why = why
        self.add_note(why)
