"""OpenDocument spreadsheets. Read here because the libraries hide error cells and per cent."""

import math
import re
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from comparisons.tables import limits
from comparisons.tables.cells import Cell, Sheet, Stored, typed
from comparisons.tables.spreadsheets import values
from comparisons.tables.spreadsheets.formats import look_of_text
from comparisons.tables.spreadsheets.runs import as_seen

_TABLE, _OFFICE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_GAPS = {f"{_TEXT}{name}" for name in ("s", "tab", "line-break")}
_ERROR = re.compile(r"#[^\d\s#]\S*|[^\W\d]+ ?: ?[57]\d\d")  # #DIV/0! or Err:502, in any language
_NO_ZEROS = re.compile(rb'"ShowZeroValues"[^>]*>false<')


class _Display(NamedTuple):
    """What a cell's shown text does not tell."""

    zeros: bool
    scaled: set[tuple[int, str]]  # the decimals and the unit of each format that shows thousands
    fonts: dict[str | None, tuple[str | None, bool]]  # by style: the font, and whether it is raised
    struck: set[str | None]  # the styles that cross out


def read(archive: ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    hidden_styles: set[str | None] = set()
    sheet, row = Sheet(), 1
    merges: list[tuple[int, int, int]] = []
    hidden_rows: list[int] = []
    display = _display(archive)
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style":
            if any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
            for text in element.iterfind(f"{_STYLE}text-properties"):
                if text.get(f"{_STYLE}text-line-through-style", "none") != "none":
                    display.struck.add(element.get(f"{_STYLE}name"))
                raised = bool(re.match("super|[1-9]", text.get(f"{_STYLE}text-position", "")))
                display.fonts[element.get(f"{_STYLE}name")] = text.get(f"{_STYLE}font-name"), raised
        elif element.tag == f"{_TABLE}table-row":
            cells = _row(element, row, merges, display)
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


def _display(archive: ZipFile) -> _Display:
    parts = dict.fromkeys(("settings.xml", "styles.xml", "content.xml"), b"")
    parts |= {name: archive.read(name) for name in archive.namelist() if name in parts}
    scaled = set()
    for name in [name for name, part in parts.items() if b"display-factor" in part]:
        for _, style in iterparse(archive.open(name)):
            if style.tag == f"{_NUMBER}number-style":
                for number in style.iterfind(f"*[@{_NUMBER}display-factor]"):
                    decimals = int(number.get(f"{_NUMBER}decimal-places", 0))
                    scaled.add((decimals, "".join(style.itertext()).strip(" \n-")))
            elif style.tag == f"{_TABLE}table-row":
                break
    return _Display(not _NO_ZEROS.search(parts["settings.xml"]), scaled, {}, set())


def _row(
    element: Element, row: int, merges: list[tuple[int, int, int]], display: _Display
) -> dict[int, Cell]:
    cells: dict[int, Cell] = {}
    column = 0
    for part in element:
        repeats = int(part.get(f"{_TABLE}number-columns-repeated", 1))
        if part.tag == f"{_TABLE}table-cell" and (cell := _cell(part, display)).text:
            cell = values.unless_crossed_out(
                cell, part.get(f"{_TABLE}style-name") in display.struck
            )
            cells |= dict.fromkeys(range(column, column + min(repeats, limits.COLUMNS + 1)), cell)
            if (span := int(part.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.append((row, row + span - 1, column))
        column += repeats
    return cells


def _cell(element: Element, display: _Display) -> Cell:
    for part in element.iter():
        if part.tag in _GAPS:
            part.text = " "
        elif part.tag == f"{_TEXT}span" and part.text:
            font, raised = display.fonts.get(part.get(f"{_TEXT}style-name"), (None, False))
            part.text = as_seen(part.text, font, raised=raised)
    paragraphs = element.findall(f"{_TEXT}p")
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()
    kind, has_formula = element.get(f"{_OFFICE}value-type"), f"{_TABLE}formula" in element.attrib
    is_text = kind in (None, "string")
    if element.get(f"{_CALC}value-type") == "error" or (
        (has_formula or not is_text) and _ERROR.fullmatch(shown)
    ):
        return values.error(shown)
    if kind is None and not paragraphs and has_formula:
        return values.NO_VALUE
    if kind == "date":
        return Cell(element.attrib[f"{_OFFICE}date-value"][:10], Stored.DATE)
    if kind == "boolean":
        return typed(element.attrib[f"{_OFFICE}boolean-value"])
    if kind not in ("float", "percentage", "currency"):
        return typed(shown or element.get(f"{_OFFICE}string-value", ""))
    if not (stored := element.get(f"{_OFFICE}value")):
        return values.NO_VALUE if has_formula else typed(shown)
    value = float(stored)
    if not value and not display.zeros:
        return values.hidden_zero()
    if not paragraphs and has_formula and not value:
        return values.NOT_CALCULATED
    # Programs that write ods may leave the shown text out, or put the bare number there.
    if not paragraphs or not math.isfinite(value):
        return values.number(value, percent=kind == "percentage")
    look = look_of_text(typed(shown).text, value, display.scaled)
    if kind == "percentage" and look.faithful and not look.before + look.after:
        return values.number(value, percent=True)
    return values.as_shown(value, look)
