"""Responses (3.2 and 4). `write_response` wraps what the other functions write."""

import time
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from protocol.oai.errors import Code, OaiError
from protocol.oai.requests import TOKEN, Request
from protocol.sru.markup import DECLARATION, element, escape

NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_TOKEN_SECONDS = 365 * 24 * 3600
"""Tokens never expire. Some validators want a date all the same, so a year is promised."""


class Identity(NamedTuple):
    """What Identify says of a repository."""

    name: str
    base_url: str
    admin_email: str
    earliest: int
    domain: str
    sample_identifier: str


class MetadataFormat(NamedTuple):
    """A format that records can be harvested in."""

    prefix: str
    namespace: str
    schema: str


class Header(NamedTuple):
    """What identifies one item, and says when it last changed."""

    identifier: str
    datestamp: int
    set_specs: Iterable[str]
    is_deleted: bool


def write_response(date: float, base_url: str, request: Request | None, content: bytes | OaiError) -> bytes:
    """Write a whole response. After badVerb or badArgument it must not repeat the arguments."""
    is_malformed = isinstance(content, OaiError) and content.code in (Code.BAD_VERB, Code.BAD_ARGUMENT)
    arguments = {"verb": request.verb, **request.arguments} if request and not is_malformed else {}
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in arguments.items())
    head = (
        f"{DECLARATION}<OAI-PMH{_declare(NAMESPACE, f'{NAMESPACE}OAI-PMH.xsd', is_default=True)}>\n"
        f"{element('responseDate', write_date(int(date)))}\n"
        f"<request{attributes}>{escape(base_url)}</request>\n"
    )
    if isinstance(content, OaiError):
        return f'{head}<error code="{content.code}">{escape(str(content))}</error>\n</OAI-PMH>\n'.encode()
    verb = arguments["verb"]
    return b"".join((f"{head}<{verb}>\n".encode(), content, f"</{verb}>\n</OAI-PMH>\n".encode()))


def write_identify(identity: Identity) -> bytes:
    facts = {
        "repositoryName": identity.name,
        "baseURL": identity.base_url,
        "protocolVersion": "2.0",
        "adminEmail": identity.admin_email,
        "earliestDatestamp": write_date(identity.earliest),
        "deletedRecord": "persistent",
        "granularity": "YYYY-MM-DDThh:mm:ssZ",
        "compression": "gzip",
    }
    scheme = {
        "scheme": "oai",
        "repositoryIdentifier": identity.domain,
        "delimiter": ":",
        "sampleIdentifier": identity.sample_identifier,
    }
    declared = _declare(f"{NAMESPACE}oai-identifier", f"{NAMESPACE}oai-identifier.xsd", is_default=True)
    description = (
        f"<description><oai-identifier{declared}>{_write_all(scheme)}</oai-identifier></description>"
    )
    return f"{_write_all(facts)}\n{description}\n".encode()


def write_formats(formats: Iterable[MetadataFormat]) -> bytes:
    facts = (
        {"metadataPrefix": one.prefix, "schema": one.schema, "metadataNamespace": one.namespace}
        for one in formats
    )
    return "".join(f"<metadataFormat>{_write_all(one)}</metadataFormat>\n" for one in facts).encode()


def write_sets(names: dict[str, str]) -> bytes:
    """Write sets, which are given as their setSpecs with their names."""
    facts = ({"setSpec": spec, "setName": name} for spec, name in names.items())
    return "".join(f"<set>{_write_all(one)}</set>\n" for one in facts).encode()


def write_header(header: Header) -> bytes:
    status = ' status="deleted"' if header.is_deleted else ""
    sets = "".join([f"<setSpec>{spec}</setSpec>" for spec in header.set_specs])
    return (
        f"<header{status}><identifier>{escape(header.identifier)}</identifier>"
        f"<datestamp>{write_date(header.datestamp)}</datestamp>{sets}</header>\n"
    ).encode()


def write_record(header: Header, metadata: bytes, format: MetadataFormat) -> bytes:
    """Write a record. Its root names its own schema, since harvesters cut records out as text."""
    if header.is_deleted:
        return b"<record>%b</record>\n" % write_header(header)
    root, _, rest = metadata.partition(b">")
    declared = _declare(format.namespace, format.schema).encode()
    return b"<record>%b<metadata>%b%b>%b</metadata></record>\n" % (write_header(header), root, declared, rest)


def write_resumption(token: str, cursor: int, date: float) -> bytes:
    """Write what ends a page. A list of one page has no token, and the last of several an empty one."""
    if not token:
        return f'<{TOKEN} cursor="{cursor}"/>\n'.encode() if cursor else b""
    expires = write_date(int(date) + _TOKEN_SECONDS)
    return f'<{TOKEN} expirationDate="{expires}" cursor="{cursor}">{token}</{TOKEN}>\n'.encode()


@lru_cache(maxsize=64)
def write_date(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def _write_all(facts: dict[str, str]) -> str:
    return "".join(element(name, text) for name, text in facts.items())


def _declare(namespace: str, schema: str, *, is_default: bool = False) -> str:
    default = f' xmlns="{namespace}"' if is_default else ""
    return f'{default} xmlns:xsi="{_XSI}" xsi:schemaLocation="{namespace} {schema}"'
