"""Finding the record that another one links to, such as an article's host, as it is now."""

from collections.abc import Callable

from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.query.tree import Term
from comarc_server.records.model import Record


class DatabaseLinks:
    """The `Links` of a database. `find` gives the first record with a term that the asker may read."""

    def __init__(self, profile: DatabaseProfile, find: Callable[[Term], Record | None]) -> None:
        self._profile = profile
        self._find = find

    def by_id(self, record_id: str, /) -> Record | None:
        return self._find(self._profile.id_term(record_id))

    def by_issn(self, issn: str, /) -> Record | None:
        return next(filter(None, map(self._find, self._profile.issn_terms(issn))), None)
