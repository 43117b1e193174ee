import pytest

from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import fixed_tables
from tests.support.conversion import comarc, lines, marc, unimarc


def fixed(record, tag="008"):
    return [line[4:] for line in lines(record, "marc21", tag)]


@pytest.mark.parametrize(("leader", "codes", "levels"), [
    ("00000oam0 22000002n 450 ", "cam a", "8  "),
    ("00000nbc  22000003i 450 ", "ntc a", "7i "),
    ("00000plm  22000001  450 ", "pmm a", "1i "),
    ("00000dms  2200000   450 ", "dos a", " i "),
])  # fmt: skip
def test_leader(leader, codes, levels):
    found = str(marc(unimarc(leader=leader), "marc21").leader)
    assert (found[5:10], found[17:]) == (codes, f"{levels}4500")


def test_a_book():
    record = unimarc(
        "100 ## $a19980716d1997####b##a1rusy50######ca",
        "101 0# $arus",
        "102 ## $aGB",
        "105 ## $aaon#ae##101ab",
        "106 ## $af",
    )
    assert fixed(record) == ["980716s1997####xxkap##afbd##f101#fbrusod"]


@pytest.mark.parametrize(("dates", "expected"), [
    ("a1990####", "c19909999"),
    ("b1990200#", "d1990200u"),
    ("c19######", "u19uuuuuu"),
    ("d19971979", "s1997####"),
    ("e19991913", "r19991913"),
    ("f19901995", "q19901995"),
    ("g19909999", "m19909999"),
    ("h19901989", "t19901989"),
    ("i19901989", "p19901989"),
    ("j19900412", "e19900412"),
    ("u########", "nuuuuuuuu"),
    ("", "nuuuuuuuu"),
])  # fmt: skip
def test_dates(dates, expected):
    assert fixed(unimarc(f"100 ## $a19980716{dates}"))[0][6:15] == expected


def test_without_coded_data_the_year_is_the_imprints_and_the_rest_is_not_coded():
    assert fixed(unimarc("210 ## $dcop. 1987")) == ["200102s1987####xx#||||######||||#|||||#d"]


@pytest.mark.parametrize(("kind", "sources", "material", "physical"), [
    ("a$cm", ["105 ## $ay$bh$bv1$b8$fi1"], "######yf2#||||#0|", []),
    ("a$cm", ["105 ## $bx2$fx3"], "||||######||||#m|", []),
    ("a$cs", ["100 ## $c1990$lcb", "110 ## $ac$bd$ca$dh"], "er#n##y###||###c0", []),
    ("a$cs", ["100 ## $lba", "200 1# $aZvon"], "||#|######||###a0", []),
    ("a$cs", ["100 ## $lba", "200 1# $aČas"], "||#|######||###b0", []),
    ("a$ci", ["110 ## $ag$bp"], "k|#w######||###|2", []),
    ("a$cm", ["130 ## $ae$bb$cm$db$e024$fa$ga$hc$ie"], "||||#b####||||#||", ["he#bmb024bacp"]),
    ("e$cm", ["120 ## $ab$ba$da$dh$ebd", "124 ## $ba"], "az##bd#e##|##1#||", ["ad#c||||"]),
    ("c$cm", ["125 ## $ab", "128 ## $asn"], "snb|########n##|#", []),
    ("c$cm", ["125 ## $aa$bb", "128 ## $acab"], "||ae########n##|#", []),  # a cabaletta is no chaconne
    ("c$cm", ["125 ## $ac$by", "128 ## $aopu"], "opc#########n##|#", []),
    ("j$cm", ["126 ## $aa$bd$jf$kb$ma", "128 ## $achc"], "cann###########n#", ["sd#d|||||m|lc|"]),
    ("e$cm", ["120 ## $ebk"], "||||bl#|##|##|#||", ["a|#|||||"]),  # Cassini's projection
    ("k$cm", ["116 ## $ad$gae"], "nnn#######|####kn", ["kp#|||"]),
    ("i$cm", ["125 ## $ca$cb", "126 ## $ac$bk$ca$ej$hd"], "||nn##d#####pd#n#", ["ss#lm|j|||||||"]),
    ("j$cm", ["126 ## $ai"], "||nn###########n#", ["sd#f||||||||||"]),
    ("g$cm", ["115 ## $ac$b185$cb$da$ei$fz$hb$kb$lk"], "185#######|####vl", ["vd#cvaiz|"]),
    ("g$cm", ["115 ## $aa$b012$ca$dy$fd$ga$ha"], "012#######|####ma", ["mr#b|#|d|"]),
    ("g$cm", ["115 ## $ab$b042$gk$fl"], "nnn#######|####sn", ["gs#||||j|"]),
    ("k$cm", ["116 ## $ai$bi$cy$db"], "nnn#######|####kn", ["kj#bo#"]),
    ("r$cm", ["117 ## $aaq"], "nnn#######|####wn", []),
    ("m$cm", [], "nnn#######|####bn", []),
    ("l$cm", ["135 ## $av$bh"], "#####q##m#|######", ["co#|||||||||||"]),
])  # fmt: skip
def test_every_material(kind, sources, material, physical):
    record = comarc(*sources, identifier=f"$an$b{kind}")
    assert (fixed(record)[0][18:35], fixed(record, "007")) == (material, physical)


@pytest.mark.parametrize("form", ["sy", "sy#"])
def test_unimarc_pads_a_form_of_composition_to_three_letters(form):
    assert fixed(unimarc(f"128 ## $a{form}", leader="ncm0"))[0][18:20] == "sy"


def test_an_online_journal_is_a_serial_with_an_electronic_aspect():
    record = comarc("110 ## $aa$bf", "135 ## $ad$bi", identifier="$an$bl$cs")
    assert str(marc(record, "marc21").leader)[6:8] == "as"
    assert (fixed(record)[0][18:24], fixed(record, "006")) == ("m|#p#o", ["m#####o##d#|######"])


def test_a_map_series_has_a_serial_aspect():
    assert fixed(comarc("110 ## $ab$bk", identifier="$an$be$cs"), "006") == ["sa|#m######||###|0"]


def test_every_layout_has_its_length_and_names_lists_that_exist():
    tables = fixed_tables()
    assert (len(tables.leader.template), len(tables.general.template)) == (24, 40)
    assert {len(layout.template) for layout in tables.materials.values()} == {17}
    layouts = [tables.leader, tables.general, *tables.materials.values(), *tables.physical]
    assert {row.codes for layout in layouts for row in layout.rows} - {""} == set(tables.codes)
