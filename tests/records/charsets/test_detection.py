from functools import partial

import pytest

from comarc_server.records.charsets.codecs import encode
from comarc_server.records.reading import UnreadableFile
from tests.records.samples import accepted, book, ids, json_book, lines_book, read, title, xml_book

SLOVENE = "Križ na gori, Hiša Marije Pomočnice in črtice; Župančič, Prešeren"
POLISH = "Chłopi: jesień, część pierwsza; Żeromski, Dąbrowska, Śląsk"
FRENCH = "Les Misérables, première partie; Le Père Goriot, scènes de la vie privée"
RUSSIAN = "Война и мир: роман в четырех томах"
SERBIAN = "На Дрини ћуприја; Травничка хроника, Госпођица"


def legacy(record_id, text, charset, language="und"):
    return book(record_id, text, language, encode=partial(encode, charset=charset))


@pytest.mark.parametrize(
    ("text", "charset"),
    [
        *[(text, charset) for text in (SLOVENE, POLISH) for charset in ("windows-1250", "iso-8859-2")],
        *[(text, charset) for text in (SLOVENE, POLISH, FRENCH) for charset in ("iso5426", "marc-8")],
        (FRENCH, "latin-1"),
        (FRENCH + ", à côté", "cp850"),
        ("Müller, Über die Größe der Städte", "latin-1"),
        ("L’œuvre complète – études", "windows-1252"),
        (RUSSIAN, "windows-1251"),
        (RUSSIAN, "koi8-r"),
        (RUSSIAN.upper(), "windows-1251"),
        (RUSSIAN.lower(), "koi8-r"),
        (RUSSIAN, "cp866"),
        (RUSSIAN, "iso-8859-5"),
        (RUSSIAN, "marc-8"),
        (SERBIAN, "windows-1251"),
        (SERBIAN, "marc-8"),
    ],
)
def test_the_character_set_is_found(text, charset):
    outcome = accepted(legacy("1", text, charset))
    assert (title(outcome), outcome.charset, outcome.warnings) == (text, charset, ())


@pytest.mark.parametrize("make", [xml_book, json_book, lines_book])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "charset", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "iso8859-2"]
)
def test_text_saved_again_gives_the_same_records(make, charset, line_end):
    text = make("1", SLOVENE) + make("2")
    outcomes = read(text.replace("\n", line_end).encode(charset))
    assert [(o.record.id, title(o), o.warnings) for o in outcomes] == [
        ("1", SLOVENE, ()),
        ("2", "Na klancu", ()),
    ]


def test_a_stray_escape_byte_is_not_marc_8():
    assert title(accepted(book(title="Na \x1bpoti"))) == "Na poti"
    assert title(accepted(book(title="m\x1bp2\x1bs"))) == "m²"


def test_the_other_records_show_the_set_of_a_short_one():
    outcomes = read(legacy("1", "Ča", "cp1250") + legacy("2", SLOVENE, "cp1250"))
    assert title(outcomes[0]) == "Ča"


@pytest.mark.parametrize("texts", [("Gospođa", RUSSIAN), (RUSSIAN, "Gospođa")])
def test_escape_sequences_in_one_record_speak_for_the_others(texts):
    outcomes = read(b"".join(legacy(str(n), text, "marc-8") for n, text in enumerate(texts)))
    assert tuple(map(title, outcomes)) == texts


def test_sets_that_agree_at_first_are_compared_again_where_they_differ():
    outcomes = read(
        legacy("1", "Črtice, Pekić", "iso8859-2", "slv") * 400 + legacy("2", SLOVENE, "iso8859-2")
    )
    assert (title(outcomes[0]), title(outcomes[-1])) == ("Črtice, Pekić", SLOVENE)


@pytest.mark.parametrize("encoding", [None, "cp1251"])
def test_valid_utf_8_wins_for_each_record(encoding):
    outcomes = read(book("1", SERBIAN) + legacy("2", RUSSIAN, "cp1251"), encoding=encoding)
    assert [(title(o), o.charset) for o in outcomes] == [(SERBIAN, "utf-8"), (RUSSIAN, "windows-1251")]


def test_an_unclear_file_stops_and_names_the_option():
    raw = legacy("1", "Pèz", "latin-1")
    with pytest.raises(UnreadableFile, match=r"file: .* unclear: .*'Pčz'.* --encoding"):
        read(raw)
    assert title(accepted(raw, encoding="cp1250")) == "Pčz"


def test_a_file_in_no_known_set_stops():
    with pytest.raises(UnreadableFile, match="--encoding"):
        read(book(title="吾輩は猫である", encode=lambda text: text.encode("shift_jis")))


def test_an_unclear_record_does_not_stop_a_file_in_utf_8():
    outcomes = read(legacy("1", "Pèz", "latin-1") + book("2", SLOVENE) + book("3", SLOVENE))
    assert ids(outcomes) == [None, "2", "3"]
    assert "--encoding" in outcomes[0].reason


@pytest.mark.parametrize(
    ("declared", "actual", "text"),
    [
        ("windows-1250", "cp1250", "Pčz"),
        ("ISO-8859-1", "latin-1", "Pèz"),
        ("ISO-8859-7", "iso8859-7", "Ά"),
        ("ISO-8859-1", "cp1251", RUSSIAN),
        ("ISO-8859-1", "utf-8", SLOVENE),
        ("UTF-8", "cp1250", SLOVENE),
        ("UTF-16", "utf-8", SLOVENE),
    ],
)
def test_a_declaration_decides_only_what_the_text_does_not(declared, actual, text):
    raw = f'<?xml version="1.0" encoding="{declared}"?>{xml_book(title=text)}'.encode(actual)
    assert title(accepted(raw)) == text


@pytest.mark.parametrize("text", [SLOVENE, FRENCH, SERBIAN, "Paris\u200e", "Gogolʹ"])
@pytest.mark.parametrize("mistaken", ["latin-1", "cp1252", "cp1250", "cp1251"])
def test_utf_8_encoded_twice_is_repaired(text, mistaken):
    twice = "".join(bytes([byte]).decode(mistaken, "ignore") or chr(byte) for byte in text.encode())
    outcome = accepted(xml_book(title=twice))
    assert (title(outcome), outcome.warnings) == (text, ("UTF-8 encoded twice was repaired",))


@pytest.mark.parametrize("text", ["Књ. 30", "Рј.", "Её", "Ні", "plášť", "PAMÄŤ", "TĚŽBA", "Îşi", "SÃO PAULO"])
def test_words_that_are_utf_8_by_chance_stay(text):
    outcome = accepted(book(title=text))
    assert (title(outcome), outcome.warnings) == (text, ())
