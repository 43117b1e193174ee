"""The OPAC record syntax: a MARC record with its holdings and their circulation data."""

from comarc_server.catalogue.hits import Hit
from comarc_server.formats.output import Format, OutputFormat
from comarc_server.holdings.holding import Circulation, Holding
from comarc_server.records.charsets.codecs import encode
from protocol.z3950.asn1.codec import Codec
from protocol.z3950.asn1.externals import OPACRecord
from protocol.z3950.external import Value, with_octets
from protocol.z3950.names import Syntax

OPAC_RECORD = Codec(OPACRecord)


def encode_opac(hit: Hit, output_format: OutputFormat) -> bytes:
    renderer = hit.database.renderer(staff=hit.staff)
    opac = renderer.opac(
        hit.stored.record, hit.history, brief=output_format.brief, charset=output_format.charset
    )
    syntax = Syntax.UNIMARC if opac.format is Format.UNIMARC else Syntax.USMARC
    holdings = [("holdingsAndCirc", _holding(each, output_format.charset)) for each in opac.holdings]
    return OPAC_RECORD.encode(
        {"bibliographicRecord": with_octets(syntax, opac.record), "holdingsData": holdings or None}
    )


def _holding(holding: Holding, charset: str) -> Value:
    circulation = [_circulation(each, charset) for each in holding.circulations]
    return {"circulationData": circulation or None} | _strings(
        charset,
        receiptAcqStatus=holding.receipt_acq_status,
        generalRetention=holding.general_retention,
        completeness=holding.completeness,
        dateOfReport=holding.date_of_report,
        nucCode=holding.nuc_code,
        localLocation=holding.local_location,
        shelvingLocation=holding.shelving_location,
        callNumber=holding.call_number,
        copyNumber=holding.copy_number,
        publicNote=holding.public_note,
        reproductionNote=holding.reproduction_note,
        enumAndChron=holding.enum_and_chron,
    )


def _circulation(unit: Circulation, charset: str) -> Value:
    return {"availableNow": unit.available_now, "renewable": unit.renewable, "onHold": False} | _strings(
        charset, restrictions=unit.restrictions, itemId=unit.item_id, enumAndChron=unit.enum_and_chron
    )


def _strings(charset: str, **texts: str) -> Value:
    return {name: encode(text, charset) for name, text in texts.items() if text}
