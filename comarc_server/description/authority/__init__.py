"""The one reading of an authority record: its headings, their relations, its dates and its numbers."""
