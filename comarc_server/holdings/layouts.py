"""Copies in the records of other systems, by config/holdings-layouts.toml."""

from collections.abc import Iterable

from comarc_server.holdings.holding import Circulation, Holding, Statement
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import RuleReader, Table

STANDARD = "standard"
STATEMENT_TAGS = ("866", "867", "868")
_AVAILABLE = "available"


class Status(Table, frozen=True):
    """A subfield that says why a copy cannot be lent."""

    code: str
    label: str = ""
    values: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()
    on_shelf: bool = False

    def read(self, copy: Field) -> str:
        """Return the availability, or nothing if this status does not hold."""
        for value in map(str.strip, copy.values(self.code)):
            if value in self.values if self.values else value not in ("", "0", *self.unless):
                return self.label or value.lower()
        return ""


class Layout(Table, frozen=True):
    """Where one system puts the facts of a copy."""

    tag: str
    public: str
    institution: str = ""
    location: str = ""
    shelf: str = ""
    call_number: str = ""
    barcode: str = ""
    inventory: str = ""
    copy: str = ""
    materials: str = ""
    notes: str = ""
    hidden: dict[str, str] = {}
    statuses: tuple[Status, ...] = ()

    @property
    def codes(self) -> str:
        """The subfields that a holding is made from."""
        places = self.institution, self.location, self.shelf, self.call_number
        return "".join((*places, self.barcode, self.inventory, self.copy, self.materials, self.notes))

    def withhold(self, copy: Field, released: str = "") -> Field | None:
        """Return what the public sees of a copy. A status in a private subfield becomes a public note."""
        if any(value in copy.values(code) for code, value in self.hidden.items()):
            return None
        shown = [(code, text) for code, text in copy.subfields if code in self.public + released]
        if len(shown) == len(copy.subfields):
            return copy
        status, label = self.find_status(copy)
        if status and status.code not in self.public + released and (self.notes, label) not in shown:
            shown.append((self.notes, label))
        return copy.with_subfields(shown) if shown else None

    def find_status(self, copy: Field) -> tuple[Status | None, str]:
        for status in self.statuses:
            is_noted = status.code not in self.public and status.label in copy.values(self.notes)
            if label := status.label if is_noted else status.read(copy):
                return status, label
        return None, _AVAILABLE


def read_layouts(name: str, dialect: Dialect, rules: RuleReader) -> dict[str, Layout]:
    """Return the layouts that apply to a dialect, by their tags."""
    systems = rules.read("holdings-layouts", dict[str, dict[Dialect, Layout]])
    layouts = (systems[system].get(dialect) for system in (STANDARD, name))
    return {layout.tag: layout for layout in layouts if layout}


def read_holdings(record: Record, layouts: dict[str, Layout]) -> list[Holding]:
    """Read the copies. An 866, 867 or 868 belongs to the copy that its $8 names, or to the one before it."""
    copies: list[tuple[Field, list[Field]]] = []
    for field in record.fields:
        if field.tag in layouts:
            copies.append((field, []))
        elif field.tag in STATEMENT_TAGS and record.dialect is Dialect.MARC21:
            copies = copies or [(Field("852"), [])]
            link = field.value("8").partition(".")[0]
            named = (statements for copy, statements in copies if link and copy.value("8") == link)
            next(named, copies[-1][1]).append(field)
    return [_read_copy(copy, statements, layouts[copy.tag]) for copy, statements in copies]


def _read_copy(copy: Field, statements: list[Field], layout: Layout) -> Holding:
    status, availability = layout.find_status(copy)
    barcode, call_number = _find_first(copy, layout.barcode), _join(copy, layout.call_number)
    is_copy = bool(barcode or (call_number and not statements))
    on_shelf = is_copy and (status is None or status.on_shelf)
    notes = copy.values(layout.notes) + [note for field in statements for note in field.values("z")]
    circulation = Circulation(on_shelf, status is None, availability if status else "", barcode, "")
    return Holding(
        is_summary=False,
        nuc_code=_find_first(copy, layout.institution),
        call_number=call_number,
        availability=availability if is_copy else "",
        statements=tuple(Statement(field.tag, text) for field in statements for text in field.values("a")),
        public_notes=tuple(note for note in notes if note != availability),
        staff_notes=(),
        receipt_acq_status="",
        general_retention="",
        completeness="",
        local_location=_find_last(copy, layout.location),
        shelving_location=_join(copy, layout.shelf),
        copy_number=_find_first(copy, layout.copy),
        item_id=barcode,
        inventory_number=_find_first(copy, layout.inventory),
        materials=_join(copy, layout.materials),
        available_now=on_shelf,
        circulations=(circulation,) if is_copy else (),
    )


def _list_values(copy: Field, codes: str) -> Iterable[list[str]]:
    return filter(None, ([text.strip() for text in copy.values(code)] for code in codes))


def _join(copy: Field, codes: str) -> str:
    return " ".join(text for texts in _list_values(copy, codes) for text in texts)


def _find_first(copy: Field, codes: str) -> str:
    return next((texts[0] for texts in _list_values(copy, codes)), "")


def _find_last(copy: Field, codes: str) -> str:
    return next((texts[-1] for texts in _list_values(copy, codes)), "")
