"""A link is followed only to a record that the asker may read."""

import pytest

from comarc_server.formats.output import find_output_format

RECORDS = {
    "book": "010 ## [a]978-0-306-40615-7 | 200 1# [a]Zaupni zbornik | 700 #1 [a]Skrivnik",
    "serial": "001 ## [a]n [b]a [c]s | 011 ## [e]0317-8471 | 200 1# [a]Zaupni vestnik",
    "chapter": "001 ## [a]n [b]a [c]a [d]2 | 200 1# [a]Javno poglavje | 464 #1 [1]book",
    "article": "001 ## [a]n [b]a [c]a [d]2 | 011 ## [a]0317-8471 | 200 1# [a]Javno pismo",
}


def shown(shelve, underlying, view, query, *, staff):
    settings = f"""
        [databases.Default]
        readers = "{underlying}"
        [databases.View]
        view_of = "Default"
        view_query = "{query}"
        readers = "{view}"
    """
    hits = shelve(RECORDS, settings).beside("View").search("javno", staff=staff)
    formats = map(find_output_format, ("unimarc", "marc21", "dc", "mods", "isbd"))
    return b"".join(hit.render(output_format) for output_format in formats for hit in hits).decode()


@pytest.mark.parametrize(("underlying", "view"), [("staff", "public"), ("user", "public"), ("staff", "user")])
def test_a_host_outside_a_more_open_view_is_not_shown(shelve, underlying, view):
    text = shown(shelve, underlying, view, "javno", staff=False)
    assert "Javno poglavje" in text
    assert [word for word in ("Zaupni", "Skrivnik", "40615") if word in text] == []


@pytest.mark.parametrize(
    ("underlying", "query", "staff"),
    [("public", "javno", False), ("staff", "javno", True), ("staff", "javno OR zaupni", False)],
)
def test_a_host_that_the_asker_may_read_is(shelve, underlying, query, staff):
    text = shown(shelve, underlying, "public", query, staff=staff)
    assert "Zaupni zbornik" in text
    assert "Zaupni vestnik" in text
