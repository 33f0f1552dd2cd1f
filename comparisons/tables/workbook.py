"""Writes the report form: a workbook that a lab fills in and the reader reads back."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from comparisons.formulas import Formula
from comparisons.formulas.syntax import PI_NAMES, Name, Node, Number
from comparisons.tables.cells import letter
from comparisons.tables.headings import Column, heading_of
from comparisons.tables.numbers import scan
from comparisons.tables.result_columns import CHECK

_SPARE_ROWS = 3
_SPREADSHEET_DIGITS = 15
_FORMULA_CHARACTERS = 8192  # Excel takes a longer one for damage
_font = partial(Font, name="Calibri", size=11)  # the face of the unstyled cells
_LINE = Side(style="thin", color="B8C2CC")
_BOX = Border(left=_LINE, right=_LINE, top=_LINE, bottom=_LINE)
_TO_FILL = PatternFill("solid", fgColor="FFFBE6")
_FIXED = PatternFill("solid", fgColor="EEF2F6")
_HEADING = PatternFill("solid", fgColor="24466B")
_FUNCTIONS = {"mean": "AVERAGE({})", "hypot": "SQRT(SUMSQ({}))", "negative": "(-{})"}


@dataclass(frozen=True)
class BlankForm:
    """`columns` are in their order on the sheet; `rows` and `known` prefill cells, by key."""

    title: str
    facts: Sequence[tuple[str, str]]
    details: Sequence[Column]
    known: Mapping[str, str]
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, str]]
    instructions: Sequence[str]
    formula: Formula | None = None
    long_numbers: bool = False  # they need wider columns


def write_form(form: BlankForm) -> bytes:
    book = Workbook()
    book.properties.creator = "Pilotlab"
    sheet = book.worksheets[0]
    sheet.title = "Results"
    sheet.sheet_view.showGridLines = False
    _text(sheet, "A1", form.title).font = _font(bold=True, size=14)
    row = 3
    for label, fact in form.facts:
        _text(sheet, f"A{row}", label).font = _font(color="55606B")
        _text(sheet, f"B{row}", fact).font = _font(bold=True)
        row += 1
    for detail in form.details:
        row += 1
        _text(sheet, f"A{row}", heading_of(detail)).font = _font(color="55606B")
        _input(sheet, f"B{row}", detail, form.known.get(detail.key, ""))
        _validate(sheet, detail, f"B{row}")
    row = _table(sheet, form, row + 2)
    last = letter(max(len(form.columns) - 1, 4))
    for instruction in form.instructions:
        row += 1
        sheet.merge_cells(f"A{row}:{last}{row}")
        _text(sheet, f"A{row}", instruction).alignment = Alignment(wrap_text=True, vertical="top")
        sheet.row_dimensions[row].height = 16 * (1 + len(instruction) // 110)
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _table(sheet: Worksheet, form: BlankForm, top: int) -> int:
    """Returns the first row after the table."""
    has_points = any(column.kind == "point" for column in form.columns)
    rows = [*form.rows, *[{}] * (_SPARE_ROWS * has_points)]
    letters = {column.key: letter(index) for index, column in enumerate(form.columns)}
    checked = form.formula if form.formula and _in_spreadsheet(form.formula, letters, 0) else None
    for index, column in enumerate([*form.columns, *[CHECK] * bool(checked)]):
        name = letter(index)
        cell = _text(sheet, f"{name}{top}", heading_of(column))
        cell.font, cell.fill, cell.border = _font(bold=True, color="FFFFFF"), _HEADING, _BOX
        cell.alignment = Alignment(wrap_text=True, horizontal="center", vertical="center")
        sheet.column_dimensions[name].width = 26 if index == 0 else 19 if form.long_numbers else 15
        for row, known in enumerate(rows, top + 1):
            if column is CHECK and checked:
                cell = sheet[f"{name}{row}"]
                cell.value = _in_spreadsheet(checked, letters, row)
                cell.fill, cell.border, cell.font = _FIXED, _BOX, _font(italic=True, color="55606B")
            else:
                _input(sheet, f"{name}{row}", column, known.get(column.key, ""))
        if column is not CHECK:
            _validate(sheet, column, f"{name}{top + 1}:{name}{top + len(rows)}")
    sheet.row_dimensions[top].height = 48
    return top + len(rows) + 1


def _text(sheet: Worksheet, at: str, text: str) -> Any:
    cell = sheet[at]
    cell.value = ILLEGAL_CHARACTERS_RE.sub("", text)
    cell.data_type = "s"  # never a formula, whatever it starts with
    return cell


def _input(sheet: Worksheet, at: str, column: Column, text: str) -> None:
    """A cell to fill in is text: as a number it would lose trailing zeros and the 16th digit."""
    cell = _text(sheet, at, text) if text else sheet[at]
    cell.fill, cell.border = _FIXED if text and column.kind in ("point", "text") else _TO_FILL, _BOX
    cell.alignment = Alignment(horizontal="right")
    number = scan(text)
    if column.kind == "date":
        cell.number_format = "yyyy-mm-dd"
    elif number and number.text == text and len(text) <= _SPREADSHEET_DIGITS:
        cell.value = Decimal(text)
        if "." in text and "e" not in text:
            cell.number_format = "0." + "0" * len(text.partition(".")[2])
    else:
        cell.number_format = "@"


def _validate(sheet: Worksheet, column: Column, cells: str) -> None:
    if column.kind == "date":
        rule = DataValidation("date", "36526", operator="greaterThan")  # 1 January 2000
        rule.error = "Type a date, such as 2025-03-31."
    elif column.choices:
        # The list of a rule is text of up to 255 characters, with commas between the choices.
        offered = ",".join(column.choices)
        if len(offered) > 255 or any(c in choice for choice in column.choices for c in ',"'):
            return
        rule = DataValidation("list", f'"{offered}"', errorStyle="warning")
        rule.error = "This is not one of the choices."
    elif column.kind in ("number", "quantity", "dof") and not column.censored:
        number = _as_number(cells.partition(":")[0])
        test = f"{number}>0" if column.positive else f"ISNUMBER({number})"
        # Only a warning, as the reader also takes "inf", "n/a" and a number with its unit.
        rule = DataValidation("custom", f"IFERROR({test},FALSE)", errorStyle="warning")
        rule.error = f"This is not a plain number{' greater than zero' * column.positive}."
    else:
        return
    rule.errorTitle, rule.showErrorMessage, rule.allow_blank = "Check this cell", True, True
    rule.add(cells)
    sheet.add_data_validation(rule)


def _as_number(cell: str) -> str:
    """The number in a text cell, with a decimal point or comma, in a spreadsheet of any country."""
    return f'_xlfn.NUMBERVALUE(SUBSTITUTE(SUBSTITUTE({cell},",","."),"−","-"),"."," ")'


def _in_spreadsheet(formula: Formula, letters: Mapping[str, str], row: int) -> str:
    """The measurand's formula over one row's cells, or "" if a spreadsheet cannot compute it."""

    def written(node: Node) -> str:
        if isinstance(node, Number):
            return node.text
        if isinstance(node, Name):
            return "PI()" if node.text in PI_NAMES else _as_number(f"{letters[node.text]}{row}")
        parts = [written(argument) for argument in node.arguments]
        if node.operation in "+-*/^":
            return f"({node.operation.join(parts)})"
        return _FUNCTIONS.get(node.operation, node.operation.upper() + "({})").format(
            ",".join(parts)
        )

    if "air_density" in formula.text.lower() or not {*letters} >= {*formula.names} > set():
        return ""
    empty = ",".join(f'TRIM({letters[name]}{row})=""' for name in formula.names)
    text = f'=IF(OR({empty}),"",IFERROR({written(formula.tree)},""))'
    return text if len(text) <= _FORMULA_CHARACTERS else ""
