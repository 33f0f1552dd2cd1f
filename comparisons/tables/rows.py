"""Rows of checked text, and their units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from comparisons.tables import units
from comparisons.tables.blocks import Line, is_numeric
from comparisons.tables.cells import Cell
from comparisons.tables.headings import Column, Heading
from comparisons.tables.numbers import Censored, Typed, point_key, shifted
from comparisons.tables.questions import Inquiry, quoted


@dataclass(slots=True)
class Row:
    """`row[key]` is decimal text, an ISO date, "yes" or "no", or text; "" where blank."""

    number: int
    sheet: str
    group: str
    headings: dict[str, Heading]
    cells: dict[str, Typed] = field(default_factory=dict)
    bad: tuple[str, ...] = ()
    line: Line | None = None
    section: str = ""  # The last title between the rows above it.
    unread: Mapping[int, Heading] = field(default_factory=dict)  # columns of `line`, by position

    def __getitem__(self, key: str) -> str:
        return self.cells[key].text if key in self.cells else ""

    @property
    def censored(self) -> Censored | None:
        return self.cells["value"].censored if "value" in self.cells else None

    def unit(self, key: str) -> str:
        """The cell's unit, or else its heading's."""
        own = self.cells[key].unit if key in self.cells else ""
        return own or (self.headings[key].unit if key in self.headings else "")

    def place(self, key: str = "") -> str:
        title = self.headings[key].text if key in self.headings else key
        title = self.line.replicate or title if key == "value" and self.line else title
        title = f"{self.group} {title}" if self.group else title
        return place_of(self.sheet, self.number) + (f", column {title}" if key else "")


@dataclass
class Table:
    """`columns` gives the letter of each key's column, `choices` every column's heading."""

    rows: list[Row] = field(default_factory=list)
    headings: dict[str, Heading] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    outside: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def place_of(sheet: str, number: int) -> str:
    return f"sheet {quoted(sheet)}, row {number}" if sheet else f"row {number}"


def converted(
    row: Row, key: str, target: str, inquiry: Inquiry, *, difference: bool = False
) -> str:
    """The cell's number in the unit `target`. A number with no unit is taken to be in it."""
    unit = row.unit(key)
    places = units.shift(unit, target, difference=difference) if unit and target else 0
    if places is None:
        expected = "no unit" if target == "1" else target
        inquiry.fault(f"The number is in {unit}, where {expected} is expected.", row.place(key))
    elif places:
        into = "a plain number" if target == "1" else target
        inquiry.note(f"{quoted(row.headings[key].text)} was converted from {unit} to {into}.")
    return shifted(row[key], places or 0)


def _label(rows: list[Row], key: str, stated: list[str]) -> None:
    """Keeps each point's unit in its name. "1000 g" takes the name of an earlier "1 kg"."""
    labels: dict[tuple[str, str], Typed] = {}
    for row in rows:
        unit, label = row.unit(key), Typed(f"{row[key]} {row.unit(key)}".strip())
        if unit and is_numeric(Cell(row[key])):
            base = next(other for other in stated if units.shift(unit, other) is not None)
            size = point_key(shifted(row[key], units.shift(unit, base) or 0))
            label = labels.setdefault((base, size), label)
        row.cells[key] = label


def unify_units(rows: list[Row], columns: Sequence[Column], inquiry: Inquiry) -> None:
    """Gives each number or point column one unit: the caller's, or else the file's first."""
    for column in columns:
        key = column.key
        if column.kind not in ("number", "point", "dof"):
            continue
        filled = [row for row in rows if key in row.cells]
        stated = list(dict.fromkeys(unit for row in filled if (unit := row.unit(key))))
        target = "%" if key.endswith("_percent") else column.unit
        if column.kind == "point":
            if not target and len(stated) > 1:  # "1 g" and "1 kg" are labels
                _label(filled, key, stated)
                continue
            filled = [row for row in filled if is_numeric(Cell(row[key]))]
        if not stated:
            continue
        difference = units.names_a_difference(column.title)
        for row in filled:
            if not target and not row.unit(key) and (stated[1:] or units.is_ratio(stated[0])):
                inquiry.fault(
                    f"Other cells of this column are in {stated[0]}. Give this one its unit too.",
                    row.place(key),
                )
            unit = target or stated[0]
            text = converted(row, key, unit, inquiry, difference=difference)
            row.cells[key] = Typed(text, unit)
