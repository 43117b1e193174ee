"""A field that is no heading, converted by its rule in config/authority/marc21.toml."""

from comarc_server.conversion.authority.tables import FieldRule
from comarc_server.conversion.log import ConversionLog
from comarc_server.conversion.tables import blanks, read_pairs
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Subfield


def convert_field(
    field: Field, rule: FieldRule, log: ConversionLog, *, may_repeat: bool = False
) -> list[Field]:
    """Convert a field. Unless `may_repeat`, only the subfields that the rule names are repeated."""
    targets = read_pairs(rule.subfields)
    log.carried(field, "".join(targets))
    groups: list[list[Subfield]] = [[]]
    for code, typed in field.subfields:
        if code not in targets or not (text := plain(typed)):
            continue
        target, group = targets[code], groups[-1]
        earlier = next((at for at, (known, _) in enumerate(group) if known == target), None)
        if earlier is None or may_repeat or target in rule.repeat:
            group.append((target, text))
        elif rule.split and code == "a":
            groups.append([(target, text)])
        else:
            group[earlier] = target, f"{group[earlier][1]} ; {text}"
    return [Field(rule.to, blanks(rule.indicators), tuple(group)) for group in groups if group]
