import re

from comarc_server.checks.field_list import ALL_MASKS, list_current_codes, load_code_lists, load_field_list
from comarc_server.checks.holdings import load_element_tables
from tests.support.requirements import shared

ROW = re.compile(r"\s*(\w)\s.*?\t((?:[-01■]\t){5})(N?R)\t?(\d*)(v?)")
# The cells that config/comarc-fields.toml reads more widely than they are printed.
WIDENED = re.compile(r"011[as]|334a|4(21|23|81|82|88)1|70.s|90[0-4].|913.|9105|96[1679]2|992[y6]")


def printed_rows():
    text = shared("manuals/comarc-b-fields.txt").read_text(encoding="utf-8").partition("# A SPISAK POLJA")[2]
    for line in re.sub(r" ?<sup>(v?).*?</sup>", r"\1", text).splitlines():
        if heading := re.match(r"(\d{3})\s.*\t(N?R)\s*$", line):
            tag = heading[1]
            yield tag, heading[2]
        elif row := ROW.match(line):
            yield tag + row[1], row.groups()[1:]


def test_the_table_is_the_manuals():
    rows = dict(printed_rows())
    assert len(rows) > 1000
    for key, row in rows.items():
        field = load_field_list()[key[:3]]
        if len(key) == 3:
            assert (field.repeats == ALL_MASKS) == (row == "R"), key
        elif not WIDENED.fullmatch(key):
            cells, repeats, length, varies = row
            subfield, marks = field.subfields[key[3]], dict(zip("MKZAN", cells.split(), strict=True))
            assert set(subfield.masks) == {mask for mask in marks if marks[mask] != "-"}, key
            assert set(subfield.required) == {mask for mask in marks if marks[mask] == "1"}, key
            assert subfield.repeats == (repeats == "R"), key
            assert (subfield.longest if varies else subfield.length) == int(length or 0), key


def test_each_code_list_exists_and_fits_its_subfields():
    subfields = [subfield for field in load_field_list().values() for subfield in field.subfields.values()]
    elements = [element for table in load_element_tables().values() for element in table.values()]
    assert {part.codes for part in subfields + elements} - {""} == load_code_lists().keys() - {"currency"}
    for subfield in subfields:
        if subfield.codes and (longest := subfield.length or subfield.longest):
            assert all(subfield.length <= len(code) <= longest for code in list_current_codes(subfield.codes))
