"""The grid in which a budget is typed, as form data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.http import QueryDict

from comparisons.budgets.reading import MAX_LINES

_DISTRIBUTIONS = ("normal", "rectangular", "triangular", "U-shaped")
# Key, heading, and the choices of a list. The headings are those that the reader knows.
COLUMNS: tuple[tuple[str, str, tuple[str, ...]], ...] = (
    ("source", "Source", ()),
    ("symbol", "Symbol", ()),
    ("estimate", "Estimate", ()),
    ("type", "Type", ("", "A", "B")),
    ("distribution", "Distribution", _DISTRIBUTIONS),
    ("uncertainty", "Uncertainty", ()),
    ("unit", "Unit", ()),
    ("divisor", "Divisor", ()),
    ("sensitivity", "Sensitivity", ()),
    ("dof", "Degrees of freedom", ()),
)
_MORE_ROWS = 5


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Mapping[str, object]]

    @classmethod
    def starting_with(cls, rows: Sequence[Mapping[str, object]] = (), blank: int = 6) -> "Grid":
        return cls([*rows, *[{}] * blank][:MAX_LINES])

    @classmethod
    def posted(cls, data: QueryDict) -> "Grid":
        columns = {key: data.getlist(f"grid-{key}") for key, _, _ in COLUMNS}
        count = max(map(len, columns.values()))
        rows = [
            {key: cells[n] for key, cells in columns.items() if n < len(cells)}
            for n in range(count)
        ]
        return cls.starting_with(rows, _MORE_ROWS) if "more" in data else cls(rows)

    @property
    def headings(self) -> list[str]:
        return [heading for _, heading, _ in COLUMNS]

    @property
    def cells(self) -> list[list[tuple[str, str, tuple[str, ...], object]]]:
        return [[(*column, row.get(column[0], "")) for column in COLUMNS] for row in self.rows]

    def table(self) -> list[list[str]]:
        """Headings and rows, or nothing if no row is filled. Unused columns are left out."""
        typed = [key for key, _, choices in COLUMNS if not choices]
        rows = [
            row if any(str(row.get(key, "")).strip() for key in typed) else {} for row in self.rows
        ]
        used = [
            (key, heading)
            for key, heading, _ in COLUMNS
            if key in ("source", "uncertainty", "divisor") or any(row.get(key) for row in rows)
        ]
        cells = [[str(row.get(key, "")) for key, _ in used] for row in rows]
        return [[heading for _, heading in used], *cells] if any(rows) else []
