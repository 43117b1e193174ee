"""A seeded, made-up COMARC catalogue of any size, and searches for it whose terms do not repeat."""

import random
from itertools import accumulate, cycle
from typing import NamedTuple

from stdnum import ean

from comarc_server.records.iso2709 import write_iso2709
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.records.reading import parse_record, split_records
from tests.support.conversion import real_records

# No j, which does not decide a match after d, g or k here and does in Zebra.
SYLLABLES = [consonant + vowel for consonant in "bcdghklmnprstvzbdklmnprstvčšž" for vowel in "aeiou"]
PLAIN = str.maketrans("čšž", "csz")
LIBRARIES = [str(50001 + n) for n in range(40)]


class Zipf:
    """Words whose frequency falls with their rank, as in real text."""

    def __init__(self, chance, size, shape=str, *, offset=3):
        words = {}
        while len(words) < size:
            word = "".join(chance.choices(SYLLABLES, k=2 + len(words) // 2000 % 3 + (len(words) > 6000)))
            words.setdefault(word.translate(PLAIN), shape(word))
        self._words = list(words.values())
        self._weights = list(accumulate(1 / (rank + offset) for rank in range(size)))
        self._chance = chance

    def __call__(self, low=1, high=1):
        return " ".join(
            self._chance.choices(self._words, cum_weights=self._weights, k=self._chance.randint(low, high))
        )


class Book(NamedTuple):
    """What a searcher might know of one record."""

    isbn: str
    title: list[str]
    surname: str


def field(tag, indicators, *pairs):
    return Field(tag, indicators, tuple(zip(pairs[::2], pairs[1::2], strict=True)))


class Books:
    def __init__(self, seed=1):
        chance = self.chance = random.Random(seed)
        self.word, self.topic = Zipf(chance, 200_000), Zipf(chance, 8000, str.title)
        self.surname, self.forename = (
            Zipf(chance, 60_000, str.title, offset=30),
            Zipf(chance, 1500, str.title),
        )
        self.place, self.publisher = Zipf(chance, 300, str.title), Zipf(chance, 3000, str.title)

    def book(self, number):
        chance = self.chance
        isbn = f"978961{number * 7919 % 10**6:06}" if number <= 10**6 else f"97886{number:07}"
        isbn += ean.calc_check_digit(isbn)
        title, surname, forename = self.word(2, 6), self.surname(), self.forename()
        year, udc = str(chance.randint(1950, 2025)), f"{chance.randint(1, 999):03}.{chance.randint(1, 99)}"
        # So that hit counts can agree: Zebra parts an ISBN at its hyphens, and finds no phrase that
        # runs from the title into the subtitle, which therefore opens with a word that nobody seeks.
        fields = [
            field("000", "  ", "x", str(number)),
            field("001", "  ", "a", "n", "b", "a", "c", "m", "d", "0", "7", "ba"),
            field("010", "  ", "a", isbn),
            field("100", "  ", "b", "d", "c", year, "e", "m", "h", "slv", "l", "ba"),
            field("101", "0 ", "a", chance.choice(["slv"] * 6 + ["eng", "ger", "hrv", "srp"])),
            field("102", "  ", "a", chance.choice(["svn"] * 6 + ["gbr", "deu", "hrv", "srb"])),
            field("200", "0 ", "a", title.capitalize(), *(("e", f"roman {self.word(1, 3)}") * (number % 2)), "f", f"{forename} {surname}"),
            field("210", "  ", "a", self.place(), "c", self.publisher(), "d", year),
            field("215", "  ", "a", f"{chance.randint(20, 900)} str.", "d", f"{chance.randint(17, 30)} cm"),
            *self._sometimes(0.3, lambda: field("225", "1 ", "a", self.topic(1, 2), "v", str(chance.randint(1, 90)))),
            *self._sometimes(0.5, lambda: field("300", "  ", "a", self.word(3, 8).capitalize())),
            *self._sometimes(0.55, lambda: field("330", "  ", "a", self.word(20, 50).capitalize())),
            *(field("606", "  ", "a", self.topic(), "x", self.topic()) for _ in range(chance.randint(1, 2))),
            field("610", "0 ", "a", self.word(1, 2)),
            field("675", "  ", "a", udc, "c", udc[:3]),
            field("700", " 1", "a", surname, "b", forename, "4", "070"),
            *self._sometimes(0.4, lambda: field("702", " 1", "a", self.surname(), "b", self.forename(), "4", "730")),
            *(self._copy(number * 10 + n, year) for n in range(chance.choice((1, 1, 2, 3)))),
            field("998", "  ", "b", chance.choice(LIBRARIES), "c", "1/0,0/0,0,0,0,+0-0,0/0,0,0"),
        ]  # fmt: skip
        return Record(Dialect.COMARC, "", tuple(fields)), Book(isbn, title.split(), surname)

    def _sometimes(self, share, make):
        return [make()] if self.chance.random() < share else []

    def _copy(self, number, year):
        call_number = f"l{self.chance.choice(['OD', 'ML', 'SK'])}\\f{self.chance.randint(1, 3)}\\n{number}"
        return field(
            "996", " 1", "d", call_number, "f", f"{number:09}", "o", f"{year}0{self.chance.randint(1, 9)}15"
        )


def write_catalogue(path, size, sample=40_000):
    """Returns a sample of its books, in random order."""
    books, known = Books(), []
    with path.open("wb") as file:
        for number in range(1, size + 1):
            record, book = books.book(number)
            file.write(write_iso2709(record))
            if number % max(size // sample, 1) == 0:
                known.append(book)
    random.Random(2).shuffle(known)
    return known


def write_next_night(catalogue, path):
    """The same export with a new note in every hundredth record."""
    with catalogue.open("rb") as old, path.open("wb") as new:
        for raw in split_records(old, catalogue.name):
            if raw.place.number % 100:
                new.write(raw.raw)
            else:
                record = parse_record(raw).record
                fields = sorted([*record.fields, field("300", "  ", "a", "Ponatis")], key=lambda one: one.tag)
                new.write(write_iso2709(record.with_fields(fields)))


def write_real_catalogue(path, size):
    """The real UNIMARC records of ../shared, repeated under new ids."""
    records = [record for record in real_records() if record.dialect is Dialect.UNIMARC]
    with path.open("wb") as file:
        for number, record in zip(range(1, size + 1), cycle(records)):
            fields = [Field("001", data=str(number)), *(one for one in record.fields if one.tag != "001")]
            file.write(write_iso2709(record.with_fields(fields)))
