"""MARC 21 to UNIMARC, from which COMARC, the indexes and the other formats are made."""
