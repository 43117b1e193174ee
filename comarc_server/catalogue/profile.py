"""The rules of one database, applied to one record at a time. It knows no store."""

from functools import lru_cache

from comarc_server.formats.comarc_view import comarc_view
from comarc_server.formats.withholding import Withholding
from comarc_server.indexing.fingerprint import Fingerprint, fingerprint
from comarc_server.indexing.folding import fold_code
from comarc_server.indexing.indexer import Indexer
from comarc_server.indexing.value_types import VALUE_TYPES
from comarc_server.profiles.registry import DEFAULT_KIND, make_profile
from comarc_server.query.tree import Term
from comarc_server.records.model import Dialect, Record
from comarc_server.settings.database import DatabaseSettings


class DatabaseProfile:
    def __init__(self, settings: DatabaseSettings, kind: str = DEFAULT_KIND) -> None:
        self.settings = settings
        self.kind = make_profile(settings, kind)
        self.indexer = Indexer(settings)
        self.fingerprint = fingerprint(settings)
        self._withholding = Withholding(settings)
        self._fields_read = lru_cache(self.indexer.fields_read)

    def visible(self, record: Record, *, staff: bool) -> Record:
        return record if staff else self._withholding.public(record)

    def searched(self, record: Record, *, staff: bool, by: tuple[str, ...] = ()) -> Record:
        """The record as the indexes read it. Naming some allows leaving out the fields that they do not."""
        if by and record.dialect is Dialect.COMARC:
            record = record.with_fields(list(filter(self._fields_read(by), record.fields)))
        return comarc_view(self.visible(record, staff=staff))

    def id_term(self, record_id: str) -> Term:
        """Return the term that finds the record with this id."""
        return Term("ID=", fold_code(record_id))

    def issn_terms(self, issn: str) -> list[Term]:
        """Return the terms that find the serial with this ISSN, the most trustworthy first."""
        key = VALUE_TYPES["issn"].keys(issn, frozenset())[0]
        return [Term("SP=", key), Term("SF=", key)]

    def staleness(self, made_by: Fingerprint | None) -> str:
        """What is wrong with an index made by those rules; nothing if they are these."""
        if made_by == self.fingerprint:
            return ""
        if made_by is None:
            return "is missing or damaged"
        ours, its = self.fingerprint.site, made_by.site
        if differing := sorted(key for key in ours | its if ours.get(key) != its.get(key)):
            return f"was made with other settings ({', '.join(differing)}) than those in use"
        return "was made by another version of comarc-server"
