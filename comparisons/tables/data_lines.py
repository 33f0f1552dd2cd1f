"""Which lines below the headings are data, and which are notes or totals."""

import re

from comparisons.tables.blocks import Block, Line, is_numeric
from comparisons.tables.cells import Cell, Stored
from comparisons.tables.censored import censoring
from comparisons.tables.headings import candidates, squeezed
from comparisons.tables.numbers import is_skip
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.result_columns import LAB
from comparisons.tables.rows import Table, place_of
from comparisons.tables.summaries import ACRONYMS, NO_LABS

_REMARK = re.compile(r"#\D|//|(?:notes?|remarks?|comments?|exported)\b.*[: ]", re.I)
_TOTALS = {"total", "sum", "summe", "grandtotal", "kcrv"}
# These can also be names: "Source drift" and "Standard deviation" are rows of a budget.
_REMARK_OR_NAME = re.compile(r"\*|(?:source|generated)\b.*[: ]|[^:]*:$", re.I)
_SUMMARIES = {"mean", "average", "median", "weightedmean", "referencevalue", "mittelwert"}
_SUMMARIES |= {"moyenne", "stdev", "stddev", "standarddeviation"}


def _may_be_lab(line: Line, block: Block, numeric: list[int]) -> bool:
    """Whether it is as complete as any result. `without_summaries` then looks at its numbers."""
    labs = candidates(block.headings, [LAB]).get("lab", [])
    if not any(squeezed(line.at(n).text) in ACRONYMS for n in labs):
        return False
    others = [other for other in block.lines[:50] if any(map(is_numeric, other.cells))]
    others = [o for o in others if squeezed(o.at(labs[0]).text) not in ACRONYMS | NO_LABS]
    usual = [n for n in numeric if all(is_numeric(other.at(n)) for other in others)]
    filled = [n for n in numeric if is_numeric(line.at(n))]
    return len(filled) >= min(2, len(numeric)) and set(usual) <= set(filled)


def _is_unsplit(line: Line, block: Block, numeric: list[int]) -> bool:
    """Whether a row of results sits in one cell, as its delimiter is not the table's."""
    filled = [cell.text for cell in line.cells if cell.text]
    if len(filled) != 1 or len(block.headings) < 3 or not numeric or filled[0].startswith("#"):
        return False
    for delimiter in ";, ":
        pieces = [Cell(piece.strip()) for piece in filled[0].split(delimiter)]
        numbers = sum(is_numeric(pieces[n]) for n in numeric if n < len(pieces))
        if len(pieces) == len(block.headings) and numbers >= max(2, len(numeric) - 1):
            return True
    return False


def _is_outside(
    line: Line, block: Block, numeric: list[int], names: int | None, *, detached: bool
) -> bool:
    """Whether a line is a note, a heading or a total. In doubt it is data, and gets checked."""
    filled = [cell for cell in line.cells if cell.text]
    first = filled[0].text
    if block.row and [cell.text for cell in filled] == [h.text for h in block.headings if h.text]:
        return True
    is_name = names is not None and line.at(names) is filled[0] and any(map(is_numeric, filled))
    is_total = squeezed(first) in _TOTALS or (not is_name and squeezed(first) in _SUMMARIES)
    if is_total and len(block.headings) > 1:
        return not _may_be_lab(line, block, numeric)
    if len(filled) == 1 and len(block.headings) > 1:
        limits = (censoring(line.at(n).text) for n in numeric)
        is_limit = any(each and (not each[1] or each[1][0].isdigit()) for each in limits)
        return not (is_numeric(filled[0]) or is_limit)
    numbers = sum(is_numeric(line.at(n)) or line.at(n).stored == Stored.FAULT for n in numeric)
    numbers += sum(bool(censoring(line.at(n).text)) for n in numeric)
    is_remark = _REMARK.match(first) or (not is_name and _REMARK_OR_NAME.match(first))
    if is_remark and (numbers < min(2, len(numeric)) or first.startswith("# ")):
        return True
    return detached and bool(numeric) and not numbers and len(filled) < len(numeric) + 1


def data_lines(
    block: Block, numeric: list[int], names: int | None, inquiry: Inquiry, table: Table
) -> list[Line]:
    """The others go to `table.outside`. `numeric` and `names` are positions of columns."""
    lines: list[Line] = []
    sheet = block.sheet.name * block.named
    previous, detached = block.row, False
    for line in block.lines:
        detached = bool(lines) and (detached or line.number > previous + 1)
        previous = line.number
        if all(is_skip(cell.text.strip(":")) for cell in line.cells):
            continue
        if _is_unsplit(line, block, numeric):
            message = "The whole row is in one cell. Separate its cells as in the other rows."
            inquiry.fault(message, place_of(sheet, line.number))
        elif not line.group and _is_outside(line, block, numeric, names, detached=detached):
            table.outside.append(line)
            text = " ".join(cell.text for cell in line.cells if cell.text)
            inquiry.note(f"Not read as data: {place_of(sheet, line.number)}, {quoted(text)}.")
        else:
            lines.append(line)
            detached = False
    delimiter, width = block.sheet.delimiter, len(block.sheet.rows.get(block.row, ()))
    if not delimiter or not width or block.rearranged:
        return lines
    width = max(width, len(block.headings))
    even = any(len(line.cells) == width for line in lines)
    shifted = _with_split_number(lines, numeric, width - 1) if delimiter == "," else None
    sound = []
    for line in lines:
        count = len(line.cells)
        shifted_on = any(cell.text for cell in line.cells[width:])
        if (
            (shifted_on and delimiter != "\t")
            or (delimiter == "," and even and count > width)
            or (delimiter == " " and count != width)
        ):
            hint = " A decimal comma needs quotes, or semicolons between the columns."
            inquiry.fault(
                f"The row has {count} cells, but there are {width} headings."
                + hint * (delimiter == ","),
                place_of(sheet, line.number),
            )
        elif line is shifted:
            message = "A decimal comma seems to split a number, and moves the cells after it."
            inquiry.fault(f"{message} Write a decimal point.", place_of(sheet, line.number))
        else:
            sound.append(line)
    return sound


def _with_split_number(lines: list[Line], numeric: list[int], last: int) -> Line | None:
    """In "B,10,1,0.2" the count of cells is right only because the last column is empty."""
    odd = [line for line in lines if is_numeric(line.at(last))]
    if last in numeric or not odd or 2 * len(odd) > len(lines):
        return None
    others = [line for line in lines if not is_numeric(line.at(last))]
    pointed = [n for n in numeric if all("." in line.at(n).text for line in others)]
    halves = ((line, line.at(n).text, line.at(n + 1).text) for line in odd for n in pointed)
    return next(
        (line for line, a, b in halves if a.lstrip("-").isdecimal() and b.isdecimal()), None
    )
