"""Which certificates of an OpenSearch cluster are trusted. A stand-in answers, so no cluster is needed."""

import ssl

import pytest

from comarc_server.errors import ComarcError
from comarc_server.settings.opensearch import OpenSearchSettings
from comarc_server.settings.server import Limits
from tests.support.certificate import Certificate
from tests.support.opensearch.proxy import proxy_for

pytest.importorskip("opensearchpy")

from comarc_server.store.opensearch.cluster import Cluster

AUTHORITY = Certificate("Test root", is_authority=True, key_usage=False)


@pytest.fixture(autouse=True)
def _defaults_of_python_3_13(monkeypatch):
    create_default_context = ssl.create_default_context

    def create_strict_context(**options):
        context = create_default_context(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", create_strict_context)


def ask_node_with(certificate, folder):
    (folder / "root.pem").write_bytes(AUTHORITY.pem)
    (folder / "node.pem").write_bytes(certificate.pem + certificate.key_pem)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(folder / "node.pem")
    with proxy_for(None, tls) as node:
        node.answer = lambda _: (200, {"status": "green"})
        settings = OpenSearchSettings(addresses=(node.address,), ca_file=str(folder / "root.pem"))
        return Cluster(settings, Limits()).ask("GET", "_cluster/health")


def test_an_authority_without_key_usage_is_trusted(tmp_path):
    assert ask_node_with(Certificate("localhost", AUTHORITY), tmp_path) == {"status": "green"}


@pytest.mark.parametrize(
    "certificate",
    [Certificate("elsewhere", AUTHORITY), Certificate("localhost", Certificate("Other", is_authority=True))],
    ids=["another name", "another authority"],
)
def test_the_name_and_the_authority_are_still_checked(tmp_path, certificate):
    with pytest.raises(ComarcError, match="certificate verify failed"):
        ask_node_with(certificate, tmp_path)
