"""A Z39.50, SRU and OAI-PMH server for COMARC, UNIMARC and MARC 21 library catalogues."""

__version__ = "0.1.0"
