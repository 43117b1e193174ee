"""What the public may not see is taken out here, once, before any format or index reads the record."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from comarc_server.records.model import Dialect, Field, Record, Subfield
from comarc_server.settings.formats import WithheldSettings

FieldFilter = Callable[[Field], Field | None]
"""Returns what the public sees of a field, which may be nothing."""


class _Codes:
    """The withheld subfields of one tag: those listed or, of a whole field, all but those listed."""

    def __init__(self) -> None:
        self.whole = False
        self.listed: set[str] = set()

    def set(self, codes: str, *, withheld: bool) -> None:
        if not codes:
            self.whole, self.listed = withheld, set()
        elif withheld == self.whole:
            self.listed -= set(codes)
        else:
            self.listed |= set(codes)

    def __contains__(self, code: str) -> bool:
        return (code.lower() in self.listed) != self.whole


def _group_by_tag(withheld: Iterable[str], released: Iterable[str]) -> dict[str, _Codes]:
    tags: dict[str, _Codes] = {}
    for selectors, state in ((withheld, True), (released, False)):
        for selector in selectors:
            tags.setdefault(selector[:3], _Codes()).set(selector[3:], withheld=state)
    return tags


class Withholding:
    """Takes the withheld fields and subfields out of the records of one dialect."""

    def __init__(
        self,
        withheld: Iterable[str],
        site: WithheldSettings,
        *,
        always_shown: Iterable[str],
        embedding: Iterable[str] = (),
        filters: Mapping[str, FieldFilter] | None = None,
        has_880: bool = False,
    ) -> None:
        """Combine the shipped selectors with the site's changes.

        `always_shown` is what a record cannot be named or read without. `embedding` are the tags that may
        embed other fields. `filters` decide, by tag, what no list of subfields can say. `has_880` is for
        MARC 21, where that field repeats another in a second script.
        """
        self._withheld = _group_by_tag([*withheld, *site.also], [*site.release, *always_shown])
        self._filters: dict[str, FieldFilter] = {
            **dict.fromkeys(embedding, partial(_remove_embedded, withheld=self._withheld)),
            **(filters or {}),
            **({"880": self._withhold_other_script} if has_880 else {}),
        }

    def public(self, record: Record) -> Record:
        """Return the record as the public sees it. An untouched one comes back as the same object."""
        withheld, filters = self._withheld, self._filters
        fields, touched = [], False
        for field in record.fields:
            tag = field.tag
            shown = filters[tag](field) if tag in filters else field
            if shown and tag in withheld:
                shown = _remove_codes(shown, withheld[tag])
            if shown is not field:
                touched = True
            if shown:
                fields.append(shown)
        return record.with_fields(fields) if touched else record

    def _withhold_other_script(self, field: Field) -> Field | None:
        """Withhold of an 880 what would be withheld of its partner."""
        tag = field.value("6").strip()[:3]
        if tag == field.tag:
            return field
        partner = Field(tag, field.indicators, field.subfields)
        shown = self.public(Record(Dialect.MARC21, "", (partner,))).fields
        if not shown:
            return None
        return field if shown[0] is partner else field.with_subfields(shown[0].subfields)


def _remove_codes(field: Field, codes: _Codes) -> Field | None:
    if field.data is not None:
        return None if codes.whole else field
    return _keep_subfields(field, [subfield for subfield in field.subfields if subfield[0] not in codes])


def _remove_embedded(field: Field, withheld: dict[str, _Codes]) -> Field | None:
    kept: list[Subfield] = []
    codes = None
    for code, value in field.subfields:
        if code == "1":
            # An embedded field opens with a tag and two indicators; a bare id may look like that.
            is_head = len(value) <= 5 and field.subfields[-1] != (code, value)
            codes = withheld.get(value[:3]) if is_head else None
            if codes and codes.whole and not codes.listed:
                continue
        elif codes and code in codes:
            continue
        kept.append((code, value))
    return _keep_subfields(field, kept)


def _keep_subfields(field: Field, subfields: list[Subfield]) -> Field | None:
    if len(subfields) == len(field.subfields):
        return field
    return field.with_subfields(subfields) if subfields else None
