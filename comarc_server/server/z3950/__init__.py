"""Z39.50 over the catalogue."""
