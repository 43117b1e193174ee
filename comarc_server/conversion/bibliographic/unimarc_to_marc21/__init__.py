"""UNIMARC to MARC 21."""
