"""Writing line text, laid out as YAZ prints it: `200 0  $a Na klancu $f Ivan Cankar`.

What would be misread is written as a name in braces, as in MarcEdit's files: `{dollar}`.
"""

import re

from comarc_server.records.model import Field, Record

_CHARACTERS = {
    "blank": " ",
    "bsol": "\\",
    "dollar": "$",
    "lcub": "{",
    "lowbar": "_",
    "lsqb": "[",
    "num": "#",
    "rcub": "}",
    "rsqb": "]",
}
_NAMES = {character: f"{{{name}}}" for name, character in _CHARACTERS.items()}
_MNEMONIC = re.compile(rf"\{{({'|'.join(_CHARACTERS)})\}}")

# A line that opens like this needs no `LDR` before it.
BARE_LEADER = re.compile(r"(?:[0-9]{5}| {5})[0-9a-z ][a-z][ -~]{3}22")

_IN_VALUE = rf"\$|\A | \Z|(?={_MNEMONIC.pattern})\{{|[\x00-\x1f]"
_MISREAD_IN_VALUE = re.compile(_IN_VALUE)
_MISREAD_IN_CONTROL_FIELD = re.compile(rf"\[|{_IN_VALUE}")
_MISREAD_IN_INDICATORS = re.compile(r"[#\\_$\[{]")


def write_lines(record: Record) -> str:
    """Write the leader, if there is one, and a line for each field. Each line ends in a line feed."""
    label = "" if BARE_LEADER.match(record.leader) else "LDR "
    lines = [label + record.leader] if record.leader else []
    lines += map(_write_line, record.fields)
    return "\n".join(lines) + "\n"


def read_mnemonics(text: str) -> str:
    """Replace each name in braces with its character."""
    return _MNEMONIC.sub(lambda found: _CHARACTERS[found[1]], text) if "{" in text else text


def _write_line(field: Field) -> str:
    if field.data is not None:
        return f"{field.tag} {_MISREAD_IN_CONTROL_FIELD.sub(_write_mnemonic, field.data)}"
    subfields = [
        f"${code} {_MISREAD_IN_VALUE.sub(_write_mnemonic, value)}" for code, value in field.subfields
    ]
    return " ".join([field.tag, _MISREAD_IN_INDICATORS.sub(_write_mnemonic, field.indicators), *subfields])


def _write_mnemonic(found: re.Match[str]) -> str:
    return _NAMES.get(found[0], "\ufffd")
