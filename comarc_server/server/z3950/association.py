"""What Init settles: the version, the options, the sizes and the character sets."""

import re
from dataclasses import dataclass

from comarc_server import __version__
from comarc_server.records.charsets import codecs
from comarc_server.settings.database import DatabaseSettings
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.names import Option
from protocol.z3950.negotiation import Agreement, Proposal
from protocol.z3950.requests import InitRequest
from protocol.z3950.responses import InitResponse

OPTIONS = frozenset(Option)
RECORD_CHARSETS = ("utf-8", "marc-8", "iso5426")  # A MARC record can declare only these.
TERM_CHARSETS = re.compile(r"utf-8|marc-8|iso5426|ascii|latin-1|iso-8859-\d+|windows-125\d|koi8-[ru]")
LANGUAGE = "eng"  # The language of our messages.
ESCAPE = b"\x1b"


@dataclass(frozen=True, slots=True)
class Association:
    """What the client and the server have agreed for one session."""

    version: int
    options: frozenset[int]
    message_size: int
    record_size: int
    agreement: Agreement | None
    charset: str | None

    @classmethod
    def negotiate(cls, request: InitRequest, most_bytes: int) -> "Association":
        message_size, record_size = (
            size if 0 < size < most_bytes else most_bytes
            for size in (request.preferred_message_size, request.exceptional_record_size)
        )
        agreement, charset = _choose_charset(request.proposal) if request.proposal else (None, None)
        version = 3 if 3 in request.versions else 2  # Version 1 is the same as 2.
        return cls(
            version,
            request.options & OPTIONS,
            min(message_size, record_size),
            record_size,
            agreement,
            charset,
        )

    def make_response(self, refusal: Diagnostic | None = None) -> InitResponse:
        return InitResponse(
            self.options,
            self.message_size,
            self.record_size,
            "comarc-server",
            __version__,
            self.agreement,
            refusal,
        )

    def record_charset(self, database: DatabaseSettings) -> str:
        if self.charset and self.agreement and self.agreement.for_records:
            return self.charset
        return database.record_charset

    def read_term(self, term: bytes, database: DatabaseSettings) -> str:
        """Decode a term as negotiated. Otherwise try UTF-8, and then the database's `term_charset`."""
        # MARC-8 and ISO 5426 write Cyrillic in seven bits, after an escape.
        if self.charset in (None, "utf-8") and ESCAPE not in term:
            try:
                return term.decode()
            except UnicodeDecodeError:
                pass
        charset = self.charset or database.term_charset
        try:
            return codecs.decode(term, charset)
        except UnicodeDecodeError:
            advice = "send UTF-8, or negotiate the character set that you use"
            raise Diagnostic(Bib1.MALFORMED_TERM, f"a term is not valid {charset}; {advice}") from None

    def write_term(self, term: str) -> bytes:
        return codecs.encode(term, self.charset or "utf-8")


def _choose_charset(proposal: Proposal) -> tuple[Agreement, str | None]:
    """Choose the first proposed character set that we know."""
    spelling = next(filter(_find_charset, proposal.charsets), None)
    charset = _find_charset(spelling) if spelling else None
    for_records = proposal.for_records and charset in RECORD_CHARSETS
    return Agreement(proposal.oid, spelling, LANGUAGE if proposal.languages else None, for_records), charset


def _find_charset(name: str) -> str | None:
    try:
        charset = codecs.find_charset(name[:40])
    except codecs.UnknownCharset:
        return None
    return charset if TERM_CHARSETS.fullmatch(charset) else None
