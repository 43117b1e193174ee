"""The steps of arranging a record, in their order."""

from comarc_server.conversion.bibliographic.arranging import contents, hosts, series, statements, volumes
from comarc_server.conversion.bibliographic.arranging.arrangement import Arrangement
from comarc_server.conversion.bibliographic.arranging.relators import translate_relators
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import SILENCE
from comarc_server.description.bibliographic.former_codes import update_codes
from comarc_server.description.bibliographic.links import DAMAGED_LINK, is_link, read_link
from comarc_server.description.bibliographic.scripts import find_parallel_fields, read_script_code
from comarc_server.description.bibliographic.subjects import with_name_and_title
from comarc_server.description.history import RecordDates
from comarc_server.holdings.holding import Holding
from comarc_server.records.model import Field, Record
from comarc_server.settings.database import DatabaseSettings

_HIGHEST_LEVEL = "1"


def arrange(
    unimarc: Record,
    comarc: Record | None,
    dates: RecordDates,
    holdings: list[Holding],
    settings: DatabaseSettings,
    context: ConversionContext,
) -> Source:
    """Arrange a UNIMARC record. `comarc` is the record that it was made from, if any."""
    log = context.log
    if (updated := update_codes(unimarc, log.warn)) is not unimarc:
        for field in unimarc.tagged("101", "102"):
            log.recoded(field, "a")
    record = Arrangement(unimarc.leader, list(updated.fields), comarc is not None, context.links, log)
    _tie_scripts(record)
    _read_links(record)
    if record.links:
        volumes.turn_downward_links(record)
        volumes.look_up_titles(record)
        volumes.complete_volume(record)
        hosts.merge_hosts(record)
        contents.enter_contained_works(record)
        contents.move_untitled_links(record)
    if record.leader[7:9] == "m" + _HIGHEST_LEVEL and record.multipart == " " and _is_set(record, comarc):
        record.multipart = "a"
    contents.enter_named_works(record)
    series.enter_series(record)
    statements.merge_imprints(record)
    statements.tidy_notes(record)
    translate_relators(record)
    arranged = unimarc.with_fields(record.fields + [link.field for link in record.links])
    return Source(
        arranged, unimarc, comarc, record.added_entries, record.multipart, dates, holdings, settings, log
    )


def complete_title_and_series(unimarc: Record) -> Record:
    """Give a record the title and the series that it goes out with, without looking up any other."""
    record = Arrangement(unimarc.leader, list(unimarc.fields), False, None, SILENCE)
    _tie_scripts(record)
    _read_links(record)
    volumes.complete_volume(record)
    series.enter_series(record)
    kept = [field for field in unimarc.fields if field.tag not in ("200", "225")]
    return unimarc.with_fields(kept + record.tagged("200", "225"))


def _is_set(record: Arrangement, comarc: Record | None) -> bool:
    """Tell whether a record of the highest level is a set. In COMARC, the host of an article is one too."""
    extent = "".join(field.value("a") for field in record.tagged("215"))
    return comarc is None or not volumes.is_one_volume(extent)


def _tie_scripts(record: Arrangement) -> None:
    """Give each group of parallel fields its own $6, and take $6 and $7 from all others."""
    fields = record.fields
    numbers = {at: str(number) for number, group in enumerate(find_parallel_fields(fields)) for at in group}
    for at, field in enumerate(fields):
        if at in numbers:
            record.log.recoded(field, "67" if read_script_code(field) else "6")
            if field.value("7") and not read_script_code(field):
                record.log.warn(
                    f"a script code in $7 is unknown, so the letters decide: {field.value('7')[:20]}"
                )
            fields[at] = field.with_subfields([("6", numbers[at]), *field.without("67").subfields])
        elif field.value("6"):
            fields[at] = field.without("67")


def _read_links(record: Arrangement) -> None:
    fields: list[Field] = []
    for field in record.fields:
        if is_link(field):
            record.log.carried(field)
            record.links.append(link := read_link(field))
            if link.is_damaged:
                record.log.warn(DAMAGED_LINK)
        elif field.tag == "604":
            record.log.carried(field)
            fields.append(with_name_and_title(field))
        else:
            fields.append(field)
    record.fields = fields
