from comarc_server.server.http.web.clients import clients_for
from tools.reference import table

INTRODUCTION = """# Settings for library systems

For a server at `catalogue.example.org`, port 2100, with the database `Default` in UTF-8. A running server's
Connect page, at `/-/connect`, has the same settings with its own address filled in. If the database demands a
user, add the name and password where the system asks for them.

Of these programs only YAZ was run against the server; each section says what its settings rest on."""


def page():
    host = "catalogue.example.org"
    server = {"host": host, "port": 2100, "database": "Default", "url": f"http://{host}:2100/Default"}
    return "\n\n".join([INTRODUCTION, *map(section, clients_for("utf-8", title="Our catalogue", **server))])


def section(client):
    settings = table(["Setting", "Value"], [(name, f"`{value}`") for name, value in client.settings.items()])
    heading = f"## {client.name}, by {client.protocol}"
    return "\n\n".join([heading, client.where, settings, *client.notes, client.basis])
