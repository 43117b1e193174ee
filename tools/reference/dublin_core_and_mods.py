from comarc_server.conversion.bibliographic.unimarc_to_dublin_core import dublin_core_tables
from comarc_server.conversion.bibliographic.unimarc_to_mods.tables import mods_tables
from tools.reference import table


def rows(found):
    for row in found:
        tags = row.tags.replace("period", "COMARC's 608") + "†" * row.ours
        for codes, path in (row.joined | row.each).items():
            whole = "/".join(filter(None, (row.within, path))).replace("_", " ")
            yield tags, " ".join(codes), f"`{whole}`"


def pairs(codes):
    return "; ".join(f"{code} {name}" for code, name in codes.items())


def page():
    dc, mods = dublin_core_tables(), mods_tables()
    headings = ["UNIMARC", "Subfields", "Element"]
    return f"""
# Dublin Core and MODS

Both are made from UNIMARC. Subfields in one row make one element, with ISBD punctuation. A link's embedded fields
are read as its standard subfields. The sources are `config/bibliographic/dublin-core.toml` and `config/bibliographic/mods.toml`.

## Dublin Core

† marks **our rule**; the rest follows Koha's stylesheet, UKOLN's BIBLINK study and the Permanent UNIMARC Committee's map.

{table(headings, rows(dc.rows))}

`date` is the year in 100, or the range of an uncertain date or a set, or else 210 $d. The record's id is an `identifier`, after the setting `id_prefix`.

`type`†, by leader/06: {pairs(dc.types)}. An electronic resource, by 135: {pairs(dc.file_types)}.
A collection is also `Collection`.

## MODS

All of it is **our rule**.

{table(headings, rows(mods.all_rows))}

`genre`, the first that fits: {", ".join(dict.fromkeys(genre.term for genre in mods.genres["rows"]))}.

`typeOfResource`, by leader/06: {pairs(mods.types)}. Coded dates, the country and `issuance` are added to
`originInfo`; each holding is a `location`; the id, dates and source of the record are in `recordInfo`.
"""
