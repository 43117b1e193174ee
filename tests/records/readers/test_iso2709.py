import pytest

from tests.records.samples import LEADER, accepted, book, ids, iso2709, read, title

GOOD = book(title="Črtomir in Žiga")
FIELDS = accepted(GOOD).record.fields


def test_a_sound_record_has_no_warning():
    outcome = accepted(GOOD)
    assert (outcome.record.id, title(outcome), outcome.warnings) == ("1", "Črtomir in Žiga", ())
    assert outcome.record.leader == GOOD[:24].decode()


@pytest.mark.parametrize(
    ("raw", "warning"),
    [
        (book(title="Črtomir in Žiga", measure=len), "counted in characters"),
        (book(title="Črtomir in Žiga", measure=lambda _: 0), "lengths were wrong"),
        (b"     " + GOOD[5:], "lengths were wrong"),
        (b"\r\n" + GOOD + b"\r\n", "line ends between records"),
        (book(title="Črtomir in Žiga", leader=LEADER[:23]), "leader of the wrong length"),
        (book(title="Črtomir in Žiga", leader=LEADER[:20]), "leader of the wrong length"),
        (GOOD[:9] + b"\x00" + GOOD[10:], "stray characters in the leader"),
        (GOOD[:-1], "missing terminator"),
        (GOOD[:-1] + b"\n", "missing terminator"),
        (GOOD[:-2] + b"\x1d", "missing terminator"),
        (GOOD[:40] + b"\r\n" + GOOD[40:120] + b"\r\n" + GOOD[120:], "line ends inside"),
        (book(title="Črto\x07mir in\r\nŽiga"), "control characters"),
        (book(title="Črto\x1emir in Žiga"), "control characters"),
        (book(title="Črto\x1dmir in Žiga"), "control characters"),
        (book(title="Črtomir in Žiga".encode().decode("cp1252")), "encoded twice"),
    ],
)
def test_damage_is_repaired_with_a_warning(raw, warning):
    outcome = accepted(raw)
    assert outcome.record.fields == FIELDS
    assert outcome.record.leader[5:12] == LEADER[5:12]
    assert [warning in text for text in outcome.warnings] == [True]


@pytest.mark.parametrize("wraps", [False, True])
def test_overflowed_lengths(wraps):
    notes = [f"330  $a{letter * 30_000}" for letter in "wxyz"]
    raw = iso2709("0017", "2001 $aDolg", *notes, "700 1$aZadnji", measure=(lambda _: 9999) if wraps else None)
    first, second = read(raw + book("8"))
    assert first.record.values("330", "a") == [letter * 30_000 for letter in "wxyz"]
    assert (first.record.value("700", "a"), first.record.leader[5:12]) == ("Zadnji", LEADER[5:12])
    assert ids([first, second]) == ["7", "8"]


@pytest.mark.parametrize("length", [8, 7])  # in bytes, and in characters
def test_fields_may_lie_in_another_order_than_the_directory(length):
    directory = f"001000200{length:03}200{length:04}00000"
    outcome = accepted(f"00060nam0 2200049 i 450 {directory}\x1e1 \x1faČa\x1e9\x1e\x1d")
    assert [field.tag for field in outcome.record.fields] == ["001", "200"]
    assert (outcome.record.id, title(outcome)) == ("9", "Ča")


def test_a_length_of_nought_goes_on_in_the_next_entry():
    note = "x" * 10_000
    directory = "001000200000330000000002330000610001"
    outcome = accepted(f"10069nam0 2200061 i 450 {directory}\x1e1\x1e  \x1fa{note}\x1e\x1d")
    assert (outcome.record.values("330", "a"), outcome.warnings) == ([note], ())


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (book("2")[:-12], "cut short"),
        (book("2").replace(b"\x1e0 ", b"0 "), "lists 4 fields, but it has 3"),
        (b"this is no record at all\x1d", "no fields"),
        (book("2")[:30] + b"?!" + book("2")[70:], "directory cannot be read"),
        (book("2")[:50] + book("2")[51:], "directory cannot be read"),
        (book("2")[:40] + b"0" + book("2")[40:65] + book("2")[66:], "directory cannot be read"),
        (iso2709("0012", "2001 $Žiga"), "field 200 has a subfield whose code is 'Ž'"),
        (book("2", "čšžćđ").replace("ž".encode(), b"\xff\xfe"), "0xFF"),
    ],
)
def test_a_bad_record_is_rejected_with_its_place_and_bytes(bad, reason):
    outcomes = read(book("1") + bad + book("3"))
    assert ids(outcomes) == ["1", None, "3"]
    assert reason in outcomes[1].reason
    assert outcomes[1].raw == bad
    assert str(outcomes[1].place) == f"file, record 2 (byte {len(book())})"
    assert outcomes[2].place.offset == len(book() + bad)


def test_records_without_terminators_are_told_apart_by_their_leaders():
    assert ids(read(b"".join(book(number)[:-1] for number in "123"))) == ["1", "2", "3"]


@pytest.mark.parametrize("padding", [b"\x1a", b"\x00" * 2048, b"\n\n", b"\x1d"])
def test_padding_at_the_end_is_no_record(padding):
    assert ids(read(b"\xef\xbb\xbf" + book() + padding)) == ["1"]


@pytest.mark.parametrize(
    ("field", "indicators", "subfields", "warning"),
    [
        ("300$aOpomba", "  ", (("a", "Opomba"),), "indicators"),
        ("3001$aOpomba", "1 ", (("a", "Opomba"),), "indicators"),
        ("3001 Opomba", "1 ", (("a", "Opomba"),), "outside any subfield"),
        ("300Opomba$zslv", "  ", (("a", "Opomba"), ("z", "slv")), "outside any subfield"),
        ("300  $аOpomba", "  ", (("a", "Opomba"),), "Cyrillic subfield code"),
    ],
)
def test_a_misshapen_field_keeps_its_text(field, indicators, subfields, warning):
    outcome = accepted(iso2709("0011", "2001 $aNaslov", field))
    note = outcome.record.field("300")
    assert (note.indicators, note.subfields) == (indicators, subfields)
    assert [warning in text for text in outcome.warnings] == [True]


def test_text_is_composed():
    assert title(accepted(book(title="C\u030crtomir"))) == "Črtomir"
