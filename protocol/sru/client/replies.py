"""What a client receives: a searchRetrieve response of any version.

The records are cut out as bytes before the rest is parsed. So a record that is not well-formed, or is not in
the character set that the response declares, does not cost the others. No entity is ever expanded.
"""

import codecs
import re
from dataclasses import dataclass

from lxml import etree

from protocol.sru.diagnostics import MESSAGES

_PREFIX = rb"(?:[\w.-]{1,64}:)?"
_RECORD_DATA = re.compile(rb"<(/?)" + _PREFIX + rb"recordData(?:\s[^<>]*)?(?<!/)>")
_SURROGATE = re.compile(rb"\s*<" + _PREFIX + rb"diagnostics?[\s>]")
_DECLARATION = re.compile(rb"\s*<\?xml[^<>]*>")
_ENCODING = re.compile(rb"""\s*<\?xml[^<>]*encoding\s*=\s*["']([\w.-]+)""")
_HTML = re.compile(rb"<(?:!doctype\s+html|html[\s>])", re.IGNORECASE)
_MARKUP_REFERENCE = re.compile(rb"&(lt|gt|amp|quot|apos|#0*(?:3[489]|6[02])|#x0*(?:2[267]|3[cCeE]));")
_ENTITIES = {b"lt": b"<", b"gt": b">", b"amp": b"&", b"quot": b'"', b"apos": b"'"}
_NAMESPACES = ("http://www.loc.gov/zing/srw/", "http://docs.oasis-open.org/ns/search-ws/")
_NUMBER = re.compile(r"info:srw/diagnostic/1/([0-9]{1,4})")


class NotSru(ValueError):
    """Raised for an answer that is no SRU response. The text says what it is instead."""


@dataclass(frozen=True, slots=True)
class TargetDiagnostic:
    """Why a server did not do something."""

    number: int | None
    """The number in SRU's own list, or None for a diagnostic from another list."""
    message: str
    details: str

    def __str__(self) -> str:
        message = self.message or MESSAGES.get(self.number or 0, "")
        text = ": ".join(filter(None, (message, "" if self.details in message else self.details)))
        return f"{text} (SRU diagnostic {self.number})".lstrip() if self.number else text


@dataclass(frozen=True, slots=True)
class SearchReply:
    """A response. The positions that it states are left out, because some servers count from 0."""

    hits: int | None
    records: list[bytes | TargetDiagnostic]
    diagnostics: list[TargetDiagnostic]
    charset: str | None
    """What the XML declaration says, which may be untrue."""


def read_reply(body: bytes) -> SearchReply:
    """Read the body of an HTTP response, or raise `NotSru`."""
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        body = body.decode("utf-16", "replace").encode()
    body = body.removeprefix(codecs.BOM_UTF8)
    envelope, contents = _cut_out_records(body)
    root = _parse_envelope(envelope)
    records = [
        _read_record(contents, record.findtext("{*}recordData"))
        for record in root.iterfind("{*}records/{*}record")
    ]
    hits = re.fullmatch(r"\s*([0-9]{1,18})\s*", root.findtext("{*}numberOfRecords") or "")
    diagnostics = _read_diagnostics(root)
    if not (hits or records or diagnostics):
        raise NotSru(f"XML with the root <{etree.QName(root).localname}> and no number of records")
    declared = _ENCODING.match(body)
    return SearchReply(
        int(hits[1]) if hits else None, records, diagnostics, declared[1].decode() if declared else None
    )


def _cut_out_records(body: bytes) -> tuple[bytes, dict[str, bytes]]:
    """Return the response with a key in the place of each record, and the records by those keys."""
    envelope, contents = bytearray(), dict[str, bytes]()
    copied, start = 0, None
    for tag in _RECORD_DATA.finditer(body):
        if not tag[1]:
            start = tag.end()
        elif start is not None:
            key = str(len(contents))
            contents[key] = body[start : tag.start()]
            envelope += body[copied:start] + key.encode()
            copied, start = tag.start(), None
    return bytes(envelope) + body[copied:], contents


def _parse_envelope(envelope: bytes) -> etree._Element:
    if _HTML.search(envelope[:1000]):
        raise NotSru("an HTML page")
    if not envelope.lstrip().startswith(b"<"):
        raise NotSru("something that is not XML" if envelope.strip() else "nothing")
    if b"<!DOCTYPE" in envelope:
        raise NotSru("XML with a DTD, which is never read")
    try:
        root = _parse(envelope, recover=False)
    except etree.XMLSyntaxError as error:
        raise NotSru(f"XML that is not well-formed ({error.msg})") from None
    name = etree.QName(root)
    if not (name.namespace or "").startswith(_NAMESPACES) and name.localname != "searchRetrieveResponse":
        raise NotSru(f"XML with the root <{name.localname}>")
    return root


def _parse(xml: bytes, *, recover: bool) -> etree._Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, recover=recover)
    # Outside the records, only the words of a diagnostic could suffer from a wrong character set.
    text = _drop_declaration(xml).decode(errors="replace")
    return etree.fromstring(text.encode(), parser)


def _read_record(contents: dict[str, bytes], key: str | None) -> bytes | TargetDiagnostic:
    content = contents.get(key or "", b"").strip()
    if content.startswith(b"<![CDATA["):
        content = content[9:].removesuffix(b"]]>").replace(b"]]]]><![CDATA[>", b"]]>")
    elif content.startswith(b"&"):
        content = _MARKUP_REFERENCE.sub(_unescape, content)
    content = _drop_declaration(content).strip()
    if not _SURROGATE.match(content):
        return content
    # Its prefix may be declared further out, so the prefixes are dropped.
    bare = re.sub(rb"(</?)[\w.-]{1,64}:", rb"\1", content)
    diagnostics = _read_diagnostics(_parse(b"<record>%s</record>" % bare, recover=True))
    return diagnostics[0] if diagnostics else content


def _drop_declaration(xml: bytes) -> bytes:
    declaration = _DECLARATION.match(xml)
    return xml[declaration.end() :] if declaration else xml


def _unescape(reference: re.Match[bytes]) -> bytes:
    name = reference[1]
    return _ENTITIES.get(name) or bytes([int(name[2:], 16) if name[1:2] == b"x" else int(name[1:])])


def _read_diagnostics(root: etree._Element) -> list[TargetDiagnostic]:
    diagnostics = []
    for element in root.iter("{*}diagnostic"):
        uri, message, details = (
            (element.findtext(f"{{*}}{name}") or "").strip() for name in ("uri", "message", "details")
        )
        number = _NUMBER.fullmatch(uri)
        diagnostics.append(
            TargetDiagnostic(int(number[1]), message, details)
            if number
            else TargetDiagnostic(None, message or uri, details)
        )
    return diagnostics
