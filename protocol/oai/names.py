"""Identifiers (2.4) and the names of sets (2.7.2). Both allow only some characters, so others are escaped."""

import re
from urllib.parse import quote, unquote

NAME = r"[A-Za-z0-9\-_.!~*'()]+"
SET_SPEC = re.compile(rf"{NAME}(:{NAME})*")

# A colon is escaped too, so that it can separate the parts of an identifier.
_IN_IDENTIFIER = "-_.!~*'();/?@&=+$,"


def write_identifier(repository: str, *parts: str) -> str:
    return ":".join(("oai", repository, *(quote(part, _IN_IDENTIFIER, errors="replace") for part in parts)))


def read_identifier(identifier: str, repository: str) -> list[str]:
    """Return the parts of one of a repository's identifiers. Any other identifier has none."""
    scheme, _, rest = identifier.partition(":")
    domain, _, local = rest.partition(":")
    is_ours = scheme == "oai" and domain.lower() == repository.lower()
    return list(map(unquote, local.split(":"))) if is_ours else []


def write_set_name(text: str) -> str:
    """Write any text as one part of a setSpec. A space becomes _, and another sign ~ with its bytes."""

    def escape(found: re.Match[str]) -> str:
        return "".join(f"~{byte:02X}" for byte in found[0].encode(errors="replace"))

    return re.sub(r"[^A-Za-z0-9\-.!*'() ]", escape, text).replace(" ", "_")


def read_set_name(name: str) -> str:
    return unquote(name.replace("_", " ").replace("~", "%"))
