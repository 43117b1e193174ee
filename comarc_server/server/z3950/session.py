"""One Z-association: who the client is, its result sets, and the answer to each request.

The handlers raise, and `answer` alone turns that into a diagnostic.
"""

from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from twisted.internet.defer import CancelledError

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.results import ResultSet
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.server.access.logins import (
    LoginNeeded,
    LoginRefused,
    TooManyFailedLogins,
    may_read,
)
from comarc_server.server.access.users import User
from comarc_server.server.faults import drop_tracebacks
from comarc_server.server.service import Service
from comarc_server.server.z3950.association import Association
from comarc_server.server.z3950.diagnostics import diagnostic_for
from comarc_server.server.z3950.present import PresentBuilder
from comarc_server.server.z3950.result_sets import ResultSets
from comarc_server.server.z3950.scan import check_scan, scan
from comarc_server.server.z3950.search import count_facets, run_search, run_sort
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.names import CloseReason, Operation, Option
from protocol.z3950.requests import (
    CloseRequest,
    Credentials,
    DeleteRequest,
    InitRequest,
    PresentRequest,
    Request,
    ScanRequest,
    SearchRequest,
    SortRequest,
    UnsupportedRequest,
)
from protocol.z3950.responses import (
    Close,
    DeleteResponse,
    Failure,
    InitResponse,
    PresentResponse,
    Response,
    SearchResponse,
    SortResponse,
)

T = TypeVar("T")


class Session:
    """One client's user and result sets, from Init until the connection ends."""

    def __init__(self, service: Service, address: str, refusal: str | None) -> None:
        """`refusal`, if given, says why the server has no room for this client."""
        self.user: User | None = None
        self.association: Association | None = None
        self._service = service
        self._address = address
        self._refusal = refusal
        self._sets = ResultSets(service.result_set_memory)

    async def answer(self, request: Request, *, is_short: bool) -> Response | None:
        """Return the response, if the request has one. A short request is first tried on the reactor."""
        if isinstance(request, InitRequest):
            return await self._init(request)
        if isinstance(request, CloseRequest):
            return Close(CloseReason.FINISHED)
        if self.association is None:
            return Close(CloseReason.PROTOCOL_ERROR, "the first request must be Init")
        if self.user and self._service.users.named(self.user.name) != self.user:
            return Close(
                CloseReason.SECURITY_VIOLATION, "this user has been changed or removed; log in again"
            )
        try:
            return await self._handle(request, self.association, is_short)
        except CancelledError:
            raise
        except Exception as error:
            output_exists = False
            if isinstance(request, SortRequest | UnsupportedRequest):
                output_exists = request.result_set_name in self._sets.by_name
            return Failure(request.operation, self._diagnose(error), output_exists)

    def drop_result_sets(self) -> None:
        """Let go of the result sets now, since each may hold an old index open."""
        self._sets.delete_all()
        self._sets = ResultSets(self._service.result_set_memory)

    async def _handle(self, request: Request, association: Association, is_short: bool) -> Response | None:
        match request:
            case SearchRequest():
                return await self._search(request, association, is_short)
            case PresentRequest():
                results = self._sets.get(request.result_set_name)
                builder = PresentBuilder(self._service, association, results, request.composition)
                try:
                    return await self._run(lambda: builder.build(request.ranges), is_short)
                finally:
                    self._sets.note_growth(request.result_set_name)
            case ScanRequest():
                check_scan(request, self._service.limits.scan_terms)
                databases = self._open_databases(request.database_names)
                return await self._run(lambda: scan(request, databases, association, self.user), is_short)
            case SortRequest():
                return await self._sort(request, association, is_short)
            case DeleteRequest():
                return self._delete(request)
            case UnsupportedRequest():
                if request.operation is Operation.SEARCH and request.result_set_name is not None:
                    self._sets.delete(request.result_set_name)
                raise request.diagnostic
        return None

    def _run(self, work: Callable[[], T], is_short: bool) -> Awaitable[T]:
        return self._service.run(work, self._address, try_on_reactor=is_short)

    async def _init(self, request: InitRequest) -> InitResponse:
        """Start the association. A second Init starts it again, as it does on YAZ's servers."""
        self.association = Association.negotiate(request, self._service.limits.response_bytes)
        self.user = None
        self.drop_result_sets()
        try:
            if self._refusal:
                raise Diagnostic(Bib1.OUT_OF_RESOURCES, self._refusal)
            if request.versions.isdisjoint((1, 2, 3)):
                raise Diagnostic(Bib1.MALFORMED_APDU, "use protocol version 2 or 3")
            if request.credentials:
                self.user = await self._log_in(request.credentials)
        except Diagnostic as refusal:
            return self.association.make_response(refusal)
        return self.association.make_response()

    async def _log_in(self, credentials: Credentials) -> User | None:
        try:
            return await self._service.log_in(credentials.user, credentials.password, self._address)
        except TooManyFailedLogins as error:
            raise Diagnostic(Bib1.BLOCKED_ADDRESS, str(error)) from None
        except LoginRefused as error:
            raise Diagnostic(Bib1.BAD_USER_OR_PASSWORD, str(error)) from None

    async def _search(self, request: SearchRequest, association: Association, is_short: bool) -> Response:
        name = request.result_set_name
        self._sets.check_name(name, replace=request.replace)
        try:
            results, response = await self._run(lambda: self._find(request, association), is_short)
        except Exception:
            self._sets.delete(name)  # A failed search replaces its set too (3.2.2.1.3).
            raise
        self._sets.keep(name, results)
        return response

    def _find(self, request: SearchRequest, association: Association) -> tuple[ResultSet, SearchResponse]:
        databases = self._open_databases(request.database_names)
        results = run_search(request.query, databases, self._sets.by_name, association, self.user)
        facets = count_facets(results, request.facets, association) if request.facets else ()
        hits = len(results)
        return results, SearchResponse(hits, self._piggyback(request, results, hits, association), facets)

    def _piggyback(
        self, request: SearchRequest, results: ResultSet, hits: int, association: Association
    ) -> PresentResponse | Diagnostic | None:
        """Return the records that go with a Search response, if the client asked for any."""
        count, composition = request.piggyback(hits)
        if not count:
            return None
        try:
            builder = PresentBuilder(self._service, association, results, composition)
            return builder.build([(1, count)], piggyback=True)
        except (Diagnostic, Refusal) as error:
            return self._diagnose(error)

    async def _sort(self, request: SortRequest, association: Association, is_short: bool) -> SortResponse:
        if not request.result_set_name:
            raise Diagnostic(Bib1.NO_RESULT_SET_NAME_ON_SORT, "name the sorted result set")
        self._sets.check_name(request.result_set_name, replace=True)
        inputs = [self._sets.get(name) for name in dict.fromkeys(request.input_names)]
        results = await self._run(lambda: run_sort(inputs, request.keys), is_short)
        self._sets.keep(request.result_set_name, results)
        return SortResponse(len(results) if Option.RESULT_COUNT in association.options else None)

    def _delete(self, request: DeleteRequest) -> DeleteResponse:
        if request.result_set_names is None:
            self._sets.delete_all()
            return DeleteResponse()
        statuses = [(name, self._sets.delete(name)) for name in dict.fromkeys(request.result_set_names)]
        return DeleteResponse(tuple(statuses))

    def _open_databases(self, names: Sequence[str]) -> list[Database]:
        if not names:
            raise Refusal(Problem.NO_SUCH_DATABASE, "name a database")
        databases = [self._service.open_database(name, self.user) for name in dict.fromkeys(names)]
        return list(dict.fromkeys(databases))  # Two spellings may name one database.

    def _diagnose(self, error: Exception) -> Diagnostic:
        if not isinstance(error, Diagnostic | Refusal | LoginNeeded):
            self._service.log.fault(error)
        drop_tracebacks(error)
        match error:
            case Diagnostic():
                return error
            case LoginNeeded():
                return Diagnostic(Bib1.ACCESS_DENIED, f"{error}; log in as such a user")
            case Refusal(problem=Problem.NO_SUCH_RESULT_SET):
                return self._sets.diagnose_missing(error.detail)
            case Refusal(problem=Problem.NO_SUCH_DATABASE):
                return Diagnostic(Bib1.NO_SUCH_DATABASE, f"{error}{self._suggest_databases()}")
            case Refusal():
                return diagnostic_for(error)
        return Diagnostic(Bib1.PERMANENT_SYSTEM_ERROR, "internal error; the server's log has the details")

    def _suggest_databases(self) -> str:
        databases = self._service.catalogue.databases()
        names = [database.name for database in databases if may_read(self.user, database.settings)]
        return f"; use {' or '.join(names)}" if names else ""
