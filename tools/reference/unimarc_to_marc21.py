from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import (
    code_tables,
    fixed_tables,
    written_rules,
)
from comarc_server.description.punctuation import Scheme
from comarc_server.rules import read_rules
from tools.reference import table


def field_row(tags, rule):
    target = rule.to + (f", later ones {rule.then}" if rule.then not in ("", rule.to) else "")
    subfields = " ".join(old if old == new else f"{old}→{new}" for old, new in rule.targets.items())
    changes = "".join(f", `{pattern}` gives `{change}`" for pattern, change in rule.when.items())
    name = "COMARC's 608" if tags == "period" else tags
    subfields += f", any other letter→{rule.rest}" * bool(rule.rest)
    return name + "†" * rule.ours, target, subfields, f"`{rule.indicators}`{changes}", rule.phrase


def codes_of(name):
    if not name:
        return "copied"
    codes = fixed_tables().codes[name]
    parts = [f"{codes.same} stay"] * bool(codes.same)
    parts += [f"{sources} → {target}" for target, sources in codes.to.items()]
    return "; ".join(parts + [f"any other → {codes.otherwise}"] * bool(codes.otherwise))


def layout(title, found):
    rows = [(row.at, row.source or f"COMARC {row.comarc}", codes_of(row.codes)) for row in found.rows]
    return f"### {title}\n\nStarts as `{found.template}`.\n\n{table(['Position', 'From', 'Codes'], rows)}"


def marks(scheme):
    return " ".join(f"{code} `{mark.strip()}`" for code, mark in scheme.marks.items() if mark.strip())


def pairs(codes):
    return ", ".join(f"{old} {new}" for old, new in codes.items())


def page():
    fixed, codes = fixed_tables(), code_tables()
    layouts = [
        layout("Leader", fixed.leader),
        layout("008, all materials", fixed.general),
        *(layout(f"008/18-34, {name}†", found) for name, found in fixed.materials.items()),
        *(
            layout(f"007 from {found.tag}{found.starts and f', type {found.starts}'}†", found)
            for found in fixed.physical
        ),
    ]
    schemes = [
        (tags, marks(scheme))
        for tags, scheme in read_rules("bibliographic/punctuation", dict[str, Scheme]).items()
        if scheme.marks
    ]
    fields = [field_row(tags, rule) for tags, rule in sorted(written_rules().items())]
    fixed_fields = "\n\n".join(layouts)
    return f"""
# UNIMARC to MARC 21

† marks **our rule**: no converter or specification that we could read confirms it. `#` is a blank, `?` any
indicator, and `+` joins a subfield to the one before it. A capital letter is a subfield of our own, and a word
stands for a field that we make. The sources are `config/bibliographic/marc21-*.toml` and
`config/bibliographic/punctuation.toml`, with `config/marc21-codes.toml`; [Formats](../formats.md) explains the whole.

## Fields

{table(["UNIMARC", "MARC 21", "Subfields", "Indicators", "Phrase"], fields)}

The first 700, 710 or 720 is the main entry (1XX), and a meeting is X11. The first 500 is 240 beside a main entry and
130 otherwise. 604 is 600 or 610 with $t†. A subject's second indicator is 7 with a source in $2 and 4 without†.
801 makes 040, and its $h an 035†. 802 is 022 $2†, and 003 an 024†.

## Punctuation

The mark before each subfield; in MARC 21 it ends the subfield before. Those of 010, 200, 205, 210, 215 and 225 are
COBISS's own, and the rest our rule.

{table(["UNIMARC", "Marks"], schemes)}

## Leader and fixed fields

Of several rows for one position, the first that gives a code holds. 008 also takes its dates from 100, its place from
102 ([countries](comarc-to-unimarc.md#countries)) and its language from 101.

{fixed_fields}

## Relator codes

{pairs(codes.relators)}

COMARC's own†: {pairs(codes.comarc_relators)}

## Source codes†

In $2 and 040 $e: {pairs(codes.sources)}

National bibliographies, in 015 $2: {pairs(codes.bibliographies)}

## Language codes that change†

{pairs(codes.languages)}

## Initial articles†

For a title without non-sort marks, by the languages in 101.

{table(["Language", "Articles"], codes.articles.items())}
"""
