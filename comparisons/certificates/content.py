"""What a certificate holds, whatever its format. Numbers stay the text that the file has."""

import re
from dataclasses import dataclass, field
from typing import Literal

from comparisons.errors import Problem, Refused

MAX_BYTES = 20_000_000
MAX_DEPTH = 64
MAX_ELEMENTS = 200_000
MAX_ROWS = 10_000
MAX_CELLS = 500_000

_NUMBER = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")

# "unstated" and "relative" uncertainties do not say whether they are standard or expanded.
Part = Literal["value", "expanded", "k", "standard", "unstated", "relative", "date"]
# Only what the format itself declares. No format says which quantity a comparison wants.
Meaning = Literal["", "reference", "indicated", "point"]

_HEADINGS: dict[Part, str] = {
    "value": "{}",
    "expanded": "{}: expanded uncertainty",
    "k": "{}: coverage factor",
    "standard": "{}: standard uncertainty",
    "unstated": "{}: uncertainty",
    "relative": "{}: relative uncertainty",
    "date": "{}: date",
}


@dataclass(frozen=True)
class Column:
    """One part of one quantity, in one unit."""

    quantity: str
    part: Part
    unit: str
    meaning: Meaning = ""

    @property
    def heading(self) -> str:
        words = _HEADINGS[self.part].format(self.quantity)
        return f"{words} ({self.unit})" if self.unit else words


Row = dict[Column, str]


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[Row]
    # Quantities that the certificate gives once, and that are repeated here in every row.
    singles: frozenset[str] = frozenset()

    @property
    def columns(self) -> list[Column]:
        return list(dict.fromkeys(column for row in self.rows for column in row))


@dataclass
class Certificate:
    tables: list[Table] = field(default_factory=list)
    # "Certificate" (its number), "First day" and "Last day", where it has them.
    details: dict[str, str] = field(default_factory=dict)
    # What was left unread, and what the lab should know before it chooses a column.
    notes: list[str] = field(default_factory=list)


def number(text: str, place: str) -> str:
    """`text` itself if it is a number; empty for NaN, which marks a missing value."""
    if text == "NaN":
        return ""
    if len(text) > 80 or not _NUMBER.fullmatch(text):
        hint = " This format has a decimal point, never a comma." if "," in text else ""
        raise Refused(Problem(f"“{text[:40]}” is not a number.{hint}", place))
    return text


def check_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise Refused(
            f"A certificate can have at most {MAX_ROWS} rows in a table and {MAX_CELLS} cells."
        )
