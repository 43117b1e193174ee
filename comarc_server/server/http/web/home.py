"""The first page: what the database holds, and searches to click."""

import re
from contextlib import suppress

from comarc_server.query.refusal import Refusal
from comarc_server.query.tree import EVERYTHING, Search
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.config import Example
from comarc_server.server.http.web.page import WebPage

_RECORDS_TO_CHOOSE_FROM = 20
_WORD = re.compile(r"[^\W\d_]{4,}")


def home(page: WebPage) -> HttpResponse:
    everything = page.database.search(Search(EVERYTHING, staff=page.context.staff))
    summaries = [
        page.database.profile.kind.summarize(hit.record)
        for hit in everything.hits(0, _RECORDS_TO_CHOOSE_FROM)
        if hit
    ]
    samples = [
        {"word": _word(summary.title).lower(), "surname": _word(summary.author), "year": summary.year}
        for summary in summaries
    ]
    sample = max(samples, key=lambda sample: sum(map(bool, sample.values())), default={})
    examples = _examples(page, {name: value for name, value in sample.items() if value})
    return page.render(
        "home", records=len(everything), changed=page.database.last_changed(), examples=examples
    )


def _word(text: str) -> str:
    return found[0] if (found := _WORD.search(text)) else ""


def _examples(page: WebPage, sample: dict[str, str]) -> list[Example]:
    examples = []
    for example in page.kind_config.examples:
        with suppress(KeyError, Refusal):  # the sample, or the database's indexes, lack what it needs
            query = example.query.format_map(sample)
            if len(page.database.search(page.translator.search(query))):
                examples.append(Example(query, example.meaning))
    return examples
