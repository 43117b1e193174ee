"""Targets on loopback: other people's servers, and mocks that misbehave."""

import socket
import socketserver
import subprocess
import threading
from contextlib import contextmanager, suppress

import pymarc

from protocol.z3950.asn1.ber import Splitter
from protocol.z3950.decode import PDU
from tests.support.requirements import program
from tests.support.server import HOST, until

USMARC, BIB1_DIAGNOSTICS = "1.2.840.10003.5.10", "1.2.840.10003.4.1"


@contextmanager
def yaz_server(folder, name, package, *arguments):
    """Run one of YAZ's servers, which logs to `folder / "log"`. Yield its address."""
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex((HOST, port)) == 0

    command = [
        program(name, package),
        *arguments,
        "-T",
        "-l",
        "log",
        "-v",
        "flush,request",
        f"tcp:{HOST}:{port}",
    ]
    with subprocess.Popen(command, cwd=folder) as process:
        try:
            until(is_listening)
            yield f"{HOST}:{port}"
        finally:
            process.kill()


@contextmanager
def mock_server(converse):
    """Call `converse` with each connection. Yield the address."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError):
                converse(self.request)

    with socketserver.ThreadingTCPServer((HOST, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"{HOST}:{server.server_address[1]}"
        finally:
            server.shutdown()


def book(number, title=None, encoding="utf-8"):
    """A MARC 21 record in ISO 2709, written by pymarc. Its leader says UTF-8, whatever it is in."""
    record = pymarc.Record(to_unicode=False, leader="00000nam a2200000 i 4500")
    text = (title or f"Book {number}").encode(encoding)
    record.add_field(
        pymarc.RawField("001", data=str(number).encode()),
        pymarc.RawField("245", pymarc.Indicators("0", "0"), [pymarc.Subfield("a", text)]),
    )
    return record.as_marc()


def diagnostic(condition):
    return {"diagnosticSetId": BIB1_DIAGNOSTICS, "condition": condition, "addinfo": ("v2Addinfo", b"")}


class Z3950Mock:
    """Serves these records for any search. A number among them is a surrogate diagnostic.

    A subclass changes an answer. An answer of None hangs up.
    """

    def __init__(self, *records):
        self.records, self.requests = records, []

    def __call__(self, connection):
        splitter = Splitter(1 << 20)
        while received := connection.recv(1 << 16):
            splitter.feed(received)
            while message := splitter.next_message():
                name, request = PDU.decode(message, 64)
                self.requests.append((name, request))
                answer = name != "close" and getattr(self, name.removesuffix("Request"))(request)
                if not answer:
                    return
                connection.sendall(answer if isinstance(answer, bytes) else PDU.encode(answer))

    def asked(self, name):
        return [request for found, request in self.requests if found == f"{name}Request"]

    def init(self, _request, **changes):
        sizes = {"preferredMessageSize": 0, "exceptionalRecordSize": 0}
        return "initResponse", {
            "protocolVersion": {0, 1, 2},
            "options": {0, 1},
            "result": True,
        } | sizes | changes

    def search(self, _request, **changes):
        counts = {"resultCount": len(self.records), "numberOfRecordsReturned": 0, "nextResultSetPosition": 1}
        return "searchResponse", counts | {"searchStatus": True} | changes

    def present(self, request):
        page = self.records[request["resultSetStartPoint"] - 1 :][: request["numberOfRecordsRequested"]]
        return self.send(("responseRecords", [{"record": self.wrap(record)} for record in page]))

    def refuse(self, condition):
        return self.send(("nonSurrogateDiagnostic", diagnostic(condition)))

    def send(self, records):
        counts = {"numberOfRecordsReturned": 0, "nextResultSetPosition": 0, "presentStatus": 0}
        return "presentResponse", counts | {"records": records}

    def wrap(self, record):
        if isinstance(record, int):
            return "surrogateDiagnostic", ("defaultFormat", diagnostic(record))
        return "retrievalRecord", {"direct_reference": USMARC, "encoding": ("octet_aligned", record)}
