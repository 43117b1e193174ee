from comarc_server.holdings.tables import load_holdings_tables
from comarc_server.profiles.bibliographic.withheld import read_withheld
from comarc_server.rules import RuleReader
from tools.reference import table


def condition(rule):
    parts = [
        rule.status and f"$q is {' or '.join(rule.status).replace('*', 'anything else')}",
        rule.access and f"$p is {' or '.join(rule.access)}",
        rule.no_loan and "$u forbids lending",
        rule.unnumbered and "no $f",
    ]
    return ", ".join(filter(None, parts)) or "otherwise"


def pairs(codes):
    return "; ".join(f"`{code}` {name}" for code, name in codes.items())


def selectors(listed):
    return ", ".join(f"{item[:3]} {' '.join(item[3:])}".strip() for item in listed)


def page():
    tables, withheld = load_holdings_tables(), read_withheld(RuleReader())
    rows = [
        (
            condition(rule),
            rule.label,
            "yes" if rule.on_shelf else "no",
            f"{rule.count}, {tables.counts[rule.count]}",
        )
        for rule in tables.availability
    ]
    return f"""
# Holdings codes and withheld data

From `config/holdings.toml` and `config/withheld.toml`; [Holdings](../holdings.md) explains the whole.

## Availability (our rule)

The first row that fits decides.

{table(["Condition", "Shown as", "`availableNow`", "Counted in 998c as"], rows)}

## Codes

- Access level, $p: {pairs(tables.access)}.
- Status, $q: {pairs(tables.status)}.
- Binding, $s (inferred from a damaged table): {pairs(tables.binding)}.
- Unit type, element t of $g, and its MARC 21 field (our rule): {pairs({code: unit.tag for code, unit in tables.units.items()})}.

## Cyrillic call numbers (our rule)

{", ".join(f"{latin} {cyrillic}" for latin, cyrillic in tables.cyrillic.items())}

## Withheld from the public (our rule)

- COMARC and UNIMARC: {selectors(withheld.both)}.
- COMARC only: {selectors(withheld.comarc)}. The id in 000 stays.
"""
