from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.checks.authority.tables import load_authority_checks
from comarc_server.conversion.authority.tables import marc21_tables
from comarc_server.description.authority.numbers import link_rules
from comarc_server.description.authority.tables import heading_tables
from comarc_server.query.vocabulary import Vocabulary
from comarc_server.records.model import Kind
from comarc_server.settings.database import DatabaseSettings
from tools.reference import table
from tools.reference.indexes import access_point_table, origin, phrase_table, word_table


def pairs(text):
    return ", ".join(f"{old} → {new}" for old, new in text.split())


def page():
    settings = DatabaseSettings()
    indexes = DatabaseProfile(settings, Kind.AUTHORITY).indexer.table
    vocabulary, marc21 = Vocabulary(indexes, settings, staff=True), marc21_tables()
    widening = [
        (
            codes.replace(" ", ", "),
            rule.links,
            rule.forms,
            ", ".join(rule.types) or "any",
            "yes" * rule.via_works,
        )
        for codes, rule in link_rules().widening.items()
    ]
    types = [
        (
            tags,
            known.name,
            known.codes[0],
            f"1{known.marc21}" if known.marc21 else "100, 110 or 111, with $t",
            known.comarc,
        )
        for tags, known in heading_tables().types.items()
    ]
    relations = [(code, one.words, one.marc21, one.mads) for code, one in heading_tables().relations.items()]
    fields = [
        (tags, rule.to + (f"; {rule.of_names.to} for a name" if rule.of_names else ""), pairs(rule.subfields))
        for tags, rule in marc21.fields.items()
    ]
    checks = [
        (number, check.severity, check.says) for number, check in load_authority_checks().checks.items()
    ]
    return f"""
# Authority reference

These are the indexes, conversions and checks of an authority database. [Authority records](../authorities.md) shows how to
use them. † marks an index that we could not confirm in CONOR. Which subfields feed an index is always our rule.

## Word indexes: `word/XX`

{word_table(indexes)}

## Phrase indexes: `XX=phrase`

{phrase_table(indexes)}

## Bib-1 and CQL

{access_point_table(vocabulary)}

## Facets and display codes

{table(["Facet", "Counts"], vocabulary.facets.items())}

{table(["Code", "Meaning", "From"], [(code, index.label, origin(index)) for code, index in indexes.display.items()])}

## Which searches are widened

{table(["Bibliographic index", "Links", "Authority index", "Types of heading", "Through works"], widening)}

## Headings

A variant (4XX), a related heading (5XX) and a parallel heading (7XX) keep their first digit.

{table(["Tag", "Names a", "001c", "MARC 21", "COMARC/A, if it differs"], types)}

`+` joins a subfield to the one before it.

{table(["Heading", "Subfields in MARC 21"], [(tags, pairs(text)) for tags, text in marc21.headings.items()])}

{table(["$5", "Means", "MARC 21's $w", "MADS"], relations)}

## Other fields in MARC 21

{table(["UNIMARC/A", "MARC 21", "Subfields"], fields)}

Besides these, 010, 017, 033 and a researcher code become 024. Field 102 becomes 370 $c, 120 becomes 375, and 801 becomes 040. The
dates in 103, 190 and 191 become 046. Fields 100, 106, 120, 150 and 152 fill the 008. The subjects of a work become 5XX.

## Checks

F is fatal, and W a warning. The numbers and severities are our rule. [B.1.2/11](checks.md) is COBISS's own check of a link.

{table(["Check", "Severity", "Asks"], checks)}
"""
