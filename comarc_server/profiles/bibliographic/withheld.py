"""What the public does not see of a bibliographic record: config/bibliographic/withheld.toml."""

from comarc_server.rules import RuleReader, Table, expand_tags

EMBEDDING_TAGS = expand_tags("400-499 604")
"""The fields of COMARC and UNIMARC that may embed others, whose withheld subfields go too."""


class WithheldRules(Table, frozen=True):
    """The withheld fields and subfields: those of COMARC and UNIMARC alike, and those of COMARC alone."""

    both: list[str]
    comarc: list[str]


def read_withheld(rules: RuleReader) -> WithheldRules:
    return rules.read("bibliographic/withheld", WithheldRules)
