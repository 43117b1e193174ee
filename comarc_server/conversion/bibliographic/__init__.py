"""Conversions of bibliographic records. UNIMARC is the middle step: every other target is made from it."""
