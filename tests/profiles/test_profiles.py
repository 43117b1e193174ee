import pytest

from comarc_server.errors import ComarcError
from comarc_server.profiles.registry import make_profile
from comarc_server.records.model import Dialect, Field, Record
from tests.support.conversion import profile, rendered, settings

# Read as UNIMARC, its summary (520) would be a former title.
MARC21 = Record(
    Dialect.MARC21,
    "00000nam a2200000 i 4500",
    (Field("001", data="1"), Field("520", subfields=(("a", "A summary"),))),
)


@pytest.mark.parametrize("format", ["comarc", "unimarc"])
def test_a_dialect_is_never_read_as_another(format):
    assert b"330    $a A summary" in rendered(MARC21, format, "text")
    assert profile().view(MARC21).values("330", "a") == ["A summary"]


def test_an_unknown_kind_is_refused_by_name():
    with pytest.raises(ComarcError, match="knows no classification records, only bibliographic, authority"):
        make_profile(settings(), "classification")
