import pytest

from tests.fetching.targets import yaz_server


@pytest.fixture(scope="module")
def ztest_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("ztest")


@pytest.fixture(scope="module")
def ztest(ztest_folder):
    """YAZ's test server. A number as the term is the number of hits."""
    with yaz_server(ztest_folder, "yaz-ztest", "yaz") as address:
        yield address


@pytest.fixture
def named(tmp_path):
    """Write the settings of a target called `there`, and return the file."""

    def write(address, settings=""):
        path = tmp_path / "settings.toml"
        path.write_text(
            f'data = "data"\n[targets.there]\naddress = "{address}"\n{settings}', encoding="utf-8"
        )
        return path

    return write
