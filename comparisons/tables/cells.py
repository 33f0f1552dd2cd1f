"""The raw table: what a file holds, before any heading or number is interpreted."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from comparisons.tables import limits

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)


class Stored(StrEnum):
    """How the file stores a cell."""

    TEXT = "text"  # as a person typed it, in any dialect
    NUMBER = "number"  # decimal text with a point: "1.002" leaves no doubt. A unit may follow
    PERCENT = "percent"  # the same, as shown before the per-cent sign
    DATE = "date"  # ISO 8601
    FAULT = "fault"  # an error, or a number that cannot be trusted; the text is the message


class Cell(NamedTuple):
    text: str = ""
    stored: Stored = Stored.TEXT


BLANK = Cell()


def typed(text: str) -> Cell:
    """A text cell, without invisible characters and with single spaces."""
    if len(text) > limits.CELL_CHARACTERS:
        raise limits.too_large(f"{limits.CELL_CHARACTERS} characters in one cell")
    text = " ".join(_INVISIBLE.sub("", text).split())
    return Cell(unicodedata.normalize("NFC", text)) if text else BLANK


@dataclass
class Sheet:
    """Rows by their number from 1, blank ones left out.

    `delimiter` is set for text files. `notes` tell the user how the file was taken.
    """

    name: str = ""
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    size: int = field(default=0, compare=False, repr=False)

    @classmethod
    def of(cls, rows: Iterable[Iterable[str | Cell]], name: str = "") -> "Sheet":
        sheet = cls(name)
        for number, row in enumerate(rows, 1):
            sheet.add(number, [typed(cell) if isinstance(cell, str) else cell for cell in row])
        return sheet

    def add(self, number: int, cells: list[Cell]) -> None:
        if not any(cell.text for cell in cells):
            return
        if any(cell.text for cell in cells[limits.COLUMNS :]):
            raise limits.too_large(f"{limits.COLUMNS} columns (see row {number})")
        self.rows[number] = cells[: limits.COLUMNS]
        self.size += len(self.rows[number])
        if len(self.rows) > limits.ROWS:
            raise limits.too_large(f"{limits.ROWS} rows")
        if self.size > limits.CELLS:
            raise limits.too_large(f"{limits.CELLS} cells")


def letter(index: int) -> str:
    """A column's name in a spreadsheet: 0 is A, 26 is AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
