from comarc_server.checks.field_list import ALL_MASKS, load_field_list
from comarc_server.checks.findings import load_checks
from tools.reference import table


def subfield_text(code, subfield):
    notes = [
        "R" if subfield.repeats else "",
        "" if subfield.masks == ALL_MASKS else f"in {subfield.masks or 'no mask'}",
        subfield.required and f"**mandatory in {subfield.required}**",
        subfield.length and f"={subfield.length}",
        subfield.longest and f"≤{subfield.longest}",
    ]
    noted = ", ".join(filter(None, notes))
    return f"`{code}` {subfield.label}" + (f" ({noted})" if noted else "")


def page():
    masks = ", ".join(f"{mask} {name}" for mask, name in load_checks().masks.names.items())
    rows = [
        (
            tag,
            field.label,
            "R" if field.repeats == ALL_MASKS else field.repeats and f"R in {field.repeats}",
            " ".join(f"`{values}`" for values in field.likely_indicators or field.indicators or ""),
            "; ".join(subfield_text(*item) for item in field.subfields.items()),
        )
        for tag, field in load_field_list().items()
    ]
    return f"""
# COMARC fields

What [checks B.1.1](checks.md) hold a record to: appendix A of IZUM's *COMARC/B* (2022), and COMARC/H's
996-998. The English labels are ours. `config/comarc-fields.toml` marks the cells that we read more widely
than they are printed.

Entry masks: {masks}. A subfield is in all five unless others are named. R is repeatable; =3 and ≤30 are
lengths; # is a blank indicator.

{table(("Tag", "Field", "", "Indicators", "Subfields"), rows)}
"""
