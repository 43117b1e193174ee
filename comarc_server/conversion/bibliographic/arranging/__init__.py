"""Putting a UNIMARC record into the structure that MARC 21, Dublin Core, MODS and ISBD all want."""
