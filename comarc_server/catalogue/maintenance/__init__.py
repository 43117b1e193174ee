"""What a librarian does to a catalogue besides loading it. Each task is safe beside a running server."""
