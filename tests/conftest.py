import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from tests.support.opensearch.nodes import running
from tests.support.shelves import Shelf, shelving

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

for variable in [name for name in os.environ if name.startswith("COMARC_")]:
    del os.environ[variable]

# A shell's background job ignores Ctrl-C. Servers would inherit that, and a test could not stop them with it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption(
        "--store", choices=["embedded", "opensearch"], default="embedded", help="what holds every shelf"
    )


def pytest_ignore_collect(collection_path, config):
    is_for_a_cluster = collection_path.parts[-2:] == ("store", "opensearch")
    return (is_for_a_cluster and config.getoption("store") != "opensearch") or None


def pytest_collection_modifyitems(config, items):
    if config.getoption("store") != "embedded":
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("embedded")])
        items[:] = [item for item in items if not item.get_closest_marker("embedded")]


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """Of one node."""
    with running(tmp_path_factory.mktemp("opensearch")) as nodes:
        yield nodes


@pytest.fixture(scope="module", autouse=True)
def _store(request):
    if request.config.getoption("store") == "embedded":
        yield
        return
    Shelf.cluster = request.getfixturevalue("cluster")
    yield
    Shelf.cluster.ask("DELETE", "/*")


@pytest.fixture(scope="module")
def shelve(tmp_path_factory):
    return shelving(tmp_path_factory.mktemp("shelves"))
