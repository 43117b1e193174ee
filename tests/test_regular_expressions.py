"""Before 3.11.5, Python gives wrong matches for a possessive repeat of a group (CPython issue 106052).

Debian 12 has 3.11.2. An atomic group, `(?>(?:ab)*)`, means the same as `(?:ab)*+`, and is sound there.
"""

import re

from tests.support.requirements import ROOT

POSSESSIVE_GROUP = re.compile(r"(?<![\\(])\)(?:[*+?]|\{[0-9,]+\})\+")


def test_no_group_is_repeated_possessively():
    files = [file for package in ("comarc_server", "protocol") for file in (ROOT / package).rglob("*.py")]
    assert files
    assert [file for file in files if POSSESSIVE_GROUP.search(file.read_text(encoding="utf-8"))] == []
