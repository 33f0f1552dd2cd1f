"""What the three spreadsheet formats share: stored numbers, faults and merged cells."""

import math
import re
from decimal import Decimal
from functools import lru_cache

from comparisons.tables import limits
from comparisons.tables.cells import BLANK, Cell, Sheet, Stored
from comparisons.tables.numbers import shifted

NO_VALUE = Cell("a formula with no stored value", Stored.FAULT)


def error(code: str) -> Cell:
    return Cell(f"the error {code}", Stored.FAULT)


def number(value: float, places: int = 0, *, percent: bool = False) -> Cell:
    """All stored digits, padded with zeros to the `places` that the cell shows."""
    if not math.isfinite(value):
        return error("#NUM!")
    text = repr(value)
    # 0.1 + 0.2 is stored as 0.30000000000000004, which no spreadsheet shows.
    if abs(float(short := f"{value:.12g}") - value) <= math.ulp(value):
        text = short
    exact = Decimal(text)
    if abs(exact.adjusted()) > 20:
        text = shifted(f"{exact:e}".replace("+", ""), 2 * percent)
    else:
        whole, _, fraction = shifted(f"{exact:f}", 2 * percent).partition(".")
        fraction = fraction.rstrip("0").ljust(places, "0")
        text = f"{whole}.{fraction}" if fraction else whole
    return Cell(text, Stored.PERCENT if percent else Stored.NUMBER)


@lru_cache(maxsize=256)
def _shown(code: str) -> tuple[int, bool, bool, bool]:
    section = code.split(";")[0]
    bare = re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", section)
    decimals = re.search(r"\.(0+)", bare)
    return len(decimals[1]) if decimals else 0, "%" in bare, "%" in section, "E" in bare.upper()


def formatted(value: float, code: str) -> Cell:
    """A number with an Excel format code. A quoted "%" is a label, and does not scale."""
    places, percent, labelled, scientific = _shown("" if code.lower() == "general" else code)
    if scientific and value and math.isfinite(value):
        places = max(0, min(30, places - Decimal(repr(value)).adjusted()))
    cell = number(value, places, percent=percent)
    return Cell(cell.text, Stored.PERCENT) if labelled and cell.stored == Stored.NUMBER else cell


def add_row(sheet: Sheet, row: int, cells: dict[int, Cell]) -> None:
    filled = [column for column, cell in cells.items() if cell.text]
    if filled and max(filled) >= limits.COLUMNS:
        raise limits.too_large(f"{limits.COLUMNS} columns (see row {row})")
    sheet.add(row, [cells.get(column, BLANK) for column in range(max(filled, default=-1) + 1)])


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
