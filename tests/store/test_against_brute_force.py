"""Random queries on random catalogues, against a matcher that shares no code with the server.

A word is known here by its plain form, and is spelled at random in records and in queries.
A field with hyphens can be read in two ways: with its words apart, or with those around a hyphen as one.
"""

import random
import re
from fnmatch import fnmatchcase

import pytest

SPELLINGS = {
    "cas": ["čas", "ČAS", "час"],
    "casnik": ["Časnik", "часник"],
    "ljubav": ["ljubav", "Љубав"],
    "lep": ["lep", "lép"],
    "na": ["na", "На"],
    "nas": ["naš", "наш"],
    "reka": ["reka", "Река"],
    "1": ["1"],
}
MASKED = ["cas*", "*as", "l*", "na*", "*e*", "c*k", "*a"]
# Index: its fields' tags and subfield codes, and its Bib-1 use.
INDEXES = {"TI": ({"200": "ae", "517": "a"}, 4), "CL": ({"225": "ae"}, 5), "TN": ({"606": "a"}, 1079)}
LAYOUTS = {"200": "aae", "517": "a", "225": "ae", "606": "a"}


def random_text(chance):
    return chance.choice((" ", ", ", "-")).join(chance.choices(list(SPELLINGS), k=chance.randint(1, 3)))


def random_record(chance):
    fields = []
    for tag in ["200", *chance.choices(list(LAYOUTS)[1:], k=chance.randint(0, 4))]:
        codes = LAYOUTS[tag][: chance.randint(1, len(LAYOUTS[tag]))]
        fields.append((tag, [(code, random_text(chance)) for code in codes]))
    return {
        "year": chance.choice([None, *range(1990, 1996)]),
        "level": chance.choice("mmsa"),
        "fields": fields,
    }


def spelled(chance, text):
    return re.sub(r"[\w*]+", lambda word: chance.choice(SPELLINGS.get(word[0], [word[0]])), text)


def as_lines(chance, record):
    lines = [
        f"001 ## [a]n [b]a [c]{record['level']}",
        *([f"100 ## [b]d [c]{record['year']}"] if record["year"] else []),
    ]
    for tag, subfields in record["fields"]:
        texts = (f"[{code}]{spelled(chance, text)}" for code, text in subfields)
        lines.append(f"{tag} 1# {' '.join(texts)}")
    return "\n".join(lines)


def apart(text):
    return re.findall(r"\w+", text)


def joined(text):
    """A hyphen between two numbers is a range, and joins nothing."""
    return apart(re.sub(r"(?<!1)-|-(?!1)", "", text))


def fields_of(record, index, readings=(apart, joined)):
    """Each reading of each field as a list of subfields, and each of those as a list of words."""
    codes = INDEXES[index][0]
    return [
        [read(text) for code, text in subfields if code in codes[tag]]
        for tag, subfields in record["fields"]
        for read in readings
        if tag in codes
    ]


def random_query(chance, depth):
    """Its test of a record, and its text in the command language, CQL and PQF."""
    if depth and chance.random() < 0.6:
        (left, *lefts), (right, *rights) = random_query(chance, depth - 1), random_query(chance, depth - 1)
        name, test = chance.choice(
            [
                ("and", lambda record: left(record) and right(record)),
                ("or", lambda record: left(record) or right(record)),
                ("not", lambda record: left(record) and not right(record)),
            ]
        )
        return (
            test,
            f"({lefts[0]}) {name} ({rights[0]})",
            f"({lefts[1]}) {name} ({rights[1]})",
            f"@{name} {lefts[2]} {rights[2]}",
        )
    return chance.choice([all_words, phrase, heading, proximity, proximity, years, level])(chance)


def random_words(chance, count):
    index = chance.choice(list(INDEXES))
    words = [chance.choice(MASKED if chance.random() < 0.3 else list(SPELLINGS)) for _ in range(count)]
    return index, words, spelled(chance, " ".join(words))


def in_pqf(index, text, attributes="", use=None):
    return f'@attr 1={use or INDEXES[index][1]} {attributes} @attr 5=101 "{text.replace("*", "#")}"'


def all_words(chance):
    index, wanted, text = random_words(chance, chance.randint(1, 2))

    def test(record):
        words = [word for field in fields_of(record, index) for subfield in field for word in subfield]
        return all(any(fnmatchcase(word, pattern) for word in words) for pattern in wanted)

    return test, f"{text}/{index}", f'{index} all "{text}"', in_pqf(index, text)


def phrase(chance):
    index, wanted, text = random_words(chance, chance.randint(2, 3))

    def test(record):
        runs = [[word for subfield in field for word in subfield] for field in fields_of(record, index)]
        starts = ((run, start) for run in runs for start in range(len(run) - len(wanted) + 1))
        return any(all(map(fnmatchcase, run[start:], wanted)) for run, start in starts)

    return test, f'"{text}"/{index}', f'{index} adj "{text}"', in_pqf(index, text, "@attr 4=1")


def heading(chance):
    index, wanted, text = random_words(chance, chance.randint(1, 2))

    def test(record):
        subfields = [" ".join(subfield) for field in fields_of(record, index) for subfield in field]
        return any(fnmatchcase(subfield, " ".join(wanted)) for subfield in subfields)

    # A Bib-1 number would also search whole titles, which the prefix does not.
    return test, f"{index}={text}", f'{index}=="{text}"', in_pqf(index, text, "@attr 6=3", use=index)


def proximity(chance):
    index, (first, second), text = random_words(chance, 2)
    kind, distance = chance.choice("WNSF"), chance.randint(1, 3)

    def test(record):
        readings = (apart, joined) if kind in "WN" else (lambda text: apart(text) + joined(text),)
        for field in fields_of(record, index, readings):
            places = list(enumerate((n, word) for n, subfield in enumerate(field) for word in subfield))
            for here, (subfield, word) in places:
                for there, (other_subfield, other) in places:
                    near = {
                        "W": 0 < there - here <= distance,
                        "N": 0 < abs(there - here) <= distance,
                        "S": subfield == other_subfield,
                        "F": True,
                    }
                    if near[kind] and fnmatchcase(word, first) and fnmatchcase(other, second):
                        return True
        return False

    operator, modifiers, numbers = {
        "W": (f"{distance}W", f"/distance<={distance}/ordered", f"{distance} 1 2 k 2"),
        "N": (f"{distance}N", f"/distance<={distance}", f"{distance} 0 2 k 2"),
        "S": ("S", "/unit=sentence", "0 0 3 k 9"),
        "F": ("F", "/unit=element", "0 0 3 k 8"),
    }[kind]
    left, right = text.split()
    return (
        test,
        f"{left}({operator}){right}/{index}",
        f"{index} all {left} prox{modifiers} {index} all {right}",
        f"@prox 0 {numbers} {in_pqf(index, left)} {in_pqf(index, right)}",
    )


def years(chance):
    low, high = sorted(chance.choices(range(1989, 1997), k=2))
    return (
        lambda record: record["year"] in range(low, high + 1),
        f"PY={low}:{high}",
        f'dc.date within "{low} {high}"',
        f"@and @attr 1=31 @attr 2=4 {low} @attr 1=31 @attr 2=1 {high + 1}",
    )


def level(chance):
    name, code = chance.choice([("MON", "m"), ("SER", "s"), ("ART", "a")])
    return lambda record: record["level"] == code, f"LIMIT={name}", f"LIMIT={name}", f"@attr 1=LIMIT {name}"


@pytest.mark.parametrize("seed", range(6))
def test_the_store_agrees_with_brute_force(shelve, seed):
    chance = random.Random(seed)
    records = {str(number): random_record(chance) for number in range(40)}
    shelf = shelve({id: as_lines(chance, record) for id, record in records.items()})
    for _ in range(2):  # later loads replace some records and add others
        changed = {str(number): random_record(chance) for number in sorted(chance.sample(range(50), 12))}
        shelf.load({id: as_lines(chance, record) for id, record in changed.items()})
        records |= changed
    newest_first = sorted(records, key=lambda id: -(records[id]["year"] or 0))
    sizes = set()
    for _ in range(100):
        test, *texts = random_query(chance, depth=2)
        expected = [id for id in newest_first if test(records[id])]
        sizes.add(len(expected))
        for language, text in zip(("cobiss", "cql", "pqf"), texts, strict=True):
            assert shelf.ids(text, language, staff=seed % 2 == 1) == expected, text
    assert len(sizes) > 15, "the queries should tell the records apart"
