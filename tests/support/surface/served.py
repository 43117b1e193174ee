"""The part of the surface that a running server shows: routes, the log and metrics."""

import ast
import json
import ssl
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

import comarc_server
from tests.support.server import HOST, PATIENCE_SECONDS, serving, until
from tests.support.z3950 import Origin, init

SEARCH = "operation=searchRetrieve&query=cankar"
REQUESTS = [
    "GET /", "HEAD /", "GET /?q=cankar", "GET /?login", "GET /robots.txt", "GET /-/style.css",
    "GET /-/record?id=1234", "GET /-/download?id=1234&format=marc21&as=iso2709",
    "GET /-/bibliography?q=cankar", "GET /-/bibliography?q=cankar&as=text", "GET /-/browse?index=AU&from=Cankar",
    "GET /-/indexes", "GET /-/connect", "GET /-/health", "GET /-/metrics",
    "GET /Default", f"GET /Default?{SEARCH}", f"GET /?{SEARCH}", f"POST /Default?{SEARCH}",
    "GET /Default?operation=scan&scanClause=dc.title%3Dna", "GET /Default?operation=searchRetrieve&query=(",
    "OPTIONS /Default", "PUT /Default",
]  # fmt: skip
Z3950_COMMANDS = ["find cankar", "show 1", "scan @attr 1=4 na", "sort 1=4 <", "delete 1", "find @attr 1=99999 a", "close"]  # fmt: skip
# These need a fault, a stuck reader or a long wait, so their calls are looked up in the source.
RARE_EVENTS = ("fault", "log", "renditions", "worker")


def observe_server(folder):
    """Use a server in every way that it logs or counts, and return the facts of each section."""
    settings = 'server.log = "json"\nserver.dump = true\nlimits.request_bytes = 10000'
    with serving(folder, "--demo", settings=settings) as server:
        routes = [fact for request in REQUESTS for fact in _describe_route(server, request)]
        server.yaz_client(*Z3950_COMMANDS)
        _provoke_events(server)
        metrics = _ask(server, "GET /-/metrics")[1].decode()
    return {
        "routes": routes,
        "log": sorted([*_list_logged(server.log()), *_list_rare_events()]),
        "metrics": sorted(_list_metrics(metrics)),
    }


def _ask(server, request):
    method, address = request.split()
    body = None
    if method == "POST":
        address, body = address.split("?")
    with closing(HTTPConnection(HOST, server.port, timeout=PATIENCE_SECONDS)) as connection:
        headers = {"Content-Type": "application/x-www-form-urlencoded"} if body else {}
        connection.request(method, address, body, headers)
        response = connection.getresponse()
        return response, response.read()


def _describe_route(server, request):
    response, _ = _ask(server, request)
    yield request, f"status {response.status}"
    if response.status == 200:
        yield request, response.headers.get_content_type()


def _provoke_events(server):
    server.command("user", "add", "ana", stdin="geslo\n")
    with Origin(server.port) as origin:
        origin.ask(init("ana", "geslo"))
    with Origin(server.port) as origin, suppress(ConnectionError):
        origin.ask(init(referenceId=bytes(20_000)))
    with suppress(OSError, ssl.SSLError):
        ssl.get_server_certificate((HOST, server.port))
    (server.folder / "data" / "users.json").write_text("[{")
    with suppress(AssertionError):  # the comparison names the missing event
        until(lambda: '"warning"' in server.log())


def _list_logged(log):
    for line in log.splitlines():
        if line.startswith("{"):
            entry = json.loads(line)
            subject = " ".join(filter(None, [entry["event"], entry.get("operation")]))
            yield from ((subject, field) for field in entry if field not in ("time", "event"))
            yield from (("every event", field) for field in entry if field in ("time", "event"))


def _list_rare_events():
    for path in Path(comarc_server.__file__).parent.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_bytes())):
            match call:
                case ast.Call(args=[ast.Constant(event), ast.Dict(keys)]) if event in RARE_EVENTS:
                    yield from ((event, key.value) for key in keys if isinstance(key, ast.Constant))
                case ast.Call(args=[ast.Constant(event)]) if event in RARE_EVENTS:
                    yield from ((event, keyword.arg) for keyword in call.keywords if keyword.arg)


def _list_metrics(text):
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            yield sample.name, family.type
            yield from ((sample.name, f"{label}={value}") for label, value in sample.labels.items())
