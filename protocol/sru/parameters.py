"""A request's parameters, as they come in a URL or a form. One that is empty counts as not given."""

from collections.abc import Callable, Iterator, Mapping
from urllib.parse import unquote_to_bytes

from protocol.sru.diagnostics import UNSUPPORTED_VALUE, Diagnostic

Parameters = Mapping[str, str]

_LARGEST = 10**18


def read_pairs(form: bytes, decode: Callable[[bytes], str]) -> Iterator[tuple[str, str]]:
    """Yield each name with its value."""
    for pair in form.replace(b"+", b" ").split(b"&"):
        if pair:
            name, _, value = pair.partition(b"=")
            yield unquote_to_bytes(name).decode("latin-1"), decode(unquote_to_bytes(value))


def read_form(form: bytes, decode: Callable[[bytes], str]) -> dict[str, str]:
    """Read the parameters. Of one that is repeated, the first counts."""
    parameters: dict[str, str] = {}
    for name, value in read_pairs(form, decode):
        parameters.setdefault(name, value)
    return parameters


def whole_number(text: str, name: str, least: int) -> int:
    digits = text.strip()
    if digits.isascii() and digits.isdigit():
        digits = digits.lstrip("0") or "0"
        number = int(digits) if len(digits) <= 18 else _LARGEST
        if number >= least:
            return number
    raise Diagnostic(UNSUPPORTED_VALUE, name, f"{name} takes a whole number from {least} up")


def number_of(parameters: Parameters, name: str, default: int, least: int) -> int:
    text = parameters.get(name)
    return whole_number(text, name, least) if text else default
