"""A page of records, for a Present or a Search response, within the sizes of 3.3.1."""

from collections.abc import Sequence

from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.results import ResultSet
from comarc_server.catalogue.scheduling import Deadline
from comarc_server.query.refusal import Refusal
from comarc_server.records.iso2709 import RecordTooLong
from comarc_server.server.faults import drop_tracebacks, panics_as_errors
from comarc_server.server.service import Service
from comarc_server.server.z3950.association import Association
from comarc_server.server.z3950.record_syntax import choose_syntax
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.names import PresentStatus
from protocol.z3950.requests import Composition
from protocol.z3950.responses import PresentResponse, Record, Surrogate

# These are at least the bytes that the protocol adds, so that a whole message keeps within its size.
MESSAGE_OVERHEAD, RECORD_OVERHEAD = 64, 48


class PresentBuilder:
    """Builds one page of a result set, in the syntax and the sizes that the client asked for."""

    def __init__(
        self, service: Service, association: Association, results: ResultSet, composition: Composition
    ) -> None:
        self._service = service
        self._association = association
        self._results = results
        self._syntaxes = {
            part.database: choose_syntax(
                composition, part.database, association.record_charset(part.database.settings)
            )
            for part in results.parts
        }

    def build(self, ranges: Sequence[tuple[int, int]], *, piggyback: bool = False) -> PresentResponse:
        """Build the page. A range that runs past the end of the set gives the records that there are."""
        spans, is_whole = self._clip(ranges)
        wanted, results = sum(map(len, spans)), self._results
        output_format = self._syntaxes[results.parts[0].database].output_format
        hits = [hit for each in spans for hit in results.hits(each.start, len(each), output_format)]
        records = self._fill_message(hits, alone=wanted == 1 and not piggyback)
        if len(records) < wanted:
            status = PresentStatus.CUT_BY_MESSAGE_SIZE
        else:
            status = PresentStatus.SUCCESS if is_whole else PresentStatus.CUT_BY_TARGET
        sent = [index for each in spans for index in each][: len(records)]
        following = sent[-1] + 2 if sent else ranges[0][0]
        return PresentResponse(records, following if 0 < following <= len(results) else 0, status)

    def _clip(self, ranges: Sequence[tuple[int, int]]) -> tuple[list[range], bool]:
        """Return the positions to send, from 0, and whether `page_records` left room for them all."""
        size, room, spans = len(self._results), self._service.limits.page_records, []
        for first, count in ranges:
            if count < 0 or (count and not 1 <= first <= size):
                has = f"has records 1 to {size}" if size else "is empty"
                raise Diagnostic(Bib1.PRESENT_OUT_OF_RANGE, f"{first}+{count}: the result set {has}")
            asked = range(first - 1, min(first - 1 + count, size))
            if asked and room:
                spans.append(asked[:room])
            if len(asked) > room:
                return spans, False
            room -= len(asked)
        return spans, True

    def _fill_message(self, hits: list[Hit | None], *, alone: bool) -> list[Record | Surrogate]:
        deadline = Deadline(self._service.limits.query_seconds)
        room = self._association.message_size - MESSAGE_OVERHEAD
        records: list[Record | Surrogate] = []
        for hit in hits:
            deadline.checkpoint()
            record = self._render(hit, alone=alone)
            size = len(record.octets if isinstance(record, Record) else record.diagnostic.addinfo)
            room -= size + len(record.database) + RECORD_OVERHEAD
            if room < 0 and records:
                break
            records.append(record)
        return records

    def _render(self, hit: Hit | None, *, alone: bool) -> Record | Surrogate:
        if hit is None:
            gone = Diagnostic(
                Bib1.RECORD_DELETED, "the record was removed long after the search; search again"
            )
            return Surrogate(self._results.parts[0].database.name, gone)
        name, chosen = hit.database.name, self._syntaxes[hit.database]
        try:
            with panics_as_errors:
                octets = chosen.render(hit)
            self._check_size(len(octets), alone=alone)
            return Record(name, chosen.syntax, octets)
        except Diagnostic as diagnostic:
            drop_tracebacks(diagnostic)
            return Surrogate(name, diagnostic)
        except RecordTooLong as error:
            return Surrogate(name, Diagnostic(Bib1.EXCEEDS_EXCEPTIONAL_RECORD_SIZE, str(error)))
        except Refusal:
            raise
        except Exception as error:  # One bad record must not lose the page.
            self._service.log.fault(error)
            return Surrogate(
                name, Diagnostic(Bib1.SYSTEM_ERROR_IN_PRESENTING, "the record could not be converted")
            )

    def _check_size(self, size: int, *, alone: bool) -> None:
        granted = self._association
        if size > granted.record_size:
            excess = f"the record has {size} bytes, and the exceptional record size is {granted.record_size}"
            raise Diagnostic(Bib1.EXCEEDS_EXCEPTIONAL_RECORD_SIZE, excess)
        if size > granted.message_size and not alone:
            excess = f"the record has {size} bytes, and the preferred message size is {granted.message_size}"
            raise Diagnostic(Bib1.EXCEEDS_PREFERRED_MESSAGE_SIZE, f"{excess}; ask for it alone")
