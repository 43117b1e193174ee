"""A page of records, for Present or to ride on a Search response, within the sizes of 3.3.1."""

from collections.abc import Sequence

from comarc_server.catalogue.results import Hit, ResultSet
from comarc_server.catalogue.scheduling import Deadline
from comarc_server.query.refusal import Refusal
from comarc_server.records.iso2709 import RecordTooLong
from comarc_server.server.service import Service
from comarc_server.server.z3950.association import Association
from comarc_server.server.z3950.record_syntax import form_for
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.names import PresentStatus
from protocol.z3950.requests import Composition
from protocol.z3950.responses import PresentResponse, Record, Surrogate

# No fewer than the protocol adds, so that a whole message keeps within its size.
MESSAGE_OVERHEAD, RECORD_OVERHEAD = 64, 48


class PresentBuilder:
    def __init__(
        self, service: Service, association: Association, results: ResultSet, composition: Composition
    ) -> None:
        self._service = service
        self._association = association
        self._results = results
        self._forms = {
            part.database: form_for(
                composition, part.database, association.record_charset(part.database.settings)
            )
            for part in results.parts
        }

    def of(self, ranges: Sequence[tuple[int, int]], *, piggyback: bool = False) -> PresentResponse:
        """A range that runs past the end of the set gives the records that there are."""
        stretches, is_whole = self._stretches(ranges)
        wanted, results = sum(map(len, stretches)), self._results
        output_format = self._forms[results.parts[0].database].output_format
        hits = [hit for each in stretches for hit in results.hits(each.start, len(each), output_format)]
        records = self._fitting(hits, alone=wanted == 1 and not piggyback)
        status = PresentStatus.SUCCESS if is_whole else PresentStatus.CUT_BY_TARGET
        sent = [index for each in stretches for index in each][: len(records)]
        following = sent[-1] + 2 if sent else ranges[0][0]
        return PresentResponse(
            records,
            following if 0 < following <= len(results) else 0,
            PresentStatus.CUT_BY_MESSAGE_SIZE if len(records) < wanted else status,
        )

    def _stretches(self, ranges: Sequence[tuple[int, int]]) -> tuple[list[range], bool]:
        """Counted from 0; and whether `page_records` left room for them all."""
        size, room, stretches = len(self._results), self._service.limits.page_records, []
        for first, count in ranges:
            if count < 0 or (count and not 1 <= first <= size):
                has = f"has records 1 to {size}" if size else "is empty"
                raise Diagnostic(Bib1.PRESENT_OUT_OF_RANGE, f"{first}+{count}: the result set {has}")
            asked = range(first - 1, min(first - 1 + count, size))
            if asked and room:
                stretches.append(asked[:room])
            if len(asked) > room:
                return stretches, False
            room -= len(asked)
        return stretches, True

    def _fitting(self, hits: list[Hit | None], *, alone: bool) -> list[Record | Surrogate]:
        deadline = Deadline(self._service.limits.query_seconds)
        room = self._association.message_size - MESSAGE_OVERHEAD
        records: list[Record | Surrogate] = []
        for hit in hits:
            deadline.checkpoint()
            record = self._record(hit, alone=alone)
            size = len(record.octets if isinstance(record, Record) else record.diagnostic.addinfo)
            room -= size + len(record.database) + RECORD_OVERHEAD
            if room < 0 and records:
                break
            records.append(record)
        return records

    def _record(self, hit: Hit | None, *, alone: bool) -> Record | Surrogate:
        if hit is None:
            gone = Diagnostic(
                Bib1.RECORD_DELETED, "the record was removed long after the search; search again"
            )
            return Surrogate(self._results.parts[0].database.name, gone)
        name, form = hit.database.name, self._forms[hit.database]
        try:
            return Record(name, form.syntax, self._within_sizes(form.of(hit), alone=alone))
        except Diagnostic as diagnostic:
            return Surrogate(name, diagnostic)
        except RecordTooLong as error:
            return Surrogate(name, Diagnostic(Bib1.EXCEEDS_EXCEPTIONAL_RECORD_SIZE, str(error)))
        except Refusal:
            raise
        except Exception as error:  # one record must not cost the page
            self._service.log.fault(error)
            return Surrogate(
                name, Diagnostic(Bib1.SYSTEM_ERROR_IN_PRESENTING, "the record could not be converted")
            )

    def _within_sizes(self, octets: bytes, *, alone: bool) -> bytes:
        size, granted = len(octets), self._association
        if size > granted.record_size:
            excess = f"the record has {size} bytes, and the exceptional record size is {granted.record_size}"
            raise Diagnostic(Bib1.EXCEEDS_EXCEPTIONAL_RECORD_SIZE, excess)
        if size > granted.message_size and not alone:
            excess = f"the record has {size} bytes, and the preferred message size is {granted.message_size}"
            raise Diagnostic(Bib1.EXCEEDS_PREFERRED_MESSAGE_SIZE, f"{excess}; ask for it alone")
        return octets
