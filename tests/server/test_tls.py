"""TLS as real clients speak it, against a certificate chain, with one worker and with several."""

import re
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.certificate import write_chain
from tests.support.requirements import program
from tests.support.server import HOST, PATIENCE_SECONDS, serving, until, zoomsh

SETTINGS = '[server]\ncertificate_file = "fullchain.pem"\nkey_file = "privkey.pem"'


@pytest.fixture(scope="module", params=[1, 2], ids=["one worker", "two workers"])
def secure(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    write_chain(folder)
    with serving(folder, "--demo", "--workers", request.param, settings=SETTINGS) as server:
        yield server
        assert " fault " not in server.log()


def curl(server, path, *options):
    """It trusts only the root, so the server must send the intermediate certificate."""
    command = [program("curl", "curl"), "-sS", "--noproxy", "*", "--cacert", server.folder / "root.pem"]
    command += [*options, f"https://localhost:{server.port}{path}"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=PATIENCE_SECONDS).stdout


def trusting(server):
    return ssl.create_default_context(cafile=server.folder / "root.pem")


def shake_hands(server, context):
    plain = socket.create_connection((HOST, server.port), PATIENCE_SECONDS)
    return context.wrap_socket(plain, server_hostname="localhost")


def logged_causes(server):
    return re.findall(r' tls address=127.0.0.1 outcome=failed why="(.+)"', server.log())


@pytest.mark.parametrize("options", ["", "--no-alpn", "--http1.0", "--http1.1", "--tls-max 1.2"])
def test_curl(secure, options):
    assert "numberOfRecords>6<" in curl(secure, "/Default?query=dc.creator=cankar", *options.split())


def test_chromium(secure):
    def search(chromium):
        with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
            page = browser.new_page(ignore_https_errors=True)
            page.goto(f"https://localhost:{secure.port}/")
            page.get_by_role("searchbox").fill("AU=Cankar*")
            page.keyboard.press("Enter")
            expect(page.get_by_role("heading", level=1)).to_have_text("6 hits")
            return page.url

    with ThreadPoolExecutor(1) as thread:  # Playwright's event loop cannot start inside the reactor's
        assert thread.submit(search, program("chromium", "chromium")).result().startswith("https://")


@pytest.mark.parametrize("scheme", ["ssl:", "https://"])
def test_yaz(secure, scheme):
    assert "6 hits" in zoomsh(scheme + secure.target(), "search @attr 1=1003 cankar")


@pytest.mark.parametrize(
    ("offered", "chosen"),
    [(["h2", "http/1.1"], "http/1.1"), (["http/1.0"], "http/1.0"), (["h2"], None), (["imap"], None)],
)
def test_alpn_names_only_what_the_server_speaks(secure, offered, chosen):
    context = trusting(secure)
    context.set_alpn_protocols(offered)
    with shake_hands(secure, context) as connection:
        assert connection.selected_alpn_protocol() == chosen
        connection.sendall(b"GET /-/health HTTP/1.1\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 200")


def test_a_client_that_insists_on_http_2_is_told_what_works(secure):
    with shake_hands(secure, trusting(secure)) as connection:
        connection.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")  # RFC 9113, 3.4
        assert connection.recv(100).startswith(b"HTTP/1.1 4")


def test_the_server_gives_its_own_address_as_https(secure):
    assert 'transport="https"' in curl(secure, "/Default")
    for path in ("/", "/?q=cankar", "/-/record?id=1234", "/-/connect"):
        page = curl(secure, path)
        assert "</html>" in page
        assert "http://localhost" not in page
    assert f"https://localhost:{secure.port}/Default" in curl(secure, "/-/connect")


def test_a_client_that_does_not_trust_the_certificate_is_logged(secure):
    plain = socket.create_connection((HOST, secure.port), PATIENCE_SECONDS)
    context = ssl.create_default_context()
    # The socket stays open. Closed with data unread, it would send a reset that can overtake the alert.
    with context.wrap_socket(plain, server_hostname="localhost", do_handshake_on_connect=False) as connection:
        with pytest.raises(ssl.SSLCertVerificationError):
            connection.do_handshake()
        until(lambda: "tlsv1 alert unknown ca" in logged_causes(secure))


def test_a_client_with_no_cipher_in_common_is_logged(secure):
    context = trusting(secure)
    context.maximum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers("AES128-SHA")
    with pytest.raises(ssl.SSLError):
        shake_hands(secure, context)
    until(lambda: "no shared cipher" in logged_causes(secure))


def test_a_client_that_leaves_during_the_handshake_is_logged(secure):
    with socket.create_connection((HOST, secure.port)) as connection:
        connection.sendall(b"\x16\x03\x01")
    until(lambda: "the connection ended during the handshake" in logged_causes(secure))


def test_a_handshake_that_succeeds_is_not_logged(tmp_path):
    write_chain(tmp_path)
    with serving(tmp_path, "--demo", settings=SETTINGS) as server:
        shake_hands(server, trusting(server)).close()
        assert curl(server, "/-/health") == "ok\n"
    assert " tls " not in server.log()
