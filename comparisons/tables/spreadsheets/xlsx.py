"""Excel workbooks, through openpyxl's streaming parser."""

import io
from datetime import date
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from comparisons.tables.cells import BLANK, Cell, Sheet, Stored, typed
from comparisons.tables.spreadsheets import values


class _Parser(WorkSheetParser):
    """The public read-only mode drops merged cells, and pads out every blank row."""

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        if cell["value"] is None and element.find(FORMULA_TAG) is not None:
            empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            cell["data_type"] = "s" if empty_text else "f"
        return cell


def read(data: bytes) -> list[Sheet]:
    book: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [_sheet(book, page) for page in book.worksheets if page.sheet_state == "visible"]


def _sheet(book: Any, page: Any) -> Sheet:
    sheet = Sheet(page.title)
    with page._get_source() as source:
        parser: Any = _Parser(
            source,
            page._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
        )
        for row, found in parser.parse():
            cells = {raw["column"] - 1: _cell(ReadOnlyCell(page, **raw)) for raw in found}
            values.add_row(sheet, row, cells)
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        column, first, _, last = range_boundaries(merged.ref)
        if column and first and last:
            values.merge_down(sheet, first, last, column - 1)
    sizes = parser.row_dimensions.items()
    values.note_hidden(sheet, [int(n) for n, row in sizes if row.get("hidden") in ("1", "true")])
    return sheet


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "f":
        return values.NO_VALUE
    if value is None:
        return BLANK
    if cell.data_type == "e":
        return values.error(str(value))
    if isinstance(value, date):
        return Cell(value.isoformat()[:10], Stored.DATE)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return values.formatted(value, cell.number_format)
    return typed(str(value))
