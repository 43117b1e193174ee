from unicodedata import normalize

from hypothesis import given
from hypothesis import strategies as st

from comarc_server.records.charsets.composing import compose

ACUTE, DOT_BELOW = "\u0301", "\u0323"


@given(st.text(f"ač ệ{ACUTE}{DOT_BELOW}\u030c\u0f73\u1100\u1161", min_size=1, max_size=12))
def test_a_long_text_is_composed_as_python_does_it(text):
    long = "x" * 1000 + text
    assert compose(long) == normalize("NFC", long)


def test_a_run_of_diacritics_that_would_take_python_an_hour():
    assert compose("1" + (ACUTE + DOT_BELOW) * 300_000) == "1" + DOT_BELOW * 300_000 + ACUTE * 300_000
