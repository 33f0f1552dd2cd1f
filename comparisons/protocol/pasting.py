"""Set points and analytes as people type or paste them."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from comparisons.errors import Refused

_SEPARATOR = re.compile(r"[\t;]|,\s|,$")
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"


def read_lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def read_choices(text: str) -> list[str]:
    return [each.strip() for each in text.split(";") if each.strip()]


def read_analytes(text: str) -> list[dict[str, Any]]:
    """Rows from a spreadsheet: the name, the unit, σ_pt and the methods."""
    analytes: list[dict[str, Any]] = []
    for number, line in enumerate(text.splitlines(), 1):
        cells = [cell.strip() for cell in line.rstrip().split("\t")]
        if not any(cells) or (not analytes and cells[0].casefold() in ("analyte", "name")):
            continue
        if len(cells) > 4 or not cells[0] or (len(cells) == 1 and re.search(";|, |/", cells[0])):
            raise Refused(
                f"Line {number} needs an analyte, and then at most its unit, σ_pt and methods, "
                "with tabs between them. Copy the cells from a spreadsheet, or use the table.",
                field="pasted",
            )
        name, unit, sigma_pt, methods = [*cells, "", "", ""][:4]
        row = {"name": name, "unit": unit, "sigma_pt": sigma_pt}
        analytes.append(row | {"methods": read_choices(methods)})
    return analytes


def read_points(text: str, axes: Sequence[Mapping[str, str]]) -> list[list[str]]:
    """The coordinates of each point, still as text. A comma between digits is a decimal comma."""
    rows = [_cells(line) for line in read_lines(text)]
    if len(axes) > 1:
        return rows
    cells = [cell for row in rows for cell in row]
    if len(cells) == 1 and axes:
        cells = _spread(cells[0], axes[0]["unit"])
    return [[cell] for cell in cells]


def write_points(points: Sequence[Sequence[str]]) -> str:
    """Text that `read_points` reads back."""
    several = any(len(point) > 1 for point in points)
    return ("\n" if several else "; ").join("; ".join(point) for point in points)


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in _SEPARATOR.split(line) if cell.strip()]


def _spread(text: str, unit: str) -> list[str]:
    """A line with no clear separator: "0,5 1 2 m/s" or "3,5,7,10"."""
    words = (text.replace(unit, " ") if unit else text).split()
    if not unit and not all(re.fullmatch(r"[-−0-9.,]+", word) for word in words):
        return [text]
    doubt = Refused(
        "Separate the set points with semicolons, or put one on each line.", field="points"
    )
    if len(words) > 1 and any(re.match(r"0[0-9]", word) for word in words):
        raise doubt  # "1 000" is one point or two.
    if len(words) == 1 and (words[0].count(",") > 1 or {",", "."} <= set(words[0])):
        words = words[0].split(",")
        if not all(re.fullmatch(_NUMBER, word) and not re.match("0[0-9]", word) for word in words):
            raise doubt
        if any(Decimal(first) >= Decimal(second) for first, second in pairwise(words)):
            raise doubt
    return words
