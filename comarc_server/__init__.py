"""A Z39.50 and SRU server for COMARC, UNIMARC and MARC 21 library catalogues."""

__version__ = "0.1.0"
