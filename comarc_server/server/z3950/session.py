"""One Z-association: who the client is, its result sets, and the answer to each request.

The handlers raise, and `answer` alone turns that into a diagnostic.
"""

from collections.abc import Sequence

from twisted.internet.defer import CancelledError

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.results import ResultSet
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.server.access.logins import LoginRefused, TooManyFailedLogins, is_staff, may_read
from comarc_server.server.access.users import User
from comarc_server.server.service import Service
from comarc_server.server.z3950.association import Association
from comarc_server.server.z3950.diagnostics import diagnostic_for
from comarc_server.server.z3950.present import PresentBuilder
from comarc_server.server.z3950.result_sets import ResultSets
from comarc_server.server.z3950.scan import check_scan, scan
from comarc_server.server.z3950.search import facets, in_order, run_search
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


class Session:
    def __init__(self, service: Service, address: str, refusal: str | None) -> None:
        """`refusal` says why the server has no room for it."""
        self.user: User | None = None
        self.association: Association | None = None
        self._service = service
        self._address = address
        self._refusal = refusal
        self._sets = ResultSets(service.limits.result_sets)

    async def answer(self, request: Request, *, is_short: bool) -> Response | None:
        """A short request is first tried on the reactor."""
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
            output = (
                request.result_set_name if isinstance(request, SortRequest | UnsupportedRequest) else None
            )
            return Failure(request.operation, self._diagnostic(error), output in self._sets.by_name)

    async def _handle(self, request: Request, association: Association, is_short: bool) -> Response | None:
        run, address = self._service.run, self._address
        match request:
            case SearchRequest(result_set_name=name):
                self._sets.check_name(name, replace=request.replace)
                try:
                    results, response = await run(
                        lambda: self._search(request, association), address, cheap=is_short
                    )
                except Exception:
                    self._sets.delete(name)  # 3.2.2.1.3: a failed search replaces its set too
                    raise
                self._sets.keep(name, results)
                return response
            case PresentRequest():
                page = PresentBuilder(
                    self._service, association, self._sets.named(request.result_set_name), request.composition
                )
                return await run(lambda: page.of(request.ranges), address, cheap=is_short)
            case ScanRequest():
                check_scan(request, self._service.limits.scan_terms)
                databases, staff = self._databases(request.database_names), is_staff(self.user)
                return await run(
                    lambda: scan(request, databases, association, staff=staff), address, cheap=is_short
                )
            case SortRequest():
                return await self._sort(request, association, is_short)
            case DeleteRequest():
                return self._delete(request)
            case UnsupportedRequest():
                if request.operation is Operation.SEARCH and request.result_set_name is not None:
                    self._sets.delete(request.result_set_name)
                raise request.diagnostic
        return None

    async def _init(self, request: InitRequest) -> InitResponse:
        """A second Init starts the association afresh, as it does on YAZ's servers."""
        self.association = Association.proposed_by(request, self._service.limits.response_bytes)
        self.user, self._sets = None, ResultSets(self._service.limits.result_sets)
        try:
            if self._refusal:
                raise Diagnostic(Bib1.OUT_OF_RESOURCES, self._refusal)
            if request.versions.isdisjoint((1, 2, 3)):
                raise Diagnostic(Bib1.MALFORMED_APDU, "use protocol version 2 or 3")
            if request.credentials:
                self.user = await self._log_in(request.credentials)
        except Diagnostic as refusal:
            return self.association.response(refusal)
        return self.association.response()

    async def _log_in(self, credentials: Credentials) -> User:
        try:
            return await self._service.log_in(credentials.user, credentials.password, self._address)
        except TooManyFailedLogins as error:
            raise Diagnostic(Bib1.BLOCKED_ADDRESS, str(error)) from None
        except LoginRefused as error:
            raise Diagnostic(Bib1.BAD_USER_OR_PASSWORD, str(error)) from None

    def _search(self, request: SearchRequest, association: Association) -> tuple[ResultSet, SearchResponse]:
        databases, staff = self._databases(request.database_names), is_staff(self.user)
        results = run_search(request.query, databases, self._sets.by_name, association, staff=staff)
        counted = facets(results, request.facets, association) if request.facets else ()
        hits = len(results)
        return results, SearchResponse(hits, self._piggyback(request, results, hits, association), counted)

    def _piggyback(
        self, request: SearchRequest, results: ResultSet, hits: int, association: Association
    ) -> PresentResponse | Diagnostic | None:
        count, composition = request.piggyback(hits)
        if not count:
            return None
        try:
            page = PresentBuilder(self._service, association, results, composition)
            return page.of([(1, count)], piggyback=True)
        except (Diagnostic, Refusal) as error:
            return self._diagnostic(error)

    async def _sort(self, request: SortRequest, association: Association, is_short: bool) -> SortResponse:
        if not request.result_set_name:
            raise Diagnostic(Bib1.NO_RESULT_SET_NAME_ON_SORT, "name the sorted result set")
        self._sets.check_name(request.result_set_name, replace=True)
        inputs = [self._sets.named(name) for name in dict.fromkeys(request.input_names)]
        results = await self._service.run(
            lambda: in_order(inputs, request.keys), self._address, cheap=is_short
        )
        self._sets.keep(request.result_set_name, results)
        return SortResponse(len(results) if Option.RESULT_COUNT in association.options else None)

    def _delete(self, request: DeleteRequest) -> DeleteResponse:
        if request.result_set_names is None:
            self._sets.by_name.clear()
            return DeleteResponse()
        return DeleteResponse(
            tuple((name, self._sets.delete(name)) for name in dict.fromkeys(request.result_set_names))
        )

    def _databases(self, names: Sequence[str]) -> list[Database]:
        if not names:
            raise Refusal(Problem.NO_SUCH_DATABASE, "name a database")
        databases = list(dict.fromkeys(map(self._service.catalogue.database, dict.fromkeys(names))))
        for database in databases:
            if not may_read(self.user, database.settings):
                who = "a staff user" if database.settings.readers == "staff" else "a user"
                raise Diagnostic(Bib1.ACCESS_DENIED, f"{database.name}: log in as {who}")
        return databases

    def _diagnostic(self, error: Exception) -> Diagnostic:
        match error:
            case Diagnostic():
                return error
            case Refusal(problem=Problem.NO_SUCH_RESULT_SET):
                return self._sets.missing(error.detail)
            case Refusal(problem=Problem.NO_SUCH_DATABASE):
                names = [
                    each.name
                    for each in self._service.catalogue.databases()
                    if may_read(self.user, each.settings)
                ]
                return Diagnostic(
                    Bib1.NO_SUCH_DATABASE, f"{error}; use {' or '.join(names)}" if names else str(error)
                )
            case Refusal():
                return diagnostic_for(error)
        self._service.log.fault(error)
        return Diagnostic(Bib1.PERMANENT_SYSTEM_ERROR, "internal error; the server's log has the details")
