import ssl
from base64 import b64encode

import pytest

from comarc_server.errors import ComarcError, in_full
from comarc_server.settings.file import SettingsError
from tests.support.certificate import self_signed
from tests.support.opensearch.proxy import proxy_for
from tests.support.shelves import Shelf

PASSWORD = "črno: belo"


@pytest.fixture
def guarded(cluster, prefix, tmp_path):
    """Opens a catalogue behind TLS that wants a client certificate and a password."""
    self_signed(pem := tmp_path / "localhost.pem")
    (tmp_path / "password").write_text(f"{PASSWORD}\r\n", encoding="utf-8")
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=pem)
    tls.load_cert_chain(pem)
    tls.verify_mode = ssl.CERT_REQUIRED
    expected = f"Basic {b64encode(f'ana:{PASSWORD}'.encode()).decode()}"
    with proxy_for(cluster[0], tls) as proxy:
        proxy.answer = lambda asked: (
            asked.passed_on() if asked.headers["Authorization"] == expected else (401, {})
        )
        right = {
            "ca_file": str(pem),
            "certificate_file": str(pem),
            "user": "ana",
            "password_file": str(tmp_path / "password"),
        }
        yield lambda **wrong: Shelf(
            tmp_path, cluster.settings(prefix, addresses=[proxy.address], **right | wrong)
        )


def test_tls_with_a_client_certificate_and_a_password(guarded):
    shelf = guarded()
    shelf.load({"1": "200 0# [a]Reka"})
    assert shelf.finds("reka") == "1"


@pytest.mark.parametrize(
    ("wrong", "says"),
    [
        ({"ca_file": ""}, "certificate verify failed"),
        ({"user": "bor"}, "log-in was refused"),
        ({"user": ""}, "go together"),
        ({"password_file": "nowhere"}, "opensearch.password_file"),
        ({"ca_file": "nowhere"}, "opensearch.ca_file"),
        ({"certificate_file": "nowhere"}, "opensearch.certificate_file"),
    ],
)
def test_a_mistake_in_them_is_named(guarded, wrong, says):
    with pytest.raises(ComarcError) as failed:
        guarded(**wrong).load({"1": ""})
    assert says in in_full(failed.value)
    assert PASSWORD not in in_full(failed.value)


@pytest.mark.parametrize(
    "setting",
    [
        'addresses = ["localhost:9200"]',
        'addresses = ["http://ana:secret@localhost"]',
        'addresses = ["http://localhost:port"]',
        'prefix = "a-b"',
    ],
)
def test_a_malformed_setting_stops_start_up(tmp_path, setting):
    with pytest.raises(SettingsError, match=f"opensearch.{setting.split()[0]}"):
        Shelf(tmp_path, f"[opensearch]\n{setting}")


def test_a_later_format_is_refused_and_left_alone(cluster, shelve):
    shelf = shelve({"1": ""})
    path = f"/{shelf.prefix}-default/_doc/state"
    cluster.ask("PUT", path, later := {"state": {"format": 3}})
    with pytest.raises(ComarcError) as failed:
        Shelf(shelf.folder).load({"2": ""}, replace=True)
    assert "format version 3" in in_full(failed.value)
    assert cluster.ask("GET", path)["_source"] == later
