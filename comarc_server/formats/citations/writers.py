"""The writer of each citation format."""

from collections.abc import Callable

from comarc_server.conversion.citation import Citation
from comarc_server.conversion.targets import Format
from comarc_server.formats.citations.bibtex import write_bibtex
from comarc_server.formats.citations.csl import write_csl
from comarc_server.formats.citations.ris import write_ris
from comarc_server.formats.citations.table import write_csv

WRITERS: dict[Format, Callable[[Citation], str]] = {
    Format.RIS: write_ris,
    Format.BIBTEX: write_bibtex,
    Format.CSL_JSON: write_csl,
    Format.CSV: write_csv,
}
