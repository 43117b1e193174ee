"""The shape of config/bibliographic/description.toml."""

from functools import cache, cached_property

from comarc_server.rules import RuleReader, Table, key_by_tag


class ElementRule(Table, frozen=True):
    """Where one element of the description is."""

    tags: tuple[str, ...]
    shown: str
    filed: str = ""


class NameRules(Table, frozen=True, dict=True):
    """Where the names are, by their responsibility."""

    main: tuple[str, ...]
    joint: tuple[str, ...]
    secondary: tuple[str, ...]
    filed: str
    shown: dict[str, str]

    @cached_property
    def shown_by_tag(self) -> dict[str, str]:
        return key_by_tag(self.shown)


class DescriptionRules(Table, frozen=True):
    """Where each element of the description is."""

    title: ElementRule
    responsibility: ElementRule
    imprint: ElementRule
    imprint_date: ElementRule
    address: ElementRule
    names: NameRules


def read_description_rules(rules: RuleReader) -> DescriptionRules:
    return rules.read("bibliographic/description", DescriptionRules)


@cache
def description_rules() -> DescriptionRules:
    return read_description_rules(RuleReader())
