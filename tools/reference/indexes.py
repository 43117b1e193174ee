from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.query.vocabulary import Vocabulary
from comarc_server.settings.database import DatabaseSettings
from tools.reference import table

RULES = {
    "words": "word by word",
    "years": "100d unless 100b is b or j, and with f or g every year between",
    "typology": "as its labels",
    "scheme": "after the first word of $2, or `---`",
    "elements": "each element after its letter",
    "call-number": "as keyed; i, u or a after its letter; and as `n f,l` with n padded to seven digits",
    "departments": "as the department that the settings give the sublocation",
    "link": "as the keys of a link",
    "heading": "the whole heading, as it is shown",
    "name": "as it is shown, without subdivisions",
    "short-name": "without dates, qualifiers and subdivisions",
    "title-proper": "the title without its later parts",
    "type": "the type of the heading, in words",
    "id-key": "as a link would name it",
    "other-keys": "after the name of its system",
    "replacements": "as the keys of links",
    "whole-field": "the whole field",
    "in-order": "joined in the order of the field",
    "as-shown": "joined as in our records",
    "shown-call-number": "as it is printed",
    "shelf-mark": "as it is printed, without its locations",
    "current-language": "by today's code, if it has an old one",
    "uncertain-year": "with u for each unknown digit",
    "uncertain-years": "as the first and last year that an uncertain year may be",
}
FACTS = {
    "{imprint_year}": "the year in 210d, when 100c is missing or uncertain",
    "{serbo_croatian}": "the code that goes out for `scr`",
    "{dcmi_type}": "the `dc:type` of the record",
}
HISTORY = {
    "number": "the order of loading",
    "created": "`system_field.created`; else UNIMARC 100/0-7, 801c or 005; else the first load",
    "changed": "`system_field.changed`; else UNIMARC 005; else the last load that changed it",
    "creator": "`system_field.creator`; else the user who first loaded it",
    "copier": "`system_field.copier`",
    "editor": "`system_field.editor`; else the user who last changed it",
}


def conditions(word, places):
    tests = (f"{place} is `{value}`" if value else f"there is no {place}" for place, value in places.items())
    return f"{word} {' and '.join(tests)}".replace("there is no held", "no holdings count") if places else ""


def described(source):
    if source.text in FACTS:
        return FACTS[source.text]
    parts = [
        source.of and f"`{source.of}`",
        source.only and f"that match `{source.only}`",
        source.join and f"joined as `{source.join}`",
        source.rule and RULES[source.rule],
        source.text and f"{'as ' * bool(source.of)}`{source.text}`",
        source.form and f"as an {source.form.upper()}",
        conditions("when", source.when),
        conditions("unless", source.unless),
        not source.listed and "(not in scan)",
    ]
    return " ".join(filter(None, parts))


def origin(index):
    return HISTORY[index.history] if index.history else "; ".join(map(described, index.sources))


def label(index):
    return index.label + " **staff**" * index.staff + " †" * index.ours


def word_table(indexes):
    words = [
        (code, label(index), origin(index)) for code, index in sorted(indexes.words.items()) if code != "KW"
    ]
    return table(["Suffix", "Meaning", "From"], words)


def phrase_table(indexes):
    phrases = [
        (code, index.use, label(index), index.form, origin(index))
        for code, index in sorted(indexes.phrases.items())
    ]
    return table(["Prefix", "Bib-1 use", "Meaning", "Form", "From"], phrases)


def access_point_table(vocabulary):
    points = [
        (
            name,
            ", ".join(map(str, point.use)),
            ", ".join(f"`{cql}`" for cql in point.cql),
            ", ".join(point.indexes),
            ", ".join(point.also),
            point.sort or "",
        )
        for name, point in vocabulary.access_points.items()
    ]
    return table(["Name", "Use", "CQL", "Indexes", "Also searches", "Sorts by"], points)


def page():
    settings = DatabaseSettings()
    indexes = DatabaseProfile(settings).indexer.table
    vocabulary = Vocabulary(indexes, settings, staff=True)
    shared = {
        source
        for index in indexes.words.values()
        if index.label != "keyword"
        for source in map(repr, index.sources)
    }
    more = "; ".join(
        described(source) for source in indexes.words["KW"].sources if repr(source) not in shared
    )
    apart = ", ".join(code for code, index in sorted(indexes.words.items()) if not index.in_keywords)
    return f"""
# Index reference

The indexes follow appendix E of IZUM's COBISS2/Loan manual (2011), with the additions of its 2021 edition.
An authority database has [its own](authorities.md). [Searching](../searching.md) shows how to use them. `700-702abc` means those subfields in each of those
fields, and `*` every subfield whose code is a letter. † marks an index that COBISS does not have. Which indexes are
for **staff** only, the numbers from 5000 up, and the forms that are not in scan are our rule.

## Word indexes: `word/XX`

{word_table(indexes)}

A bare word, or `KW=`, searches all of these but {apart}. By our rule, it also searches {more}.

## Phrase indexes: `XX=phrase`

{phrase_table(indexes)}

## Bib-1 and CQL

A CQL name also works without its prefix, as does the name in the first column. `_ALLRECORDS` and
`cql.allRecords` find every record.

{access_point_table(vocabulary)}

{table(["Context set", "Identifiers"], [(name, ", ".join(f"`{uri}`" for uri in uris)) for name, uris in vocabulary.context_sets.items()])}

## Facets

{table(["Facet", "Counts"], vocabulary.facets.items())}

## Display codes

With the prefixes, these name the columns of `search --show`. Four columns show what a list of hits would, and not
their index: AU has persons and corporate bodies, TI the title, PY the first year, and SG the call numbers as printed.

{table(["Code", "Meaning", "From"], [(code, index.label, origin(index)) for code, index in indexes.display.items()])}
"""
