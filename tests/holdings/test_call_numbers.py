import pytest

from comarc_server.holdings.call_numbers import CallNumbers
from comarc_server.settings.formats import HoldingsSettings
from tests.support.conversion import field

numbers = CallNumbers(HoldingsSettings())


@pytest.mark.parametrize(("line", "shown"), [
    (r"996 #1 $dlA\f1\n129340\x1", "A I 129340/1"),
    (r"996 #1 $dn129340\lA\f4", "A IV 129340"),
    (r"996 #3 $dlPON\isp\f2\n23567\s2-2f\da", "PON sp II 23567/2-2ф а"),
    (r"996 #4 $dlPON\isp\u821A-Š\aŠEKSPIR V.\5Hamlet", "PON sp 821А-Ш ШЕКСПИР В. Хамлет"),
    (r"996 #6 $dlPON\isp\u821\aNjegoš", "ПОН сп 821 Njegoš"),
    (r"996 #8 $dlLJ\f3\aNjegoš\5Džep", "Љ III Његош Џеп"),
    (r"996 #1 $dlTe\n12$eENV\D19920601", "NV 12"),
    (r"996 #1 $dlA\f2\n7\s3\u82\aK\x2\db", "A II 7/3 82 K/2 b"),
    ("996 #1 $dR 23872", "R 23872"),
    ("998 #7 $dČ II 40", "Ч ИИ 40"),
    ("998 #1 $dČ II 40", "Č II 40"),
])  # fmt: skip
def test_display(line, shown):
    assert numbers.write(field(line)) == shown


def test_a_card_leaves_the_volume_to_its_foot():
    copies = [
        field(rf"996 #1 $dlA\f1\n129340\x{x}$f{f}") for x, f in (("2", "019904907"), ("1", "019904906"))
    ]
    assert numbers.write_card_headings(copies) == ["A I 129340"]
    assert numbers.write_inventory_line(copies) == "A 019904906/1, A 019904907/2"


def test_duplicates_share_a_line():
    copies = [field(rf"996 #3 $dlPON\isp\f2\n23567\s2-2f{mark}") for mark in ("", r"\da", r"\db")]
    assert numbers.write_card_headings(copies) == ["PON sp II 23567/2-2ф а-б"]


def test_a_library_can_change_the_letters():
    macedonian = CallNumbers(HoldingsSettings(cyrillic={"gj": "ѓ"}))
    assert macedonian.write(field("996 #4 $daGjorgji")) == "Ѓорѓи"
