"""The shape of config/bibliographic/description.toml."""

import re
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


class NumberingWords(Table, frozen=True):
    """The captions of a numbering, in many languages."""

    volume: str
    issue: str
    part: str
    pages: str
    ordinals: str


class FormerCodes(Table, frozen=True, dict=True):
    """What tells today's country and language from a code of Yugoslavia's time."""

    countries: tuple[str, ...]
    regions: dict[str, str]
    languages: dict[str, str]
    places: dict[str, str]

    @cached_property
    def area_by_place(self) -> dict[str, str]:
        return {place: area for area, places in self.places.items() for place in places.split(", ")}

    @cached_property
    def place_pattern(self) -> re.Pattern[str]:
        """It allows the ending of `u Beogradu`."""
        return re.compile(rf"\b({'|'.join(self.area_by_place)})[uу]?\b")


class DescriptionRules(Table, frozen=True):
    """Where each element of the description is."""

    title: ElementRule
    responsibility: ElementRule
    imprint: ElementRule
    imprint_date: ElementRule
    address: ElementRule
    names: NameRules
    placeholder: str
    distributor: str
    numbering: NumberingWords
    former: FormerCodes


def read_description_rules(rules: RuleReader) -> DescriptionRules:
    return rules.read("bibliographic/description", DescriptionRules)


@cache
def description_rules() -> DescriptionRules:
    return read_description_rules(RuleReader())
