import pytest

from comarc_server.server.access.users import Users
from tests.server.in_process import Running, Stall
from tests.support.shelves import Shelf


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    Shelf(folder).load({id: f"200 0# [a]Knjiga {id}" for id in range(1, 5)})
    Users(folder).add("ana", "geslo", staff=False)
    return folder


@pytest.fixture
def with_limits(folder):
    started = []

    def start(**limits):
        started.append(Running(folder, limits))
        return started[-1]

    yield start
    for running in started:
        running.service.close()


@pytest.fixture
def stalled(monkeypatch):
    stalls = []

    def stall(running):
        stalls.append(Stall(running.service.catalogue.database("Default"), monkeypatch))
        return stalls[-1]

    yield stall
    for each in stalls:
        each.over.set()
