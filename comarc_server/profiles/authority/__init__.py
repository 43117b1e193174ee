"""Authority records: the headings of persons, bodies, works and subjects, with their other forms."""
