import pytest

from tools.reference import NAMES, path_of, text_of


@pytest.mark.parametrize("name", NAMES)
def test_page_is_current(name):
    assert path_of(name).read_text(encoding="utf-8") == text_of(name), "stale: run `make docs`"
