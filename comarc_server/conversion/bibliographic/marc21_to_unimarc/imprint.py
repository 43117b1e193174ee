"""RDA's 264 fields as one 260, so that every UNIMARC and COMARC system finds the imprint in its 210."""

import re

from comarc_server.records.model import Field, Subfield

_PRODUCTION, _DISTRIBUTION, _MANUFACTURE, _COPYRIGHT = "0", "2", "3", "4"
_PRINTER = {"a": "e", "b": "f", "c": "g"}
_YEAR = re.compile("[0-9]{4}")


def merge_statements(statements: list[Field]) -> Field:
    """Merge the 264 fields that are in one script and describe one period."""
    by_function = {
        function: [one for one in statements if one.indicators[1] == function] for function in "0234"
    }
    published = [one for one in statements if one.indicators[1] not in by_function]
    issuers = published + by_function[_PRODUCTION] + by_function[_DISTRIBUTION]
    names: list[Subfield] = [part for one in issuers for part in one.subfields if part[0] in "ab"]
    dates = [date for one in issuers + by_function[_COPYRIGHT] for date in one.values("c")]
    printers = [
        (_PRINTER[code], text)
        for one in by_function[_MANUFACTURE]
        for code, text in one.subfields
        if code in _PRINTER
    ]
    subfields = names + ([("c", _join_dates(dates))] if dates else []) + printers
    return Field("260", statements[0].indicators[0] + " ", tuple(subfields))


def _join_dates(dates: list[str]) -> str:
    """Join the dates as ISBD does. One that only repeats a year is left out."""
    joined = dates[0]
    for date in dates[1:]:
        if not set(_YEAR.findall(date)) <= set(_YEAR.findall(joined)):
            joined = f"{joined.rstrip(' .,')}, {date}"
    return joined
