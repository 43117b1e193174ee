"""The server's processes and threads."""
