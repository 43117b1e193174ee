"""UNIMARC to COMARC: the tables of the other direction, read backwards."""
