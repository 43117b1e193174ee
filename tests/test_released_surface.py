"""What was released keeps working: every fact in released_surface.toml must still hold."""

import tomllib
from pathlib import Path

import pytest

from tests.support.surface.declared import list_api, list_commands, list_settings
from tests.support.surface.served import observe_server

RELEASED = tomllib.loads(Path(__file__).with_name("released_surface.toml").read_text(encoding="utf-8"))


def find_lost(section, present):
    released = {(subject, fact) for subject, facts in RELEASED[section].items() for fact in facts}
    return [f"{subject}: {fact}" for subject, fact in sorted(released - set(present))]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    return observe_server(tmp_path_factory.mktemp("surface"))


@pytest.mark.parametrize(
    ("section", "list_present"), [("commands", list_commands), ("settings", list_settings), ("api", list_api)]
)
def test_the_code_declares_all_that_was_released(section, list_present):
    assert find_lost(section, list_present()) == []


@pytest.mark.parametrize("section", ["routes", "log", "metrics"])
def test_a_server_shows_all_that_was_released(served, section):
    assert find_lost(section, served[section]) == []
