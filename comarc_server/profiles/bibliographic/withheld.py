"""What the public does not see of a bibliographic record: config/bibliographic/withheld.toml."""

from comarc_server.rules import RuleReader, Table, expand_tags

EMBEDDING_TAGS = expand_tags("400-499 604")
"""The fields of COMARC and UNIMARC that may embed others, whose withheld subfields go too."""


class WithheldInMarc21(Table, frozen=True):
    """What is withheld of a MARC 21 record."""

    subfields: list[str]
    local: str
    private_by_indicator: list[str]


class WithheldRules(Table, frozen=True):
    """What is withheld in COMARC and UNIMARC alike, in COMARC alone, and in MARC 21."""

    both: list[str]
    comarc: list[str]
    marc21: WithheldInMarc21


def read_withheld(rules: RuleReader) -> WithheldRules:
    return rules.read("bibliographic/withheld", WithheldRules)
