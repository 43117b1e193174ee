"""Authority records. UNIMARC/A is the way between COMARC/A and MARC 21."""
