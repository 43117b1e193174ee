"""The way out for records: which formats there are, the renderer that makes them, and their files."""
