"""CSV (RFC 4180), for spreadsheets. No text of a record becomes a formula."""

import csv
import re
from io import StringIO

from comarc_server.conversion.citation import Citation

_NAME_COLUMNS = ("author", "editor", "translator")
_TEXT_COLUMNS = (
    "year", "edition", "place", "publisher", "series", "series_number", "host", "volume", "issue", "pages",
    "isbn", "issn", "doi", "url", "language", "abstract",
)  # fmt: skip
# Without the byte-order mark, Excel does not read the file as UTF-8.
CSV_HEAD = "\ufeff" + ",".join(("id", "type", "title", *_NAME_COLUMNS, *_TEXT_COLUMNS, "keywords")) + "\r\n"
_FORMULA = '(?=[ "]*[=+@＝＋＠－-])'
_AT_START = re.compile(f"^{_FORMULA}")
# Where the decimal sign is a comma, a spreadsheet also starts a new cell after a semicolon.
_AFTER_SEMICOLON = re.compile(f"(?<=;){_FORMULA}")


def write_csv(citation: Citation) -> str:
    """Write one row."""
    cells = [
        citation.id,
        citation.type.csl,
        citation.title,
        *("; ".join(str(name) for name in citation.names if name.role == role) for role in _NAME_COLUMNS),
        *(getattr(citation, column) for column in _TEXT_COLUMNS),
        "; ".join(citation.keywords),
    ]
    csv.writer(row := StringIO()).writerow(
        _AFTER_SEMICOLON.sub("'", _AT_START.sub("'", cell)) for cell in cells
    )
    return row.getvalue()
