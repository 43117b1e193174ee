from comarc_server.checks.findings import load_checks
from tools.reference import table

SECTIONS = {
    "B.1.1": ("Fields and subfields", "These follow the [field list](comarc-fields.md)."),
    "B.1.2": ("The form of a subfield", "COBISS makes these checks as a subfield is entered."),
    "B.1.3": (
        "Agreement within a record",
        "COBISS makes these checks when a record is saved. Our copy of the manual describes 23-64. Of the "
        "others it has only some messages, without a severity; they are warnings here (our rule). "
        "Numbers with neither are not listed.",
    ),
    "H": (
        "Holdings",
        "The rules are COMARC/H's; the numbers and severities are our rule. B.1.1 covers 996-998 too.",
    ),
}


def page():
    checks = load_checks().checks
    parts = [
        "# Cataloguing checks",
        "The numbers are those of appendix B.1 in IZUM's *COBISS3/Katalogizacija* (V6.8). Severity F is "
        "fatal, W a warning, I information. [Checking records](../checking.md) says how to run them.",
    ]
    for section, (title, about) in SECTIONS.items():
        rows = [
            (number, check.severity, check.says, check.ours)
            for number, check in checks.items()
            if number.startswith(section + "/") and not check.not_run
        ]
        parts += [f"## {section}: {title}", about, table(("Check", "Severity", "Asks", "Our rule"), rows)]
    rows = [(number, check.says, check.not_run) for number, check in checks.items() if check.not_run]
    parts += ["## Checks that need COBISS's editor", table(("Check", "Asks", "Why it is not run"), rows)]
    return "\n\n".join(parts)
