from comarc_server.records.model import Kind
from comarc_server.server.http.web.clients import clients_for
from tools.reference import table

INTRODUCTION = """# Settings for library systems

For a server at `catalogue.example.org`, port 2100, with the databases `Default` and `Names` in UTF-8. A running server's
Connect page, at `/-/connect`, has the same settings with its own address filled in. If the database demands a
user, add the name and password where the system asks for them.

Of these programs only YAZ was run against the server; each section says what its settings rest on."""


def page():
    host = "catalogue.example.org"
    server = {"host": host, "port": 2100, "database": "Default", "url": f"http://{host}:2100/Default"}
    names = server | {"database": "Names", "url": f"http://{host}:2100/Names"}
    clients = clients_for(Kind.BIBLIOGRAPHIC, "utf-8", title="Our catalogue", **server)
    of_names = clients_for(Kind.AUTHORITY, "utf-8", title="Our names", **names)
    return "\n\n".join(
        [INTRODUCTION, *map(section, [*clients, *(one for one in of_names if len(one.kinds) == 1)])]
    )


def section(client):
    settings = table(["Setting", "Value"], [(name, f"`{value}`") for name, value in client.settings.items()])
    heading = f"## {client.name}, by {client.protocol}"
    return "\n\n".join([heading, client.where, settings, *client.notes, client.basis])
