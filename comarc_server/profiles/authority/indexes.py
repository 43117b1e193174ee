"""The indexes of authority records: config/authority/indexes.toml, and what that cannot state."""

from comarc_server.conversion.authority.tables import COMARC_TABLE, MARC21_TABLE
from comarc_server.conversion.authority.unimarc_to_comarc import TITLE_PROPER
from comarc_server.description.authority import headings, numbers
from comarc_server.description.authority.elements import AuthorityDescription
from comarc_server.description.authority.tables import HEADINGS_TABLE
from comarc_server.description.non_sort import filing_part, standardize_marks
from comarc_server.description.text import non_sort_length
from comarc_server.indexing.alphabet import Alphabet, make_natural_key
from comarc_server.indexing.profile import IndexProfile, Reference
from comarc_server.indexing.special_rules import COMMON_RULES, SpecialRule
from comarc_server.indexing.table import IndexRoles, IndexTable
from comarc_server.records.model import NON_SORT_BEGIN, NON_SORT_END, Field, Record
from comarc_server.rules import RuleReader
from comarc_server.settings.database import DatabaseSettings

_ROLES = IndexRoles(id="ID", deleted=("RS", "d"))
# The view and the rules below read these when they first run.
_TABLES = (
    HEADINGS_TABLE, headings.PUNCTUATION_TABLE, numbers.LINKS_TABLE, COMARC_TABLE, MARC21_TABLE, "countries",
    "bibliographic/marc21-in",
)  # fmt: skip


class AuthorityIndexes(IndexProfile):
    """How the COMARC/A view of an authority record is indexed and sorted."""

    has_references = True

    def __init__(self, settings: DatabaseSettings, rules: RuleReader) -> None:
        rules.names.update(_TABLES)
        special_rules: dict[str, SpecialRule] = {
            "heading": lambda _, field: _write_for_filing(field, subdivided=True),
            "name": lambda _, field: _write_for_filing(field, subdivided=False),
            "short-name": lambda _, field: [
                " ".join(map(standardize_marks, field.values(_name_codes(field))))
            ],
            "title-proper": _list_titles_proper,
            "type": lambda _, field: [headings.name_type(field)],
            "id-key": lambda ids, _: list(map(numbers.make_id_key, ids)),
            "other-keys": lambda _, field: numbers.list_other_keys(field),
            "replacements": lambda texts, _: list(
                map(numbers.make_id_key, numbers.split_ids(";".join(texts)))
            ),
        }
        super().__init__(
            IndexTable(settings, rules, folder="authority", roles=_ROLES, sort_keys=("heading", "id")),
            rules=COMMON_RULES | special_rules,
            facts={},
            language_subfield="101a",
        )

    def sort_values(self, view: Record, alphabet: Alphabet) -> dict[str, str]:
        main = (field for field in view.fields if field.tag[0] == headings.HEADING)
        heading = next((text for field in main for text in _write_for_filing(field, subdivided=True)), "")
        return {
            "heading": make_natural_key(alphabet.sort_key(filing_part(heading))),
            "id": make_natural_key(view.id),
        }

    def find_reference(self, view: Record, tag: str) -> Reference | None:
        if tag[0] not in (headings.VARIANT, headings.RELATED, headings.PARALLEL):
            return None
        return Reference(AuthorityDescription(view).heading, is_see_also=tag[0] == headings.RELATED)


def _write_for_filing(field: Field, *, subdivided: bool) -> list[str]:
    """Write a heading, and mark the words at its start that do not file."""
    if not headings.find_type(field):
        return []
    text, count = headings.write_heading(field, subdivided=subdivided), non_sort_length(field.value("a"))
    return [NON_SORT_BEGIN + text[:count] + NON_SORT_END + text[count:] if count else text]


def _name_codes(field: Field) -> str:
    return "abgh" if field.tag[1] == "1" else "ab"


def _list_titles_proper(_: list[str], field: Field) -> list[str]:
    return (
        field.values(TITLE_PROPER)
        if headings.has_name_and_title(field)
        else headings.as_heading(field).values("a")
    )
