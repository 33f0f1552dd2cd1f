"""Excel workbooks, through openpyxl's streaming parser."""

import io
import re
from datetime import date
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from comparisons.tables.cells import BLANK, Cell, Sheet, Stored
from comparisons.tables.spreadsheets import values
from comparisons.tables.spreadsheets.runs import as_seen

# Strict OOXML differs from the usual kind, for our purpose, only in these names.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|drawingml|officeDocument)/")
_STALE = (
    "The workbook asks to be recalculated. Its formulas were read by their stored values, "
    "which may be out of date."
)


class _Parser(WorkSheetParser):
    """The public read-only mode drops merged cells, and pads out every blank row."""

    calculated = True
    has_stale_values = False
    arrays: tuple[Any, ...] = ()  # Only the first cell of an array formula holds the formula.

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        if formula is not None and formula.get("t") == "array" and not self.calculated:
            self.arrays += (range_boundaries(formula.attrib["ref"]),)
        if formula is None and not any(
            left <= cell["column"] <= right and top <= cell["row"] <= bottom
            for left, top, right, bottom in self.arrays
        ):
            return cell
        if cell["value"] is None:
            empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            cell["data_type"] = "s" if empty_text else "f"
        elif not self.calculated:
            # A program that cannot calculate stores 0, unless it was told the result.
            if element.findtext(VALUE_TAG) in ("0", "0.0"):
                cell["data_type"] = "f"
            else:
                self.has_stale_values = True
        return cell


def read(data: bytes) -> list[Sheet]:
    archive = ZipFile(io.BytesIO(data))
    main = archive.read(next(name for name in archive.namelist() if name.endswith("workbook.xml")))
    source = _from_strict(archive) if _STRICT.search(main) else io.BytesIO(data)
    book: Any = load_workbook(
        source, read_only=True, data_only=True, keep_links=False, rich_text=True
    )
    calculated = _is_calculated(main)
    pages = [page for page in book.worksheets if page.sheet_state == "visible"]
    return [_sheet(book, page, calculated) for page in pages]


def _from_strict(archive: ZipFile) -> io.BytesIO:
    output = io.BytesIO()
    with ZipFile(output, "w") as usual:
        for name in archive.namelist():
            part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            usual.writestr(name, part)
    return output


def _is_calculated(workbook: bytes) -> bool:
    """Read here, as openpyxl reports a missing `fullCalcOnLoad` as set."""
    found = fromstring(workbook).find("{*}calcPr")
    settings = {} if found is None else found.attrib
    yes, no = ("1", "true"), ("0", "false")
    return not (
        settings.get("fullCalcOnLoad") in yes
        or settings.get("calcCompleted") in no
        or (settings.get("calcMode") == "manual" and settings.get("calcOnSave") in no)
    )


def _sheet(book: Any, page: Any, calculated: bool) -> Sheet:
    sheet, struck = Sheet(page.title), any(font.strike for font in book._fonts)
    with page._get_source() as source:
        parser: Any = _Parser(
            source,
            page._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            rich_text=True,
        )
        parser.calculated = calculated
        for row, found in parser.parse():
            views = parser.views.sheetView if hasattr(parser, "views") else ()
            zeros = not any(view.showZeros is False for view in views)
            cells = {
                each.column - 1: values.unless_crossed_out(
                    _cell(each, zeros), struck and each.font.strike
                )
                for each in (ReadOnlyCell(page, **raw) for raw in found)
            }
            values.add_row(sheet, row, cells)
    for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
        column, first, _, last = range_boundaries(merged.ref)
        if column and first and last:
            values.merge_down(sheet, first, last, column - 1)
    sizes = parser.row_dimensions.items()
    values.note_hidden(sheet, [int(n) for n, row in sizes if row.get("hidden") in ("1", "true")])
    sheet.notes += [_STALE] * parser.has_stale_values
    return sheet


def _cell(cell: Any, shows_zeros: bool) -> Cell:
    value = cell.value
    if cell.data_type == "f":
        return values.NO_VALUE if value is None else values.NOT_CALCULATED
    if value is None:
        return BLANK
    if cell.data_type == "e":
        return values.error(str(value))
    if isinstance(value, date):
        return Cell(value.isoformat()[:10], Stored.DATE)
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not value and not shows_zeros:
            return values.hidden_zero()
        return values.formatted(value, cell.number_format)
    text = "".join(map(_run, value)) if isinstance(value, CellRichText) else str(value)
    return values.formatted_text(text, cell.number_format)


def _run(run: Any) -> str:
    if isinstance(run, str):
        return run
    return as_seen(run.text or "", run.font.rFont, raised=run.font.vertAlign == "superscript")
