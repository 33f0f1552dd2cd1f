"""Excel 97-2003 workbooks, through xlrd, which shows per-cent formats and error cells."""

import io
from typing import Any

import xlrd

from comparisons.tables.cells import Cell, Sheet, Stored, typed
from comparisons.tables.spreadsheets import values
from comparisons.tables.spreadsheets.runs import as_seen

# The library xlwt calculates nothing, and stores empty text for a formula. This is its signature.
_BY_XLWT = b"\x5c\x00\x70\x00None    "


def read(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    book.calculated = _BY_XLWT not in data
    return [_sheet(book, page) for page in book.sheets() if not page.visibility]


def _sheet(book: Any, page: Any) -> Sheet:
    sheet = Sheet(page.name)
    fonts = {n for n, font in enumerate(book.font_list) if font.struck_out}
    struck = {n for n, style in enumerate(book.xf_list) if style.font_index in fonts}
    for row in range(page.nrows):
        cells = page.row(row)
        for column, cell in enumerate(cells):
            if runs := page.rich_text_runlist_map.get((row, column)):
                cell.value = _with_fonts(book, cell.value, runs)
        read = (
            values.unless_crossed_out(_cell(book, page, c), c.xf_index in struck) for c in cells
        )
        values.add_row(sheet, row + 1, dict(enumerate(read)))
    for first, last, column, _ in page.merged_cells:
        values.merge_down(sheet, first + 1, last, column)
    values.note_hidden(sheet, [n + 1 for n, row in page.rowinfo_map.items() if row.hidden])
    return sheet


def _with_fonts(book: Any, text: str, runs: list[tuple[int, int]]) -> str:
    """`runs` give the place where each font starts."""
    ends = [start for start, _ in runs[1:]] + [len(text)]
    parts = [text[: runs[0][0]]]
    for (start, number), end in zip(runs, ends, strict=True):
        font = book.font_list[number]
        parts.append(as_seen(text[start:end], font.name, raised=font.escapement == 1))
    return "".join(parts)


def _cell(book: Any, page: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and not book.calculated:
        return values.NOT_CALCULATED
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        if not cell.value and not page.show_zero_values:
            return values.hidden_zero()
        return values.formatted(cell.value, _code(book, cell))
    if cell.ctype == xlrd.XL_CELL_DATE:
        day = xlrd.xldate_as_datetime(cell.value, book.datemode).date()
        return Cell(day.isoformat(), Stored.DATE)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return values.error(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return typed(str(bool(cell.value)))
    return values.formatted_text(cell.value, _code(book, cell))


def _code(book: Any, cell: Any) -> str:
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return (style and style.format_str) or ""
