"""Bibliographic records: books, serials, articles and other things that a library describes."""
