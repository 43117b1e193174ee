import subprocess
from unicodedata import normalize

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymarc.marc8 import marc8_to_unicode

from comarc_server.records.charsets.codecs import UnknownCharset, decode, encode, find_charset
from tests.support.requirements import program

LATIN = "Čšž Đakovo ćup, Łódź, Ærø, œuvre naïve, Straße, Győr, Việt Trường, Timișoara £5 © $ ʹ"
BEYOND_LATIN = "Иво Андрић, Ђурђевдан, њёй её́ ѓx Ελληνικά H₂O m² ²ћ 中文é שלום سلام €"


def yaz_iconv(raw, source, target):
    command = [program("yaz-iconv", "yaz"), "-f", source, "-t", target]
    return subprocess.run(command, input=raw, capture_output=True, check=True).stdout


def yaz_reads(raw, charset):
    return normalize("NFC", yaz_iconv(raw, charset, "utf8").decode())


@pytest.mark.parametrize(
    ("charset", "text"),
    [("iso5426", LATIN), ("marc8", LATIN), ("marc8", BEYOND_LATIN), ("marc8", "\x98La \x9cvie, t\u0361s")],
)
def test_yaz_reads_what_we_write(charset, text):
    assert yaz_reads(encode(text, charset), charset) == text


def test_pymarc_reads_our_marc_8_without_complaint(capsys):
    assert marc8_to_unicode(encode(LATIN + BEYOND_LATIN, "marc-8")) == LATIN + BEYOND_LATIN
    assert capsys.readouterr().err == ""


def test_we_read_the_marc_8_that_yaz_writes():
    text = "Čšž Đakovo, Łódź, Иво Андрић, Ђурђевдан, Ελληνικά H₂O 中文 שלום سلام €"
    assert decode(yaz_iconv(text.encode(), "utf8", "marc8lossless"), "marc-8") == text


@pytest.mark.parametrize("row", range(0x80, 0x100, 16))
def test_every_byte_of_iso_5426_is_read_as_yaz_reads_it(row):
    # YAZ has no halves of ligatures, and passes over a byte that the set lacks.
    raw = b" ".join(bytes([byte]) + b"a" for byte in range(row, row + 16) if not 0xDD <= byte <= 0xDF)
    assert decode(raw, "iso5426", "replace").replace("\ufffd", "") == yaz_reads(raw, "iso5426")


@pytest.mark.parametrize(
    ("text", "charset", "raw"),
    [
        ("Љубав, Ђорђе", "iso5426", b"Ljubav, \xe2or\xf2e"),
        ("ЉУБАВ, ПОЉЕ", "iso5426", b"LJUBAV, POLJE"),
        ("Щука", "iso5426", b"\xcfS\xcfcuka"),
        ("α 中", "iso5426", b"&#x03B1; &#x4E2D;"),
        ("l’an – „x“…", "marc-8", b'l\'an - "x"...'),
        ("ก😀", "marc-8", b"&#x0E01;&#x1F600;"),
        ("\u0301a", "marc-8", b"&#x0301;a"),
        ("\x88Le \x89", "iso5426", b"\x88Le \x89"),
        ("é č ж", "latin-1", b"\xe9 &#x010D; &#x017E;"),
    ],
)
def test_what_a_set_lacks_is_transliterated_or_escaped(text, charset, raw):
    assert encode(text, charset) == raw


@given(
    st.sampled_from(["marc-8", "iso5426"]),
    st.lists(st.sampled_from([*"ač đŁ&#;α中😀²ǆ\u0301\u0323\u0489\u200e", "&#x0041;", "שָׁ"])),
)
def test_nothing_is_dropped(charset, parts):
    text = normalize("NFC", "".join(parts))
    assert decode(encode(text, charset), charset) == text


@pytest.mark.parametrize("charset", ["marc-8", "iso5426", "windows-1250"])
def test_a_byte_that_the_set_lacks_is_an_error(charset):
    with pytest.raises(UnicodeDecodeError):
        decode(b"a\x81", charset)


def test_marc_8_returns_to_ascii_with_each_subfield():
    assert decode(b"\x1b(NiWO\x1fbIvo", "marc-8") == "Иво\x1fbIvo"


def test_a_windows_set_can_carry_non_sort_marks():
    assert decode(b"\x88Ta \x89\x9aola 5\x89", "windows-1250") == "\x88Ta \x89šola 5‰"


@pytest.mark.parametrize(
    ("spelling", "name"),
    [("CP1250", "windows-1250"), ("ISO-5426", "iso5426"), ("MARC8", "marc-8"), ("latin2", "iso-8859-2")],
)
def test_names(spelling, name):
    assert find_charset(spelling) == name


@pytest.mark.parametrize(("name", "hint"), [("windos-1250", "did you mean windows-1250"), ("zip", "utf-8")])
def test_an_unknown_name_gets_a_hint(name, hint):
    with pytest.raises(UnknownCharset, match=hint):
        find_charset(name)
