"""`serve` as a process: what it prints, TLS, workers, the log, and stopping."""

import json
import os
import re
import signal
import socket
import ssl
import struct
import subprocess
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.request import urlopen

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from comarc_server.rules import CONFIG
from tests.support.requirements import COMARC_SERVER, program, shared
from tests.support.server import HOST, PATIENCE_SECONDS, serving, until, zoomsh
from tests.support.z3950 import Origin, diagnostic, init, present, records, search, type_1

CYRILLIC_BOOK = "ID=77\n001 ## [a]n  [b]a  [c]m  [d]0\n200 0# [a]Сеобе\n"


def write_certificate(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "localhost")])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    pem = serialization.Encoding.PEM
    (folder / "certificate.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )


def tried(banner):
    """What each line under "Try:" prints, when pasted into a shell."""
    program("yaz-client", "yaz"), program("curl", "curl")
    lines = [line for line in banner.splitlines() if "yaz-client" in line or "curl" in line]
    return [
        subprocess.run(line, shell=True, capture_output=True, text=True, timeout=PATIENCE_SECONDS).stdout
        for line in lines
    ]


def metric(server, name):
    with urlopen(f"{server.url}/-/metrics") as response:
        return float(re.search(rf"^{name} (\S+)", response.read().decode(), re.MULTILINE)[1])


def refusal_to_start(folder, *arguments, settings=""):
    (folder / "other.toml").write_text(settings)
    command = [COMARC_SERVER, "serve", "--port", "0", "--config", "other.toml", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    return done.stderr


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secure")
    write_certificate(folder)
    (folder / "book.txt").write_text(CYRILLIC_BOOK)
    settings = (
        '[server]\ncertificate_file = "certificate.pem"\nkey_file = "key.pem"\nlog = "json"\ndump = true'
    )
    with serving(folder, "book.txt", settings=settings) as server:
        yield server


def test_the_demo_prints_lines_that_work_and_leaves_nothing_behind(tmp_path):
    command, scratch = [COMARC_SERVER, "serve", "--demo", "--port", "0"], {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | scratch, stdout=subprocess.PIPE, text=True
    ) as demo:
        try:
            z3950, sru = tried("".join(demo.stdout.readline() for _ in range(8)))
        finally:
            demo.send_signal(signal.SIGINT)
    assert "\n245 " in z3950
    assert 'tag="245"' in sru
    assert (demo.returncode, list(tmp_path.iterdir())) == (0, [])


def test_the_lines_find_a_record_also_when_no_title_is_in_plain_letters(secure):
    assert ["Сеобе" in output for output in tried(secure.banner)] == [True, True]


def test_real_records_by_issn_title_and_subject(tmp_path):
    with serving(tmp_path, shared("records/sciences-po-serials.mrc")) as server:
        assert all("245" in output for output in tried(server.banner))
        forms = [("unimarc", "F", "\n200 "), ("usmarc", "F", "\n245 "), ("xml", "dc", "<dc:title")]
        for query in ("@attr 1=8 0035-2950", '@attr 1=4 "science politique"', "@attr 1=21 periodiques"):
            for syntax, elements, expected in forms:
                options = {"preferredRecordSyntax": syntax, "elementSetName": elements}
                assert expected in server.zoomsh(f"search {query}", "show 0 1", **options)


@pytest.mark.parametrize("scheme", ["tcp:", "ssl:", "http://", "https://"])
def test_one_port_has_every_door_with_and_without_tls(secure, scheme):
    assert "Сеобе" in zoomsh(scheme + secure.target(), "search seobe", "show 0 1")


def test_tls_presents_the_certificate(secure):
    served = ssl.get_server_certificate((HOST, secure.port))
    assert served == (secure.folder / "certificate.pem").read_text()


def test_the_log_has_a_line_a_request_and_never_a_password(secure):
    secure.command("user", "add", "ana", stdin="zelo-tajno\n")
    with Origin(secure.port) as origin:
        origin.ask(init("ana", "zelo-tajno"))
        origin.ask(search("seobe\nforged line", "logged"))
    until(lambda: '"set": "logged"' in secure.log())
    lines = [json.loads(line) for line in secure.log().splitlines() if line.startswith("{")]
    [line] = [line for line in lines if line.get("set") == "logged"]
    assert (line["event"], line["operation"], line["user"], line["hits"]) == ("z3950", "search", "ana", 0)
    assert any("searchResponse" in line.get("response", "") for line in lines)
    assert "zelo-tajno" not in secure.log()
    assert "\nforged" not in secure.log()


def test_a_removed_user_is_shut_out_of_a_running_server(secure):
    secure.command("user", "add", "bor", stdin="geslo\n")
    with Origin(secure.port) as origin:
        assert origin.ask(init("bor", "geslo"))["result"]
        secure.command("user", "remove", "bor")
        assert until(lambda: origin.ask(search("seobe")).get("closeReason")) == 5
    with Origin(secure.port) as origin:
        assert diagnostic(origin.ask(init("bor", "geslo")))[0] == 1011


def test_a_client_that_does_not_read_loses_nothing(secure):
    with Origin(secure.port) as hoarder, Origin(secure.port) as other:
        hoarder.ask(init())
        hoarder.ask(search(type_1("77", use=12)))
        padding = b"x" * 50_000  # comes back with each answer, until the buffers between us are full
        hoarder.socket.settimeout(0.5)
        with pytest.raises(TimeoutError):  # noqa: PT012
            for sent in range(5000):
                hoarder.socket.sendall(present(referenceId=b"%d " % sent + padding))
        assert other.ask(init())["result"]
        hoarder.socket.settimeout(PATIENCE_SECONDS)
        assert [int(hoarder.receive()["referenceId"].split()[0]) for _ in range(sent)] == list(range(sent))


def test_a_connection_that_is_reset_behind_a_request_is_let_go(secure):
    with Origin(secure.port) as origin:
        origin.ask(init())
        secure.process.send_signal(signal.SIGSTOP)  # so that it finds the request and the reset together
        origin.socket.sendall(search("seobe")[:9])
        origin.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    secure.process.send_signal(signal.SIGCONT)
    until(lambda: metric(secure, "comarc_connections") == 1)  # the one that asks
    assert '"limit": "request_seconds"' not in secure.log()


def test_an_empty_catalogue_is_served_until_records_come(tmp_path):
    (tmp_path / "book.txt").write_text(CYRILLIC_BOOK)
    with serving(tmp_path) as server, Origin(server.port) as origin:
        assert "no records yet" in server.banner
        origin.ask(init())
        assert diagnostic(origin.ask(search("seobe")))[0] == 235
        server.command("load", tmp_path / "book.txt")
        assert len(records(origin.ask(search("seobe", smallSetUpperBound=1)))) == 1
        with pytest.raises(ssl.SSLError):
            ssl.get_server_certificate((HOST, server.port))
        server.process.terminate()
        assert (origin.receive()["closeReason"], origin.receive()) == (1, None)
        origin.socket.close()
        assert server.process.wait(PATIENCE_SECONDS) == 0


def test_workers_share_limits_and_metrics_and_are_replaced(tmp_path):
    def workers():
        children = Path(f"/proc/{server.process.pid}/task/{server.process.pid}/children")
        if not children.exists():
            pytest.skip("needs Linux's /proc")
        return {
            int(pid)
            for pid in children.read_text().split()
            if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes()
            and os.getpriority(os.PRIO_PROCESS, int(pid)) < 19  # That one is the maintenance process.
        }

    settings = "limits.connections = 12"
    with (
        serving(tmp_path, "--demo", "--workers", 2, settings=settings) as server,
        ExitStack() as stack,
    ):
        origins = [stack.enter_context(Origin(server.port)) for _ in range(12)]
        assert all(origin.ask(init())["result"] for origin in origins)
        with Origin(server.port) as one_too_many:
            assert diagnostic(one_too_many.ask(init()))[0] == 1018
        stack.close()
        until(lambda: server.zoomsh("search cankar").endswith("hits\n"))
        assert metric(server, r'comarc_requests_total\{door="z3950",operation="init",outcome="ok"\}') == 13
        until(lambda: len(workers()) == 2)
        victim, _ = workers()
        os.kill(victim, signal.SIGKILL)
        until(lambda: "outcome=replaced" in server.log())
        assert all(server.zoomsh("search cankar").endswith("hits\n") for _ in range(8))
        remaining = workers()
        server.process.terminate()
        assert server.process.wait(PATIENCE_SECONDS) == 0
        assert [Path(f"/proc/{pid}").exists() for pid in remaining] == [False, False]


def test_a_port_in_use(tmp_path):
    with socket.create_server((HOST, 0)) as taken:
        assert "it is in use" in refusal_to_start(tmp_path, "--port", taken.getsockname()[1], "--workers", 2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('[server]\ncertificate_file = "none.pem"', "none.pem: No such file"),
        ('[server]\ncertificate_file = "certificate.pem"', "is not this certificate's unencrypted PEM key"),
        ('[database]\ndefault_schema = "marcxm"', "did you mean marcxml"),
    ],
)
def test_a_mistake_in_the_settings_stops_start_up(tmp_path, settings, message):
    write_certificate(tmp_path)
    assert message in refusal_to_start(tmp_path, settings=settings)


def test_the_demo_is_never_loaded_over_real_records(secure):
    assert "has records that the demo's could replace" in refusal_to_start(
        secure.folder, "--demo", "--data", "data"
    )


def test_the_example_settings_serve(tmp_path):
    example = (CONFIG / "example-settings.toml").read_text(encoding="utf-8")
    with serving(
        tmp_path, "--demo", "--workers", 1, settings=re.sub(r"(?m)^data = .*", "", example)
    ) as server:
        assert "syntax=USmarc" in server.zoomsh("search cankar", "show 0 1", database="marc8")
