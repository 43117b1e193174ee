import pytest

from comarc_server.errors import ComarcError
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.profiles.registry import make_profile
from comarc_server.records.model import Dialect, Field, Record
from tests.support.conversion import make_renderer, profile, settings

# Read as UNIMARC, its summary (520) would be a former title.
MARC21 = Record(
    Dialect.MARC21,
    "00000nam a2200000 i 4500",
    (Field("001", data="1"), Field("520", subfields=(("a", "A summary"),))),
)


def test_a_dialect_without_a_profile_is_never_read_as_another():
    with pytest.raises(ComarcError, match="bibliographic records in MARC21 are not supported"):
        profile().view(MARC21)


@pytest.mark.parametrize("format", Format)
def test_nor_is_it_converted_as_another(format):
    with pytest.raises(ComarcError, match="not supported"):
        make_renderer().render(MARC21, OutputFormat(format, Serialization.XML))


def test_an_unknown_kind_is_refused_by_name():
    with pytest.raises(ComarcError, match="knows no classification records, only bibliographic"):
        make_profile(settings(), "classification")
