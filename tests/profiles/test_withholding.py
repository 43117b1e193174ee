import pytest

from comarc_server.formats.output import Format, OutputFormat, Serialization
from tests.support.conversion import (
    HISTORY,
    comarc,
    field,
    make_renderer,
    profile,
    rendered,
    unimarc,
)

MARKER = "xyzzy"
TITLE = "200 1# $aZvon"


def marked(codes):
    return "".join(f"${code}{MARKER}" for code in codes)


IN_BOTH = [
    f"318 ## $aRestored{marked('p')}",
    f"830 ## {marked('a')}",
    f"856 4# $uhttp://example.org{marked('hklx')}",
    f"488 #1 $12001 $aOther$18564 $uhttp://example.org{marked('k')}$1830  {marked('a')}",
]
IN_COMARC = [
    f"992 ## {marked('bx')}",
    f"993 ## {marked('az9')}",
    f"996 #1 $dn1<<{MARKER}>>$f1$nTorn <<{MARKER}{marked('mortvwxyz012345678')}",
    rf"997 01 $f2$jVol.\1<<{MARKER}>>$k1990<<{MARKER}>>$m1-2<<{MARKER} <a> {MARKER}>>{marked('ortvwxyz012345678')}",
    f"998 #1 $b50001$k1990-$n<<{MARKER}>>{marked('emv2346')}",
    f"996 #1 $q9{marked('dfn9')}",
    f"996 #1 $dlTextbooks\\n{MARKER}$f3",
    f"997 01 {marked('jkmn')}",
]
RECORDS = {
    "comarc": comarc(TITLE, *IN_BOTH, *IN_COMARC, id=f"1{marked('abc')}"),
    "unimarc": unimarc(TITLE, *IN_BOTH),
}
TEXTBOOKS = {"holdings": {"textbook_stocks": ["Textbooks"]}}
OUTPUT_FORMATS = [
    OutputFormat(format, serialization, brief)
    for format in Format
    if format is not Format.MADS
    for serialization in (
        Serialization
        if format.is_marc
        else [Serialization.XML, Serialization.TEXT][: 1 + (format is Format.ISBD)]
    )
    for brief in (False, True)
]


@pytest.mark.parametrize("dialect", RECORDS)
def test_the_marker_is_in_no_public_format(dialect):
    record, public = RECORDS[dialect], make_renderer(public=True, **TEXTBOOKS)
    outputs = [public.render(record, output_format, HISTORY) for output_format in OUTPUT_FORMATS]
    outputs += [
        public.render(record, OutputFormat(Format.ORIGINAL, serialization)) for serialization in Serialization
    ]
    outputs += [repr(public.opac(record)).encode(), str(public.description(record)).encode()]
    assert all(b"Zvon" in output for output in outputs)
    assert [output for output in outputs if MARKER.encode() in output] == []
    assert MARKER not in repr(public.holdings(record))


@pytest.mark.parametrize("dialect", RECORDS)
def test_staff_see_every_marker(dialect):
    record = RECORDS[dialect]
    assert rendered(record, dialect, **TEXTBOOKS).count(MARKER.encode()) == repr(record).count(MARKER)


def test_the_public_subfields_of_holdings_stay():
    kept = [
        "996 #1 $c1$dn1$eEA$f1$gta$hx$ix$n<x>$p4$q3$sa$u1d$91",
        "997 01 $f1$jx$kx$lx$mx",
        "998 #1 $ax$bx$cx$dx$gx$kx$nx",
    ]
    record = comarc(*kept)
    assert profile().withhold(record) is record


def test_local_fields_of_unimarc_are_not_comarcs():
    record = unimarc("992 ## $aGEO", "996 ## $3x$q9$n<<x>>")
    assert profile().withhold(record) is record


def test_an_id_that_starts_like_a_withheld_tag_is_no_embedded_field():
    record = comarc("464 #1 $183012")
    assert profile().withhold(record) is record


def test_settings_add_and_release():
    withheld = {
        "also": ["300", "996f", "000", "001"],
        "release": ["993a", "996v", "830"],
        "staff_notes": False,
        "uncounted_copies": False,
    }
    record = comarc("300 ## $aNote", "830 ## $aNote", "993 ## $aone$btwo", "996 #1 $f1$q9$va$wb$n<<x>>")
    assert profile(withheld=withheld).withhold(record).fields == (
        *record.fields[:2],
        *map(field, ["830 ## $aNote", "993 ## $aone", "996 #1 $q9$va$n<<x>>"]),
    )


def test_a_link_shows_nothing_that_is_withheld_of_its_record():
    host, part = comarc(TITLE, f"210 ## {marked('c')}", id="2"), comarc("464 #1 $12")
    for public in (True, False):
        output = rendered(part, "unimarc", linked=[host], public=public, withheld={"also": ["210c"]})
        assert (b"Zvon" in output, MARKER.encode() in output) == (True, not public)


def test_a_withheld_field_gives_no_date():
    record = unimarc("801 #0 $bAgency$c19990909")
    assert b"990909" in rendered(record, "marc21", public=True)
    assert b"990909" not in rendered(record, "marc21", public=True, withheld={"also": ["801"]})
