"""The indexes of bibliographic records: config/bibliographic/indexes.toml, and what that cannot state.

The special rules are those that COBISS's table of indexes gives in footnotes.
"""

from typing import Any

from comarc_server.description.authority.numbers import LINKS_TABLE
from comarc_server.description.bibliographic.dates import list_uncertain_years, list_years
from comarc_server.description.bibliographic.elements import Description
from comarc_server.description.bibliographic.former_codes import SERBO_CROATIAN, choose_language
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.bibliographic.tables import read_description_rules
from comarc_server.holdings.call_numbers import CallNumbers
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
    id="ID",
    deleted=("RS", "d"),
    issn=("SP", "SF"),
    links_by_id=("HI",),
    links_by_issn=("SN", "LINKEDISSN"),
    limit="LIMIT",
    year="PY",
    default_order="year",
)
_SORT_KEYS = ("title", "author", "year", "id")


class BibliographicIndexes(IndexProfile):
    """How the COMARC view of a bibliographic record is indexed and sorted."""

    def __init__(self, settings: DatabaseSettings, rules: RuleReader) -> None:
        self._settings = settings
        self._typologies = read_typologies(rules)
        self._description_rules = read_description_rules(rules)
        self._call_numbers = CallNumbers(settings.holdings)
        self._languages = rules.read("marc21-codes", dict[str, dict[str, Any]])["languages"]
        self._dublin_core = rules.read("bibliographic/dublin-core", dict[str, Any])
        rules.read("bibliographic/punctuation", dict[str, Any])  # The rule `as-shown` uses it.
        rules.names.add(LINKS_TABLE)  # The rule `link` uses it.
        special_rules: dict[str, SpecialRule] = {
            "years": lambda _, field: list_years(field),
            "typology": self._label_typologies,
            "scheme": _prefix_scheme,
            "elements": _split_elements,
            "call-number": _list_call_number_forms,
            "departments": self._find_departments,
            "as-shown": _join_as_shown,
            "shown-call-number": lambda _, field: [self._call_numbers.write(field)],
            "shelf-mark": self._list_shelf_marks,
            "current-language": self._list_current_languages,
            "uncertain-year": lambda years, _: [year.replace("?", "u") for year in years if "?" in year],
            "uncertain-years": lambda _, field: list_uncertain_years(field),
        }
        facts = {
            "held": RecordFact(self._read_held, HOLDINGS_TAGS),
            "serbo_croatian": RecordFact(self._read_serbo_croatian, ("100", "101", "102", "200", "210")),
            "dcmi_type": RecordFact(self._read_dcmi_type, ("001", "135")),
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
            "title": make_natural_key(alphabet.sort_key(described.filing_title)),
            "author": alphabet.sort_key(described.filing_name),
            "year": described.year or _find_first_year(described.year_to_code),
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

    def _read_serbo_croatian(self, view: Record) -> str:
        """Return the code that goes out for `scr`, if the record has that."""
        if SERBO_CROATIAN not in view.values("101", "a"):
            return ""
        return choose_language(view, self._description_rules.former) or self._languages[SERBO_CROATIAN]

    def _read_dcmi_type(self, view: Record) -> str:
        kind = view.value("001", "b")
        name: str = self._dublin_core["types"].get(kind, "")
        return self._dublin_core["file_types"].get(view.value("135", "a"), name) if kind == "l" else name

    def _list_current_languages(self, codes: list[str], _: Field) -> list[str]:
        known = (code.strip().lower() for code in codes)
        return [self._languages[code] for code in known if code in self._languages and code != SERBO_CROATIAN]

    def _list_shelf_marks(self, _: list[str], copy: Field) -> list[str]:
        """List the call number without its sublocation, and then also without its inner location."""
        text, parts, marks = self._call_numbers.write(copy), self._call_numbers.read_elements(copy), []
        for location in filter(None, map(parts.get, "li")):
            marks.append(text := text.removeprefix(f"{location} "))
        return marks

    def _label_typologies(self, codes: list[str], _: Field) -> list[str]:
        return [label for code in codes for label in self._typologies.get(code.strip(), ())]

    def _find_departments(self, texts: list[str], _: Field) -> list[str]:
        departments = self._settings.departments
        if not departments:
            return []
        found = {parts.get("l") or parts.get("E") for parts in map(parse_elements, texts)}
        return [name for name, sublocations in departments.items() if found.intersection(sublocations)]


def _find_first_year(uncertain: str) -> str:
    """Return the first year of a decade or a century, such as `199u`."""
    return uncertain.replace("u", "0") if uncertain[:2].isdigit() else ""


def _join_as_shown(texts: list[str], field: Field) -> list[str]:
    """Join the subfields as the formats do. That puts the parts of a name in their order."""
    return [join_subfields(field, "".join(code for code, text in field.subfields if text in texts))]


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
