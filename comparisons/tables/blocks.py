"""Finds the table on a sheet: its headings, among titles, unit rows, blank rows and notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from comparisons.tables import units
from comparisons.tables.cells import BLANK, Cell, Sheet, Stored
from comparisons.tables.headings import Column, Heading, candidates, heading, power_of_ten
from comparisons.tables.numbers import is_skip, scan

_HEADING_WITHIN = 100


@dataclass(slots=True)
class Line:
    """`group` names the lab whose cells these are, where labs stand side by side."""

    number: int
    cells: list[Cell]
    group: str = ""
    replicate: str = ""  # The heading of its result, where replicates stand side by side.

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else BLANK


@dataclass
class Block:
    sheet: Sheet
    row: int  # of the headings; 0 if there are none
    headings: list[Heading]
    lines: list[Line]
    above: list[Line] = field(default_factory=list)
    rearranged: bool = False
    named: bool = False  # places name the sheet, as the workbook has several
    settled: bool = False  # every part of every heading is accounted for


def is_numeric(cell: Cell) -> bool:
    if cell.stored != Stored.TEXT:
        return cell.stored in (Stored.NUMBER, Stored.PERCENT)
    number = scan(cell.text)
    return bool(number and (not number.unit or units.is_unit(number.unit)))


def find(sheet: Sheet, columns: Sequence[Column], *, headless: bool = False) -> Block:
    lines = [Line(number, cells) for number, cells in sheet.rows.items()]
    at = _heading_line(lines, columns)
    if at is None:
        width = max(len(line.cells) for line in lines)
        keys = [column.key for column in columns] if headless else []
        return Block(sheet, 0, [heading(key) for key in (keys + [""] * width)[:width]], lines)
    top, above, below = lines[at], lines[:at], lines[at + 1 :]
    headings = [heading(cell.text) for cell in top.cells]
    if above and above[-1].number == top.number - 1:
        # The upper half of a heading that was merged over two rows.
        for index, cell in enumerate(above[-1].cells):
            upper = heading(cell.text)
            if not top.at(index).text and candidates([upper], columns):
                headings += [Heading("")] * (index + 1 - len(headings))
                headings[index] = upper
    if below and (stated := _unit_row(below[0], top, columns)):
        headings = [found.under(stated.get(n, Heading(""))) for n, found in enumerate(headings)]
        below = below[1:]
    return Block(sheet, top.number, headings, below, above)


def _heading_line(lines: list[Line], columns: Sequence[Column]) -> int | None:
    """The line that names most columns, or else the last line of words before the numbers."""
    best, most = None, 0
    counts = []
    for at, line in enumerate(islice(lines, _HEADING_WITHIN)):
        numbers = sum(map(is_numeric, line.cells))
        words = [c.text for c in line.cells if c.text and not is_numeric(c)]
        counts.append((numbers, len(words)))
        if numbers <= len(words):
            named = len(candidates(list(map(heading, words)), columns))
            if named > most:
                best, most = at, named
    if most >= 2:
        return best
    width = max(numbers + words for numbers, words in counts)
    wide = [at for at, count in enumerate(counts) if sum(count) > width / 2]
    first = next((at for at in wide if counts[at][0]), None)
    if best is not None and (first is None or best in wide):
        return best
    worded = [at for at in wide if first is None or at < first]
    if len(worded) > 1 and _unit_row(lines[worded[-1]], lines[worded[-2]], columns):
        worded.pop()
    return (worded[0] if first is None else worded[-1]) if worded else best


def _is_scale(cell: Cell, found: Heading) -> bool:
    return not is_numeric(cell) and bool(power_of_ten(found.aside))


def _unit_row(line: Line, top: Line, columns: Sequence[Column]) -> dict[int, Heading]:
    stated, known = {}, {units.spelled(column.unit) for column in columns if column.unit}
    strange = []
    for index, cell in enumerate(line.cells):
        text = cell.text
        if is_skip(text.strip("()[]:")) or text == top.at(index).text:
            continue
        bare = re.sub(r"^[(\[](.*)[)\]]$|^(?:in |/ ?)(.*)", r"\1\2", text)
        found = heading(f"x ({bare})")
        if units.spelled(bare) in known:
            stated[index] = Heading(text, unit=units.spelled(bare))
        elif found.unit or found.k or found.relative or _is_scale(cell, found):
            stated[index] = found
        elif is_numeric(cell) or cell.stored != Stored.TEXT:
            return {}
        elif bare == text and not re.fullmatch(r"units?:?|[dmy./-]+|text", text.lower()):
            strange.append(text)
        else:
            stated[index] = Heading(text)
    # A lone "1" is the unit one only in the company of real units, and a lab's name is no unit.
    places = candidates([heading(cell.text) for cell in top.cells], columns)
    is_name = {n: c.kind == "text" for c in columns for n in places.get(c.key, ())}
    ones = [n for n in stated if is_numeric(line.at(n))]
    real = [n for n in stated if n not in ones]
    if all(is_name.get(n, n == 0 and len(top.cells) > 1) for n in real) or (ones and strange):
        return {}
    return stated if len(real) > len(strange) else {}
