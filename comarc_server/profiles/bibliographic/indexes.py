"""The indexes of bibliographic records: config/bibliographic/indexes.toml, and what that cannot state.

The special rules are those that COBISS's table of indexes gives in footnotes.
"""

from comarc_server.description.bibliographic.dates import list_years
from comarc_server.description.bibliographic.elements import Description
from comarc_server.description.bibliographic.tables import read_description_rules
from comarc_server.holdings.copies import HOLDINGS_TAGS, SUMMARY, counts_as_holdings
from comarc_server.holdings.elements import parse_elements
from comarc_server.indexing.alphabet import Alphabet, make_natural_key
from comarc_server.indexing.profile import IndexProfile, RecordFact
from comarc_server.indexing.special_rules import COMMON_RULES, SpecialRule
from comarc_server.indexing.table import IndexRoles, IndexTable
from comarc_server.records.model import Field, Record
from comarc_server.records.typology import read_typologies
from comarc_server.rules import RuleReader
from comarc_server.settings.database import DatabaseSettings

_ROLES = IndexRoles(
    id="ID", deleted=("RS", "d"), issn=("SP", "SF"), limit="LIMIT", year="PY", default_order="year"
)
_SORT_KEYS = ("title", "author", "year", "id")


class BibliographicIndexes(IndexProfile):
    """How the COMARC view of a bibliographic record is indexed and sorted."""

    def __init__(self, settings: DatabaseSettings, rules: RuleReader) -> None:
        self._settings = settings
        self._typologies = read_typologies(rules)
        self._description_rules = read_description_rules(rules)
        special_rules: dict[str, SpecialRule] = {
            "years": lambda _, field: list_years(field),
            "typology": self._label_typologies,
            "scheme": _prefix_scheme,
            "elements": _split_elements,
            "call-number": _list_call_number_forms,
            "departments": self._find_departments,
        }
        facts = {
            "held": RecordFact(self._read_held, HOLDINGS_TAGS),
            "imprint_year": RecordFact(
                self._read_imprint_year, ("100", *self._description_rules.imprint_date.tags)
            ),
        }
        super().__init__(
            IndexTable(settings, rules, folder="bibliographic", roles=_ROLES, sort_keys=_SORT_KEYS),
            rules=COMMON_RULES | special_rules,
            facts=facts,
            language_subfield="101a",
        )

    def sort_values(self, view: Record, alphabet: Alphabet) -> dict[str, str]:
        described = Description(view, self._description_rules)
        return {
            "title": alphabet.sort_key(described.filing_title),
            "author": alphabet.sort_key(described.filing_name),
            "year": described.year,
            "id": make_natural_key(view.id),
        }

    def _read_held(self, view: Record) -> str:
        """Return `1` if the record has holdings. A 998 counts, since a library gets one only with a copy."""
        if view.field(SUMMARY):
            return "1"
        held = (counts_as_holdings(field, self._settings.holdings) for field in view.tagged(*HOLDINGS_TAGS))
        return "1" if any(held) else ""

    def _read_imprint_year(self, view: Record) -> str:
        """Return the record's year if only the imprint has it."""
        described = Description(view, self._description_rules)
        return "" if described.coded_dates.first.isdigit() else described.year

    def _label_typologies(self, codes: list[str], _: Field) -> list[str]:
        return [label for code in codes for label in self._typologies.get(code.strip(), ())]

    def _find_departments(self, texts: list[str], _: Field) -> list[str]:
        departments = self._settings.departments
        if not departments:
            return []
        found = {parts.get("l") or parts.get("E") for parts in map(parse_elements, texts)}
        return [name for name, sublocations in departments.items() if found.intersection(sublocations)]


def _prefix_scheme(classes: list[str], field: Field) -> list[str]:
    scheme = (field.value("2").split() or ["---"])[0]
    return [f"{scheme} {number}" for number in classes]


def _split_elements(texts: list[str], _: Field) -> list[str]:
    return [code + value for text in texts for code, value in parse_elements(text).items()]


def _list_call_number_forms(texts: list[str], _: Field) -> list[str]:
    """List each as it was typed, by its elements of open shelving, and by its running number."""
    forms = list(texts)
    for parts in map(parse_elements, texts):
        forms += [code + parts[code] for code in "iua" if code in parts]
        if "n" in parts:
            running = f"{parts['n']:0>7} {parts.get('f', '')}"
            forms.append(f"{running},{parts['l']}" if "l" in parts else running)
    return forms
