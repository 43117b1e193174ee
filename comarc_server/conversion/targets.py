"""The formats that a record can be converted to. This module imports nothing, so `--help` can name them."""

from enum import StrEnum


class Format(StrEnum):
    """A format by the name that `--to` takes. A MARC format has the name of its dialect."""

    COMARC = "comarc"
    UNIMARC = "unimarc"
    MARC21 = "marc21"
    DC = "dc"
    MODS = "mods"
    MADS = "mads"
    OPAC = "opac"
    ISBD = "isbd"
    RIS = "ris"
    BIBTEX = "bibtex"
    CSL_JSON = "csl-json"
    CSV = "csv"
    ORIGINAL = "original"
    """Each record as it was loaded, in its own dialect."""

    @property
    def is_citation(self) -> bool:
        return self in CITATION_FORMATS

    @property
    def is_marc(self) -> bool:
        return self in (Format.COMARC, Format.UNIMARC, Format.MARC21, Format.ORIGINAL)


CITATION_FORMATS = (Format.RIS, Format.BIBTEX, Format.CSL_JSON, Format.CSV)
