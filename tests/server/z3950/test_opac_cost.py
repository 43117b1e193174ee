"""An OPAC record with many lendable units is never built while other clients wait."""

import pytest

from comarc_server.catalogue.scheduling import NeedsThread, run_within_budget
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.holdings.issue_ranges import IssueRange
from comarc_server.server.z3950.record_syntax import FIXED, RecordSyntax
from protocol.z3950.names import Syntax

OPAC = RecordSyntax(Syntax.OPAC, FIXED[Syntax.OPAC])
OPAC_XML = RecordSyntax(Syntax.XML, OutputFormat(Format.OPAC, Serialization.XML))
MARC21 = RecordSyntax(Syntax.USMARC, FIXED[Syntax.USMARC])


@pytest.fixture(scope="module")
def hits(shelve):
    shelf = shelve(
        {"1": "200 1# [a]Zvon | 997 01 [f]1 [m]1-12", "2": "200 1# [a]Zvon | 997 01 [f]2 [m]1-5000"}
    )
    found = {hit.id: hit for hit in shelf.search("zvon")}
    MARC21.render(found["1"])  # The first use of a database's renderer always needs a thread.
    return found


@pytest.mark.parametrize("syntax", [OPAC, OPAC_XML])
def test_many_units_need_a_thread_before_any_is_made(hits, syntax, monkeypatch):
    monkeypatch.delattr(IssueRange, "expand")
    with pytest.raises(NeedsThread):
        run_within_budget(lambda: syntax.render(hits["2"]))


@pytest.mark.parametrize("syntax", [OPAC, OPAC_XML])
def test_the_units_of_a_page_add_up(hits, syntax):
    assert b"1,12" in run_within_budget(lambda: syntax.render(hits["1"]))
    with pytest.raises(NeedsThread):
        run_within_budget(lambda: [syntax.render(hits["1"]) for _ in range(50)])


def test_a_format_that_lists_no_units_needs_no_thread(hits):
    assert b"1-5000" in run_within_budget(lambda: MARC21.render(hits["2"]))
