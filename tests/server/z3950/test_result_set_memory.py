"""What result sets may hold in memory, in one session and in a whole worker."""

import pytest

from comarc_server.query.tree import SortKey
from comarc_server.server.z3950.result_sets import ResultSetMemory, ResultSets
from comarc_server.settings.server import Limits
from protocol.z3950.diagnostics import Bib1, Diagnostic

SIZE = 1000


@pytest.fixture(scope="module")
def shelf(shelve):
    return shelve({f"{id:03}": f"200 0# [a]Knjiga {SIZE - id:04}" for id in range(SIZE)})


def listed_set(shelf):
    """A set whose query lists its records, as one that names another set does."""
    return shelf.search("@set all", "pqf", sets={"all": shelf.search("knjiga")})


def test_sorted_sets_forget_their_order_before_any_is_dropped(shelf):
    sets = ResultSets(ResultSetMemory(Limits(session_bytes=60_000)))
    for name in map(str, range(10)):
        sets.keep(name, shelf.search("knjiga").sorted([SortKey("title", False)]))
        sets.get(name).hits(SIZE - 1, 1)
        sets.note_growth(name)
    assert sum(results.order_bytes for results in sets.by_name.values()) <= 30_000
    assert [sets.get(name).hits(SIZE - 1, 1)[0].id for name in sets.by_name] == ["000"] * 10


def test_a_session_loses_its_oldest_large_sets(shelf):
    sets = ResultSets(ResultSetMemory(Limits(session_bytes=400_000)))
    for name in "abcd":
        sets.keep(name, listed_set(shelf))
    assert list(sets.by_name) == ["c", "d"]
    with pytest.raises(Diagnostic) as refused:
        sets.get("a")
    assert refused.value.condition == Bib1.RESULT_SET_DELETED_BY_TARGET


def test_a_worker_takes_from_the_session_that_holds_most(shelf):
    memory = ResultSetMemory(Limits(worker_bytes=500_000))
    modest, greedy = ResultSets(memory), ResultSets(memory)
    modest.keep("small", shelf.search("knjiga"))
    for name in "abcde":
        greedy.keep(name, listed_set(shelf))
    assert (list(modest.by_name), list(greedy.by_name)) == (["small"], ["c", "d", "e"])
    modest.delete_all()
    greedy.delete_all()
    assert (memory.held_bytes, memory.sessions) == (0, set())
