"""A harvester that reads the protocol's XML, and keeps its own copy of a catalogue."""

from types import SimpleNamespace
from urllib.parse import unquote

from lxml import etree

from comarc_server.server.http.oai.handler import run_verb

OAI = {"o": "http://www.openarchives.org/OAI/2.0/"}


def ask(shelf, warnings=None, **arguments):
    """One response, with no server in between. `from_` is `from`."""
    log = SimpleNamespace(write=lambda _, **fields: warnings.append(fields["why"]))
    context = SimpleNamespace(service=SimpleNamespace(settings=shelf.catalogue.settings, log=log), details={})
    pairs = [(name.rstrip("_"), str(value)) for name, value in arguments.items() if value]
    return etree.fromstring(run_verb(context, shelf.database, "http://127.0.0.1/-/oai", pairs))


def text(root, path):
    return root.xpath(f"string({path})", namespaces=OAI)


def error_of(root):
    return text(root, "o:error/@code")


def id_of(header):
    return unquote(text(header, "o:identifier").rpartition(":")[2])


def pages(shelf, verb="ListIdentifiers", metadataPrefix="oai_dc", **arguments):  # noqa: N803
    page = ask(shelf, verb=verb, metadataPrefix=metadataPrefix, **arguments)
    yield page
    while token := text(page, "//o:resumptionToken"):
        page = ask(shelf, arguments.get("warnings"), verb=verb, resumptionToken=token)
        yield page


def headers(shelf, **arguments):
    return [header for page in pages(shelf, **arguments) for header in page.iterfind(".//o:header", OAI)]


def listed(shelf, **arguments):
    """The ids in their order, with a minus before each deleted one."""
    return " ".join(
        "-" * (one.get("status") == "deleted") + id_of(one) for one in headers(shelf, **arguments)
    )


class Harvester:
    """Asks for the changes since its last harvest began, one page at a time."""

    def __init__(self, shelf):
        self.shelf, self.records = shelf, {}
        self._since = self._began = self._token = ""

    def fetch_page(self):
        """Return whether the harvest has more pages."""
        if self._token:
            page = ask(self.shelf, verb="ListRecords", resumptionToken=self._token)
        else:
            page = ask(self.shelf, verb="ListRecords", metadataPrefix="marc21", from_=self._since)
            self._began = text(page, "o:responseDate")
        assert error_of(page) in ("", "noRecordsMatch")
        for header, *metadata in page.iterfind("*/o:record", OAI):
            if header.get("status") == "deleted":
                self.records.pop(id_of(header), None)
            else:
                self.records[id_of(header)] = "|".join(metadata[0].itertext())
        self._token = text(page, "//o:resumptionToken")
        self._since = self._since if self._token else self._began
        return bool(self._token)

    def finish(self):
        while self.fetch_page():
            pass
