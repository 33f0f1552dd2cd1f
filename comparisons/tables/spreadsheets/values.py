"""What the three spreadsheet formats share: stored numbers, faults and merged cells."""

import math
import re
from decimal import Decimal

from comparisons.tables import limits
from comparisons.tables.cells import BLANK, Cell, Sheet, Stored, letter, typed
from comparisons.tables.numbers import scan, shifted
from comparisons.tables.spreadsheets.formats import Look, after_text, look_of_code

# `add_row` completes a fault's text with the name of its cell.
_CALCULATE = "Open the workbook, recalculate it (Ctrl+Shift+F9) and save it, or type the value into"
NO_VALUE = Cell(f"The cell contains a formula with no stored value. {_CALCULATE}", Stored.FAULT)
NOT_CALCULATED = Cell(
    f"The cell contains a formula that was never calculated. {_CALCULATE}", Stored.FAULT
)
CROSSED_OUT = Cell("The number is crossed out. Delete it, or remove the line from", Stored.FAULT)


def unless_crossed_out(cell: Cell, is_crossed_out: object) -> Cell:
    """People cross out a number that must not count."""
    return CROSSED_OUT if is_crossed_out and scan(cell.text) else cell


def error(code: str) -> Cell:
    return Cell(f"The cell contains the error {code}. Correct the formula in", Stored.FAULT)


def number(value: float, places: int = 0, *, percent: bool = False) -> Cell:
    """All stored digits, padded with zeros to the `places` that the cell shows."""
    return as_shown(value, Look(places, 2, after="%") if percent else Look(places))


def formatted(value: float, code: str) -> Cell:
    """A number with an Excel format code."""
    return as_shown(value, look_of_code(code, value))


def formatted_text(text: str, code: str) -> Cell:
    return typed(text.strip() and f"{text} {after_text(code)}")


def as_shown(value: float, look: Look) -> Cell:
    """All stored digits, with the zeros, the scale and the unit that the cell shows."""
    if not math.isfinite(value):
        return error("#NUM!")
    # A scale with no unit could be meant, or could be just for the eye.
    if not look.faithful or (look.power and not look.before + look.after):
        shown = look.before if not look.faithful else _digits(value, look)
        return Cell(
            f"The cell stores {_digits(value, Look())}, but shows {shown[:40] or 'nothing'}. "
            "Type what you mean, in the format General, into",
            Stored.FAULT,
        )
    digits = _digits(value, look)
    if look.before + look.after == "%":
        return Cell(digits, Stored.PERCENT)
    if not look.before + look.after:
        return Cell(digits, Stored.NUMBER)
    gap = "" if re.match(r"[eE][+-]?\d", look.after) else " "
    return Cell(typed(f"{look.before} {digits}{gap}{look.after}").text, Stored.NUMBER)


def hidden_zero() -> Cell:
    """On a sheet that is set to show zeros as empty cells."""
    return as_shown(0, Look(faithful=False))


def _digits(value: float, look: Look) -> str:
    text = repr(value)
    # 0.1 + 0.2 is stored as 0.30000000000000004, which no spreadsheet shows.
    if abs(float(short := f"{value:.12g}") - value) <= math.ulp(value):
        text = short
    exact, places = Decimal(text), look.places
    if abs(exact.adjusted()) > 20:
        return shifted(f"{exact:e}".replace("+", ""), look.power)
    if look.scientific and value:
        places = max(0, min(30, places - exact.adjusted() - look.power))
    whole, _, fraction = shifted(f"{exact:f}", look.power).partition(".")
    fraction = fraction.rstrip("0").ljust(places, "0")
    return f"{whole}.{fraction}" if fraction else whole


def add_row(sheet: Sheet, row: int, cells: dict[int, Cell]) -> None:
    filled = [column for column, cell in cells.items() if cell.text]
    if filled and max(filled) >= limits.COLUMNS:
        raise limits.too_large(f"{limits.COLUMNS} columns (see row {row})")
    line = [cells.get(column, BLANK) for column in range(max(filled, default=-1) + 1)]
    for column in filled:
        if line[column].stored == Stored.FAULT:
            line[column] = Cell(f"{line[column].text} cell {letter(column)}{row}.", Stored.FAULT)
    sheet.add(row, line)


def merge_down(sheet: Sheet, first: int, last: int, column: int) -> None:
    """A cell merged over several rows counts in each. One merged sideways is not repeated."""
    top = sheet.rows.get(first, [])
    if column >= len(top):
        return
    for row in range(first + 1, min(last, first + limits.ROWS) + 1):
        if cells := sheet.rows.get(row):
            cells += [BLANK] * (column + 1 - len(cells))
            cells[column] = top[column]


def note_hidden(sheet: Sheet, hidden: list[int]) -> None:
    if rows := [str(row) for row in hidden if row in sheet.rows]:
        listed = ", ".join(rows[:20]) + (" and more" if rows[20:] else "")
        sheet.notes.append(f"Hidden rows were read like the others: {listed}.")
