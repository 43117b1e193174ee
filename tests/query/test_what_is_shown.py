"""Whatever the server shows finds its record, through the matching CQL index and Bib-1 use."""

import re
from collections import defaultdict

import pytest
from lxml import etree

from comarc_server.formats.output import find_output_format
from comarc_server.query.refusal import Refusal
from comarc_server.query.tree import EVERYTHING, And, Numbered, Search
from comarc_server.records.marcjson import write_json
from comarc_server.rules import CONFIG
from tests.support.conversion import real_marc21, real_records

# Dublin Core's element = its Bib-1 use, if it has one. Headings must also be found whole.
DUBLIN_CORE = {
    "title": 4, "creator": 1003, "contributor": 1003, "subject": 21, "publisher": 1018, "date": 31,
    "identifier": 1007, "language": 54, "type": 1031, "description": None, "format": None, "source": None,
    "relation": None, "coverage": None, "rights": None,
}  # fmt: skip
HEADINGS = ("title", "creator", "contributor", "subject", "publisher", "coverage")
# MARC 21's tags, the subfields that make one value, its use, and whether it must be found whole.
MARC21 = [
    ("020", "a", 7, False), ("022", "a", 8, False), ("022", "l", 8, False), ("024", "a", 1007, False),
    ("015", "a", 48, False), ("041", "a", 54, False), ("050", "a", 16, False), ("080", "a", 14, False),
    ("082", "a", 13, False), ("084", "a", 20, False), ("100 700", "a", 1, False), ("100 700", "abcqd", 1003, True),
    ("110 111 710 711", "abcdn", 1003, True), ("130 240", "a", 6, False), ("222", "ab", 33, False),
    ("245", "a", 4, False), ("245", "abnp", 4, True), ("246 740", "a", 4, False), ("260 264", "a", 59, False),
    ("260 264", "b", 1018, False), ("490 830", "a", 5, False), ("500 504 505", "a", 63, False),
    ("520", "a", 62, False), ("600 610 611 630 648 650 651 655", "abcdnpqtvxyz", 21, True),
    ("653", "a", 21, True), ("852", "h", 53, False),
]  # fmt: skip
MODS = {
    "m:titleInfo/m:title | m:titleInfo/m:subTitle | m:titleInfo/m:partName": "dc.title",
    "m:name/m:namePart[not(@type)]": "dc.creator",
    "m:subject/m:topic | m:subject/m:geographic | m:subject/m:name/m:namePart | m:classification": "dc.subject",
    "m:originInfo/m:publisher": "dc.publisher",
    "m:originInfo/m:dateIssued[not(@point = 'end')]": "dc.date",
    "m:identifier | m:recordInfo/m:recordIdentifier | m:location/m:url": "dc.identifier",
    "m:language[not(@objectPart)]/m:languageTerm": "dc.language",
    "m:abstract | m:tableOfContents | m:note[not(@type)]": "dc.description",
}


def cql(index, relation, text):
    return f'{index} {relation} "' + re.sub(r'[\\"*?^]', r"\\\g<0>", text) + '"', "cql"


def pqf(use, text, is_whole):
    return f'@attr 1={use} {"@attr 6=3" * is_whole} "' + re.sub(r'[\\"]', r"\\\g<0>", text) + '"', "pqf"


def list_queries(hit):
    """Yield the queries for the values that a record shows."""
    dc, marc21, mods = (
        etree.fromstring(hit.render(find_output_format(to))) for to in ("dc", "marc21", "mods")
    )
    for element in dc:
        name, text = etree.QName(element).localname, element.text
        yield cql(f"dc.{name}", "==" if name in HEADINGS else "=", text)
        if DUBLIN_CORE[name]:
            yield pqf(DUBLIN_CORE[name], text, False)
    for tags, codes, use, is_whole in MARC21:
        for field in (field for field in marc21.iter("{*}datafield") if field.get("tag") in tags):
            texts = [subfield.text for subfield in field if subfield.get("code") in codes]
            for text in texts if len(codes) == 1 else filter(None, [" ".join(texts)]):
                yield pqf(use, text, is_whole)
    for path, index in MODS.items():
        for element in mods.xpath(path, namespaces={"m": "http://www.loc.gov/mods/v3"}):
            yield cql(index, "=", element.text)


def list_misses(shelf):
    """Return how many values were sent back, and the hit of each that did not find its record."""
    database, shown_by = shelf.database, defaultdict(dict)
    for hit in database.search(Search(EVERYTHING)):
        for query in list_queries(hit):
            shown_by[query][hit.number] = hit
    misses = []
    for query, hits in shown_by.items():
        try:
            among = And((database.translator().search(*query).query, Numbered(frozenset(hits))))
            found = set(database.search(Search(among)).numbers())
        except Refusal:
            found = set()
        misses += [(query[0], hit) for number, hit in hits.items() if number not in found]
    return sum(map(len, shown_by.values())), misses


@pytest.mark.embedded
@pytest.mark.parametrize("records", [real_records, real_marc21])
def test_the_real_records(shelve, records):
    tried, misses = list_misses(shelve(b"\n".join(map(write_json, records()))))
    print(f"{len(misses):,} of {tried:,} values miss their record.")
    assert len(misses) <= tried * 0.005, [query for query, _ in misses]


def test_in_the_demo_only_what_is_borrowed_from_another_record_misses(shelve):
    shelf = shelve((CONFIG / "demo.txt").read_bytes(), '[database]\nid_prefix = "COBISS.SI-ID"\n')
    tried, misses = list_misses(shelf)
    print(f"{len(misses):,} of {tried:,} values miss their record.")
    assert [
        query for query, hit in misses if not shelf.database.renderer().depends_on_links(hit.record)
    ] == []
    assert len(misses) <= tried * 0.01
