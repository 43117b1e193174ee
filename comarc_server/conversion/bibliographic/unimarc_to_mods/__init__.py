"""UNIMARC to MODS 3."""
