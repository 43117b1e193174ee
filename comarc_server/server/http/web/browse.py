"""The browse list: a stretch of one index's headings."""

from msgspec.structs import replace

from comarc_server.errors import did_you_mean
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.page import Mistake, WebPage
from comarc_server.server.http.web.summary import phrase_for

HEADINGS_A_PAGE = 25


def browse(page: WebPage) -> HttpResponse:
    """Show a page of headings. `from` is what the reader typed, and `key` is where the last page ended."""
    vocabulary = page.translator.vocabulary
    code = page.given("index").upper() or page.kind_config.browse[0]
    if code not in vocabulary.phrases:
        raise Mistake("there is no prefix %(code)s", code=code[:100] + did_you_mean(code, vocabulary.phrases))
    page.context.details["query"] = clause = f"{code}={page.given('from')}"
    scan = page.translator.scan(clause)
    size = min(HEADINGS_A_PAGE, page.database.limits.scan_terms)
    found = page.database.scan(replace(scan, key=page.given("key") or scan.key), size, size + 1)
    return page.render(
        "browse",
        code=code,
        indexes=vocabulary.phrases,
        usual=[known for known in page.kind_config.browse if known in vocabulary.phrases],
        headings=[(term, f'{code}="{phrase_for(term, code, vocabulary)}"') for term in found.after[:size]],
        earlier=found.before[0].key if found.before else "",
        later=found.after[size].key if len(found.after) > size else "",
    )
