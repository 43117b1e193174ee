"""Building XML from record text, which may hold characters that XML cannot."""

import re
from functools import lru_cache

from lxml import etree

Element = etree._Element

DC_WRAPPER = "info:srw/schema/1/dc-schema"
DC_ELEMENTS = "http://purl.org/dc/elements/1.1/"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, path: str, text: str = "", namespace: str | None = None) -> Element:
    """Add the elements of a path such as `role/roleTerm type=code`, and give the last its text.

    They are in their parent's namespace unless another is named.
    """
    prefix = f"{{{namespace}}}" if namespace else str(parent.tag)[: str(parent.tag).find("}") + 1]
    for name, attributes in _parse_path(path):
        parent = etree.SubElement(parent, prefix + name, attributes)
    if text:
        parent.text = _NOT_XML.sub("\ufffd", text)
    return parent


def add_text(parent: Element, path: str, text: str, namespace: str | None = None) -> None:
    """Add an element, unless its text is empty."""
    if text:
        add(parent, path, text, namespace)


def text_element(name: str, text: str) -> bytes:
    return serialize_element(add(etree.Element("parent"), name, text))


def read_text(root: Element) -> str:
    """Return all the text in an element, that of its attributes too."""
    return " ".join(f"{element.text or ''} {' '.join(map(str, element.values()))}" for element in root.iter())


def serialize_element(root: Element) -> bytes:
    return etree.tostring(root, encoding="utf-8", xml_declaration=False)


@lru_cache(maxsize=512)
def _parse_path(path: str) -> list[tuple[str, dict[str, str]]]:
    steps = []
    for step in path.split("/"):
        name, *attributes = step.split()
        pairs = (attribute.partition("=") for attribute in attributes)
        steps.append((name, {key: value.replace("_", " ") for key, _, value in pairs}))
    return steps
