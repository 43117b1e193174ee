"""`--report` must be true: each subfield is either in the output or in the report."""

from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from comarc_server.formats.report import Report
from comarc_server.records.model import Field
from tests.support.conversion import comarc, marc21, rendered, unimarc

# The coded fields, 100 to 149, hold codes and no text.
TAGS = [f"{number:03}" for number in (*range(10, 100), *range(150, 900)) if number != 801]
COMMON = "010 020 200 205 206 210 214 215 225 300 327 328 334 410 421 423 461 463 464 481 500 510 604 606 620 700 701 710 904"
tags = st.sampled_from(COMMON.split()) | st.sampled_from(TAGS)
codes = st.text("aaattbcdefghijklmnopqrsuvwxyz023456789", min_size=1, max_size=6)
indicators = st.text(" 012", min_size=2, max_size=2)
plain_fields = st.tuples(tags, indicators, codes)
fields = st.tuples(plain_fields, st.lists(plain_fields, max_size=3))


def with_markers(shapes):
    """Yield each field with its markers by place. Only links and 604 embed."""
    numbers = count()
    for (tag, own_indicators, own_codes), embedded in shapes:
        embedded = embedded if tag[0] == "4" or tag == "604" else []
        subfields, places = [], {}
        for head, its_codes in [
            ("", own_codes[: 1 if embedded else None]),
            *((a + b, c) for a, b, c in embedded),
        ]:
            subfields += [("1", head)] if head else []
            for code in its_codes:
                subfields.append((code, marker := f"Mark{next(numbers)}er"))
                places[marker] = tag
        yield Field(tag, own_indicators, tuple(subfields)), places


@settings(max_examples=1000)
@given(
    st.sampled_from(["marc21", "marc21", "unimarc", "comarc", "dc", "mods", "isbd"]),
    st.lists(fields, min_size=1, max_size=6),
    st.booleans(),
    st.sampled_from("msa"),
)
def test_every_marker_is_in_the_output_or_is_counted_in_the_report(to, shapes, is_comarc, level):
    made = list(with_markers(shapes))
    record = comarc(identifier=f"$an$ba$c{level}") if is_comarc else unimarc(leader=f"na{level}0")
    record = record.with_fields([*record.fields, *(field for field, _ in made)])
    report = Report()
    output = rendered(record, to, "xml", remarks=report).decode().lower()
    missing = [marker for _, places in made for marker in places if marker.lower() not in output]
    # From COMARC, the first step makes an 801 of its own.
    own = [origin for origin in report.left if not (is_comarc and origin.tag in ("001", "100", "801"))]
    reported = sum(report.left[origin] for origin in own if origin.tag not in ("000", "001", "005"))
    if is_comarc:
        assert len(missing) <= reported, (missing, report.left)
    else:
        assert len(missing) == reported, (missing, report.left)


MARC21_TAGS = "010 020 022 024 040 041 100 110 111 240 245 246 250 260 264 300 336 490 500 505 600 650 700 710 730 773 830 852 866 880"
marc21_fields = st.tuples(
    st.sampled_from(MARC21_TAGS.split()) | st.integers(10, 999).map("{:03}".format), indicators, codes
)


@settings(max_examples=1000)
@given(
    st.sampled_from(["unimarc", "comarc", "dc", "mods", "isbd"]),
    st.lists(marc21_fields, min_size=1, max_size=6),
)
def test_every_marker_in_marc21_is_in_the_output_or_is_counted_in_the_report(to, shapes):
    made = list(with_markers((shape, []) for shape in shapes))
    record = marc21()
    record = record.with_fields([*record.fields, *(field for field, _ in made)])
    output = rendered(record, to, "xml", remarks=(report := Report())).decode().lower()
    missing = [marker for _, places in made for marker in places if marker.lower() not in output]
    if to == "unimarc":
        assert len(missing) == report.left.total(), (missing, report.left)
    else:
        assert len(missing) <= report.left.total(), (missing, report.left)


def left_by(record, to="marc21"):
    rendered(record, to, remarks=(report := Report()))
    return sorted(" ".join(origin[1:]).strip() for origin in report.left.elements())


def test_each_dropped_subfield_is_counted_even_if_its_text_is_elsewhere():
    record = unimarc(
        "101 0# $aeng", "200 1# $aMost$zeng$zger", "423 #0 $12001 $aDrugi$1101  $afre$1801 0$bNUK"
    )
    assert left_by(record) == ["200 z", "200 z", "423 a 101", "423 b 801"]


def test_what_is_only_written_in_another_way_is_not_reported():
    assert left_by(marc21("700 1# $aKos, Ana,$d1900- [from old catalog]$ejoint author."), "unimarc") == []


def test_a_link_that_gives_nothing_is_not_counted_as_carried():
    assert left_by(unimarc("200 1# $aMost", "423 #0 $1105  $aabcdef")) == ["423 a 105"]
