"""All the data fields of a record: repeats, the main entry, and 880 for a second script."""

from dataclasses import dataclass

from comarc_server.conversion.bibliographic.arranging.arrangement import group_parallels
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.fields import convert_field
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import Rule, code_tables, field_rules
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.bibliographic.scripts import LATIN, find_script
from comarc_server.description.bibliographic.tables import description_rules
from comarc_server.records.model import Field, Record

_UNIFORM_TITLE, _IS_MAIN_ENTRY = "500", "1"
_NO_TITLE = Field("245", "00", (("a", "[Title not given]."),))


@dataclass(slots=True)
class _Converted:
    """What one UNIMARC field has become."""

    origin: Field
    forms: list[Field]
    """The field, and then its forms in other scripts."""

    def retag(self, tag: str, indicators: str = "**") -> None:
        """Give every form a tag and indicators. `*` keeps one, and `x` takes the other one's value."""
        for at, form in enumerate(self.forms):
            choices = zip(indicators, form.indicators, form.indicators[::-1], strict=True)
            chosen = "".join({"*": own, "x": other}.get(new, new) for new, own, other in choices)
            self.forms[at] = Field(tag, chosen, form.subfields)


def convert_data_fields(source: Source) -> list[Field]:
    converted = _convert_each(source)
    _choose_main_entry(converted, source)
    converted.sort(key=lambda one: one.forms[0].tag)
    fields: list[Field] = []
    number = 0
    seen: set[tuple[Field, ...]] = set()
    for forms in (tuple(one.forms) for one in converted):
        if forms in seen:
            continue
        if forms[0].tag[0] != "5":  # One entry is enough, but a note may be meant twice.
            seen.add(forms)
        number += len(forms) > 1
        fields += _link_scripts(forms, number) if len(forms) > 1 else forms
    return fields


def _convert_each(source: Source) -> list[_Converted]:
    rules, record = field_rules(), source.unimarc
    converted: list[_Converted] = []
    first_of: dict[str, _Converted] = {}
    fields = [*_put_current_frequency_first(record), *source.added_entries, *_list_parallel_titles(record)]
    for group in group_parallels(fields):
        if not (rule := rules.get(group[0].tag)):
            continue
        if len(group) > 1:
            group.sort(key=lambda field: find_script(field) != LATIN)
        if not (forms := [made for field in group if (made := convert_field(field, rule, source))]):
            continue
        one = _Converted(group[0], forms)
        first = first_of.setdefault(rule.to, one) if rule.then else one
        if first is not one and rule.then == rule.to:
            merged = dict.fromkeys(first.forms[0].subfields + forms[0].subfields)
            first.forms[0] = first.forms[0].with_subfields(list(merged))
            continue
        if first is not one:
            _rewrite_repeat(one, rule)
        converted.append(one)
    return converted


def _put_current_frequency_first(record: Record) -> list[Field]:
    """Put the frequency whose dates are open before the others, so that it becomes 310."""
    return sorted(
        record.fields,
        key=lambda field: field.tag == "326" and not (join_subfields(field, "b") or "-").endswith("-"),
    )


def _list_parallel_titles(record: Record) -> list[Field]:
    """Give the parallel titles of 200 their entries, unless the cataloguer has made some."""
    title = record.field("200")
    if not title or not title.value("d") or record.tagged("510", "517"):
        return []
    languages = [*title.values("z"), *[""] * len(title.subfields)]
    pairs = zip(title.values("d"), languages, strict=False)
    return [Field("510", "1 ", (("a", text), ("z", language))) for text, language in pairs]


def _rewrite_repeat(one: _Converted, rule: Rule) -> None:
    """Rewrite a second occurrence of a field that MARC 21 does not repeat."""
    if rule.then == "740":
        one.forms = [
            form.with_subfields([("a", " ".join(text for _, text in form.subfields))]) for form in one.forms
        ]
    one.retag(rule.then, "x " if rule.nonfiling else "  ")


def _choose_main_entry(converted: list[_Converted], source: Source) -> None:
    """Choose at most one 1XX. The first uniform title is 240 beside a name, or else the main entry."""
    main_names = description_rules().names.main
    name = next((one for one in converted if one.origin.tag in main_names), None)
    title = next((one for one in converted if one.origin.tag == _UNIFORM_TITLE), None)
    if title and (not name or title.origin.indicators[1] == _IS_MAIN_ENTRY):
        title.retag("130")
    elif name:
        name.forms = [form.without("5") for form in name.forms]
        name.retag("1" + name.forms[0].tag[1:])
        if title:
            title.retag("240", "1x")
    statement = next((one for one in converted if one.forms[0].tag == "245"), None)
    if not statement:
        source.log.warn("the record has no title in 200, so 245 says that none is given")
        converted.append(statement := _Converted(_NO_TITLE, [_NO_TITLE]))
    if name or title:
        statement.retag("245", "1*")


def _link_scripts(forms: tuple[Field, ...], number: int) -> list[Field]:
    """Put each form but the first in an 880, and tie them by $6."""
    regular, *others = forms
    fields = [regular.with_subfields([("6", f"880-{number:02}"), *regular.subfields])]
    for form in others:
        script = code_tables().scripts.get(find_script(form))
        linkage = "/".join(filter(None, (f"{regular.tag}-{number:02}", script)))
        fields.append(Field("880", form.indicators, (("6", linkage), *form.subfields)))
    return fields
