import re

from hypothesis import given
from hypothesis import strategies as st

from comarc_server.records.readers.segments import cut_segments


@given(st.lists(st.text("ab<>", max_size=6).map(str.encode), max_size=8), st.integers(1, 8))
def test_blocks_of_any_size_are_cut_as_the_whole_would_be(blocks, limit):
    whole = b"".join(blocks)
    parts = re.split(b"(<>+)", whole)
    expected = [
        (
            len(b"".join(parts[:n])),
            parts[n] if len(parts[n]) <= limit else None,
            b"".join(parts[n + 1 : n + 2]),
        )
        for n in range(0, len(parts), 2)
    ]
    assert list(cut_segments(blocks, re.compile(b"<>+"), limit)) == expected
