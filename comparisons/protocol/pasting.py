"""Set points as people type or paste them."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

from comparisons.errors import Refused

_SEPARATOR = re.compile(r"[\t;]|,\s|,$")
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"


def read_lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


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
