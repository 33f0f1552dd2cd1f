"""OpenDocument spreadsheets. Read here because the libraries hide error cells and per cent."""

import re
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from comparisons.tables import limits
from comparisons.tables.cells import Cell, Sheet, Stored, typed
from comparisons.tables.spreadsheets import values

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def read(archive: ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    hidden_styles: set[str | None] = set()
    sheet, row = Sheet(), 1
    merges: list[tuple[int, int, int]] = []
    hidden_rows: list[int] = []
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style":
            if any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            cells = _row(element, row, merges)
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            for number in range(row, row + repeats if cells else row):
                values.add_row(sheet, number, cells)
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                hidden_rows.append(row)
            row += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheet.name = element.get(f"{_TABLE}name", "")
            for merge in merges:
                values.merge_down(sheet, *merge)
            values.note_hidden(sheet, hidden_rows)
            if element.get(f"{_TABLE}style-name") not in hidden_styles:
                sheets.append(sheet)
            sheet, row, merges, hidden_rows = Sheet(), 1, [], []
    return sheets


def _row(element: Element, row: int, merges: list[tuple[int, int, int]]) -> dict[int, Cell]:
    cells: dict[int, Cell] = {}
    column = 0
    for part in element:
        repeats = int(part.get(f"{_TABLE}number-columns-repeated", 1))
        if part.tag == f"{_TABLE}table-cell" and (cell := _cell(part)).text:
            cells |= dict.fromkeys(range(column, column + min(repeats, limits.COLUMNS + 1)), cell)
            if (span := int(part.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.append((row, row + span - 1, column))
        column += repeats
    return cells


def _cell(element: Element) -> Cell:
    for gap in element.iter(f"{_TEXT}s"):
        gap.text = " "
    paragraphs = element.findall(f"{_TEXT}p")
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    kind = element.get(f"{_OFFICE}value-type")
    if element.get(f"{_CALC}value-type") == "error":
        return values.error(shown)
    if kind is None and not paragraphs and element.get(f"{_TABLE}formula"):
        return values.NO_VALUE
    if kind == "date":
        return Cell(element.attrib[f"{_OFFICE}date-value"][:10], Stored.DATE)
    if kind == "boolean":
        return typed(element.attrib[f"{_OFFICE}boolean-value"])
    if kind not in ("float", "percentage", "currency"):
        return typed(shown)
    value = float(element.attrib[f"{_OFFICE}value"])
    cell = values.number(value, percent=kind == "percentage")
    # The shown text lends its trailing zeros, if it is the same number.
    digits = re.fullmatch(r"[-−]?(\d+)[.,](\d+)\s?%?", shown)
    if digits and float(f"{digits[1]}.{digits[2]}") == abs(float(cell.text)):
        cell = values.number(value, len(digits[2]), percent=kind == "percentage")
    return Cell(cell.text, Stored.PERCENT) if shown.endswith("%") else cell
