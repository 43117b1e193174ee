from comarc_server.conversion.bibliographic.comarc_to_unimarc.tables import unimarc_tables
from comarc_server.conversion.tables import countries
from tools.reference import table


def span(position):
    last = position.at + position.width * position.times - 1
    return f"{position.at}-{last}" if last > position.at else position.at


def positions(tag, rows):
    return [
        (
            span(row),
            f"{tag}{row.comarc}" if row.comarc else "",
            row.codes.replace("_", " "),
            f"`{row.absent}`" if row.absent else "",
        )
        for row in rows
    ]


def changes(rule):
    parts = [
        "" if rule.indicators == "**" else f"Indicators `{rule.indicators}`.",
        " ".join(f"${old} becomes ${new}." for old, new in rule.rename.items()),
        "Dropped: " + " ".join(f"${code}" for code in rule.drop) + "." if rule.drop else "",
        " ".join(f"Codes by the list *{name}*." for name in dict.fromkeys(rule.codes.values())),
        rule.special,
    ]
    return " ".join(filter(None, parts))


def code_list(codes):
    listed = [f"{sources} → {target}" for target, sources in codes.to.items()]
    return "; ".join([*listed, f"any other → {codes.otherwise}"] if codes.otherwise else listed)


def page():
    tables = unimarc_tables()
    headings = ["Position", "From COMARC", "Code list", "When absent"]
    coded = "\n\n".join(
        f"### {tag} ${code}\n\n{table(headings, positions(tag, layout.positions))}"
        for tag, layouts in tables.coded.items()
        for code, layout in layouts.items()
    )
    fields = [
        (tags, {None: "same", "": "not exported"}.get(rule.to, rule.to), changes(rule))
        for tags, rule in tables.fields.items()
    ]
    lists = [
        (
            name.replace("_", " "),
            code_list(codes),
            "; ".join(f"{old} → {new or 'nothing'}" for old, new in codes.back.items()),
        )
        for name, codes in tables.codes.items()
    ]
    return f"""
# COMARC to UNIMARC

The subfields are IZUM's and the positions are UNIMARC's. IZUM's own conversion table is not public, so
**every pairing and every action on this page is our rule**. `#` is a blank, and `*` keeps an indicator. A
position that has no source and no default holds the fill character. The source is `config/bibliographic/comarc-unimarc.toml`;
[Formats](../formats.md) explains the whole.

## Leader

{table(headings, positions("001", tables.leader))}

Status `i` also sets position 17 to `3`. The id becomes 001, 001e becomes 035, and the typology in 001t goes to the
local field {tables.typology["tag"]}. 005, 100/0-7 and 801 are made from the record's dates and the settings.

## Fields that differ

Any other field is copied.

{table(["COMARC", "UNIMARC", "Changes"], fields)}

The COMARC view of a UNIMARC record reads these tables backwards, and moves these tags:
{", ".join(f"{old} to {new}" for old, new in tables.view.items())}.

## Coded fields

{coded}

## Code lists

A code that a list lacks stays as it is, unless the list says otherwise.

{table(["List", "COMARC → UNIMARC", "Where the view differs"], lists)}

## Countries

COMARC / UNIMARC / MARC 21, from `config/countries.toml`. † marks our rule.

{", ".join(f"{code}/{codes[0]}/{codes[1]}{'†' * (len(codes) > 2)}" for code, codes in countries().items())}
"""
