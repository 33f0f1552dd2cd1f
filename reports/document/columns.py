"""Fits a table to the page: aligns its numbers, sizes its columns, and splits it if too wide."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from analysis.figures.typefaces import width
from reports.document.model import Cell, Column, Table, cell_of
from reports.document.text import Text, plain

PAGE_WIDTH = 170 / 25.4 * 72
FONT_SIZE = 8.5
PADDING = 3.5
UNBROKEN_ROWS = 20  # a table or group of rows up to this long stays on one page
FIGURE_SPACE = "\N{FIGURE SPACE}"
# Two of these are as wide as the decimal point of the text face.
POINT_SPACE = "\N{NARROW NO-BREAK SPACE}" * 2
_NUMBER = re.compile(r"([−+]?\d+)([.,]\d+)?")
_LONGEST_WORD = 120.0
_LONGEST_LINE = 260.0


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    starts_group: bool


@dataclass(frozen=True)
class Part:
    """As many columns of a table as fit the page. Widths are in points."""

    columns: Sequence[Column]
    widths: Sequence[float]
    rows: Sequence[Row]

    def groups(self) -> list[tuple[Text, int]]:
        """The top headings with their spans; empty where no column has one."""
        if not any(column.group for column in self.columns):
            return []
        runs = groupby(self.columns, key=lambda column: column.group)
        return [(group, len(list(members))) for group, members in runs]

    def row_groups(self) -> list[list[Row]]:
        groups: list[list[Row]] = []
        for row in self.rows:
            if row.starts_group or not groups:
                groups.append([])
            groups[-1].append(row)
        return groups


def fit(table: Table, labels: Mapping[str, str], slack: float = 1.0) -> list[Part]:
    """`slack` allows for a wider typeface than ours."""
    cells = [[cell_of(row[i]) for row in table.rows] for i in range(len(table.columns))]
    cells = [
        _aligned(values) if column.kind == "number" else values
        for column, values in zip(table.columns, cells, strict=True)
    ]
    sizes = [
        _extent(column, values, labels, slack)
        for column, values in zip(table.columns, cells, strict=True)
    ]
    _widen_for_groups(table.columns, sizes, slack)
    starts = [table.ruled] * len(table.rows)
    if table.stub > 1:
        first = [cell.text for cell in cells[0]]
        starts = [i == 0 or first[i] != first[i - 1] for i in range(len(first))]
        # A long group may run on to the next page, so each of its rows keeps the name.
        if max((len(list(run)) for _, run in groupby(first)), default=0) <= UNBROKEN_ROWS:
            cells[0] = [c if start else Cell("") for c, start in zip(cells[0], starts, strict=True)]
    return [
        Part(
            [table.columns[i] for i in chosen],
            _widths([sizes[i] for i in chosen], table.form),
            [Row([cells[i][r] for i in chosen], start) for r, start in enumerate(starts)],
        )
        for chosen in _split(table, [least for least, _ in sizes])
    ]


def _aligned(cells: list[Cell]) -> list[Cell]:
    """Pad numbers with blanks as wide as digits, so that centring aligns the decimal points."""
    found = [
        [_NUMBER.fullmatch(line) for line in cell.text.split("\n")]
        if isinstance(cell.text, str)
        else [None]
        for cell in cells
    ]
    numbers = [match for lines in found for match in lines if match]
    before = max((len(match[1]) for match in numbers), default=0)
    after = max((len(match[2] or "") for match in numbers), default=0)

    def padded(match: re.Match[str]) -> str:
        decimals = match[2] or ""
        if after and not decimals:
            return match[1].rjust(before, FIGURE_SPACE) + POINT_SPACE + FIGURE_SPACE * (after - 1)
        return match[1].rjust(before, FIGURE_SPACE) + decimals.ljust(after, FIGURE_SPACE)

    return [
        replace(cell, text="\n".join(padded(m) for m in lines if m)) if all(lines) else cell
        for cell, lines in zip(cells, found, strict=True)
    ]


def _extent(
    column: Column, cells: list[Cell], labels: Mapping[str, str], slack: float
) -> tuple[float, float]:
    """The least width of a column, and the width at which nothing in it wraps."""
    size = FONT_SIZE * slack * 1.04  # semibold is a little wider
    heading = plain(column.heading, labels).split("\n")
    lines = {line for c in cells for line in (plain(c.text, labels) + c.mark).split("\n")}
    longest = max(width(line, size) for line in (*lines, *heading))
    words = {word for line in (*lines, *heading) for word in line.split(" ")}
    least = max(width(word, size) for word in words)
    if column.kind != "number":
        # Short entries stay on one line, and long ones get room for more than a word.
        least = max(min(least, _LONGEST_WORD), min(longest, 72.0))
    least = min(least, PAGE_WIDTH / 2)
    return least + 2 * PADDING + 1, max(least, min(longest, _LONGEST_LINE)) + 2 * PADDING + 1


def _runs(columns: Sequence[Column], start: int) -> list[list[int]]:
    """Indices of the columns from `start` on, those of one group together."""
    indices = range(start, len(columns))
    return [list(run) for _, run in groupby(indices, key=lambda i: columns[i].group or i)]


def _widen_for_groups(
    columns: Sequence[Column], sizes: list[tuple[float, float]], slack: float
) -> None:
    for run in _runs(columns, 0):
        needed = min(width(plain(columns[run[0]].group), FONT_SIZE * slack * 1.04), 110.0)
        lack = (needed + 2 * PADDING - sum(sizes[i][0] for i in run)) / len(run)
        for i in run if lack > 0 else ():
            sizes[i] = (sizes[i][0] + lack, max(sizes[i][1], sizes[i][0] + lack))


def _split(table: Table, least: list[float]) -> list[list[int]]:
    stub = list(range(table.stub))
    room = PAGE_WIDTH - sum(least[: table.stub])
    runs: list[list[int]] = []
    for run in _runs(table.columns, table.stub):
        runs.extend([run] if sum(least[i] for i in run) <= room else [[i] for i in run])

    def packed(limit: float) -> list[list[int]]:
        parts: list[list[int]] = [[]]
        for run in runs:
            if parts[-1] and sum(least[i] for i in parts[-1] + run) > limit:
                parts.append([])
            parts[-1] += run
        return parts

    # The narrowest limit that needs no more parts makes them about equally wide.
    count = len(packed(room))
    limit = next(room * n / 20 for n in range(1, 21) if len(packed(room * n / 20)) <= count)
    return [stub + part for part in packed(limit)]


def _widths(sizes: list[tuple[float, float]], fill: bool) -> list[float]:
    least, most = sum(size[0] for size in sizes), sum(size[1] for size in sizes)
    if least >= PAGE_WIDTH:
        return [low * PAGE_WIDTH / least for low, _ in sizes]
    if most > PAGE_WIDTH:
        share = (PAGE_WIDTH - least) / (most - least)
        return [low + share * (high - low) for low, high in sizes]
    # A table of two short columns is hard to read across the whole page.
    total = PAGE_WIDTH if fill or len(sizes) > 2 else min(PAGE_WIDTH, most + 140)
    return [high + (total - most) / len(sizes) for _, high in sizes]
