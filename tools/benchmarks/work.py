"""The kinds of request that are timed. No term is used twice, so a cache of answers is no help."""

import random
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tools.benchmarks.zoom import Connection

UNIMARC = {"preferredRecordSyntax": "unimarc"}


class Work(NamedTuple):
    name: str
    query: Callable
    """From a book to a query that finds it."""
    ask: Callable = Connection.search
    options: dict = UNIMARC
    is_sru: bool = False
    reconnects: bool = False
    in_mean: bool = True

    def connection(self, port):
        return Connection(f"{'http://' * self.is_sru}127.0.0.1:{port}/Default", **self.options)

    def run(self, port, queries):
        """The seconds that each took, and the answers."""
        seconds, answers = [], []
        connection = None if self.reconnects else self.connection(port)
        for query in queries:
            started = time.perf_counter()
            asking = connection or self.connection(port)
            answers.append(self.ask(asking, query))
            if self.reconnects:
                asking.close()
            seconds.append(time.perf_counter() - started)
        if connection:
            connection.close()
        return seconds, answers


def isbn(book):
    return f"@attr 1=7 {book.isbn}"


def title_word(book):
    return f"@attr 1=4 {book.title[-1]}"


ISBN = Work("ISBN", isbn)
TITLE_AND_AUTHOR = Work(
    "Title and author", lambda book: f"@and @attr 1=4 {book.title[0]} @attr 1=1003 {book.surname}"
)
WORK = [
    ISBN,
    Work("Title word", title_word),
    TITLE_AND_AUTHOR,
    Work("Title phrase", lambda book: f'@attr 1=4 @attr 4=1 "{book.title[0]} {book.title[1]}"'),
    Work("Truncated author", lambda book: f"@attr 1=1003 @attr 5=1 {book.surname[:5]}"),
    Work("Scan, 20 titles", lambda book: f"@attr 1=4 @attr 4=1 @attr 6=3 {book.title[1]}", Connection.scan, {"number": 20}),
    Work("New connection, ISBN", isbn, reconnects=True),
    Work("SRU title word, MARCXML", lambda book: f"dc.title={book.title[-1]}", options={"sru": "get", "schema": "marcxml"}, is_sru=True),
    Work("Title word, MARC 21", title_word, options={"preferredRecordSyntax": "usmarc"}, in_mean=False),
    Work("Title word, sorted by title", title_word, lambda connection, query: connection.search(query, "1=4 <"), in_mean=False),
    Work("Title word, 10 author facets", title_word, partial(Connection.search, facet_record="zebra::facet::Author:p:10"), UNIMARC | {"facets": "@attr 1=Author @attr 3=10"}, in_mean=False),
]  # fmt: skip


class Queries:
    """Deals out queries that have not been asked yet.

    Each kind's are drawn at once and shuffled, or the first round would get all the common words.
    """

    def __init__(self, books):
        self._books = books
        self._asked = set()

    def take(self, work, count):
        fresh = dict.fromkeys(query for book in self._books if (query := work.query(book)) not in self._asked)
        taken = list(fresh)[:count]
        assert len(taken) == count, f"too few records for {count} new queries of the kind {work.name}"
        self._asked.update(taken)
        random.Random(3).shuffle(taken)
        return taken
