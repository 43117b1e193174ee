from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import tables
from comarc_server.holdings.layouts import Layout
from comarc_server.profiles.bibliographic.withheld import read_withheld
from comarc_server.rules import RuleReader, read_rules
from tools.reference import table
from tools.reference.holdings_codes import selectors

COPY_PARTS = ["institution", "location", "shelf", "call_number", "barcode", "public"]


def field_row(tags, rule):
    others = "".join(f", `{pattern}` gives {tag}" for pattern, tag in rule.tags.items())
    pairs = (pair if pair[0] == pair[1] else "→".join(pair) for pair in rule.subfields.split())
    subfields = " ".join(pair[0] if len(pair) == 2 else pair for pair in pairs)
    subfields += f", any other letter→{rule.rest}" * bool(rule.rest)
    changes = "".join(f", `{pattern}` gives `{change}`" for pattern, change in rule.when.items())
    return tags, rule.to + others, subfields, f"`{rule.indicators}`{changes}"


def layout_row(system, dialect, layout):
    statuses = "; ".join(f"${status.code} {status.label or 'as written'}" for status in layout.statuses)
    codes = (" ".join(getattr(layout, part)) for part in COPY_PARTS)
    return f"`{system}`", f"{dialect.upper()} {layout.tag}", *codes, statuses


def page():
    rules, withheld = tables(), read_withheld(RuleReader()).marc21
    fields = [field_row(tags, rule) for tags, rule in sorted(rules.written_rules.items())]
    systems = read_rules("holdings-layouts", dict[str, dict[str, Layout]])
    layouts = [layout_row(system, *one) for system, dialects in systems.items() for one in dialects.items()]
    headings = ["Layout", "Field", *(part.replace("_", " ").capitalize() for part in COPY_PARTS), "Statuses"]
    terms = [(code, rules.relator_codes[code], listed) for code, listed in rules.relator_terms.items()]
    return f"""
# MARC 21 to UNIMARC

All of this is our rule. The sources are `config/bibliographic/marc21-in.toml` and `config/holdings-layouts.toml`.
[MARC 21 records](../marc21.md) explains the whole. The leader, 006, 007, 008 and the code lists are
[the other direction's tables](unimarc-to-marc21.md#leader-and-fixed-fields), read backwards.

## Fields

`#` is a blank, `?` is any indicator, and `*` keeps one. `+` joins a subfield to the one before it. A capital letter is
a subfield that a later step rewrites. A row for one tag wins over a row for a range.

{table(["MARC 21", "UNIMARC", "Subfields", "Indicators"], fields)}

264 is read as 260. 003 makes an 035, 040 makes 801, 041 makes 101, and 044 makes 102. A 700, 710 or 711 becomes 7X1 for
a co-author, and 7X2 for anyone else.

## Relator terms

{table(["MARC 21", "UNIMARC", "Terms in $e"], terms)}

## Holdings

Each cell lists subfield codes. Of the statuses, the first that holds gives the availability.

{table(headings, layouts)}

## Withheld from the public

- Subfields: {selectors(withheld.subfields)}.
- Fields: {withheld.local}, except the field that holds the copies.
- With the first indicator 0: {", ".join(withheld.private_by_indicator)}.
"""
