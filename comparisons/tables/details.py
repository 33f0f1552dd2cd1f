"""Labelled cells around a table, such as "First day of measurement | 2025-03-03"."""

from collections.abc import Sequence

from comparisons.tables.blocks import Line
from comparisons.tables.cells import Cell, typed
from comparisons.tables.headings import Column, Heading, candidates, heading
from comparisons.tables.questions import Inquiry, quoted
from comparisons.tables.rows import Row, Table, unify_units
from comparisons.tables.values import BadCell, Dialect


def read_details(
    lines: list[Line], columns: Sequence[Column], table: Table, inquiry: Inquiry
) -> dict[str, str]:
    if not columns:
        return {}
    by_key = {column.key: column for column in columns}
    found: dict[str, tuple[Line, Heading, Cell]] = {}
    for line in lines[:500]:
        cells = [cell for cell in line.cells if cell.text]
        if len(cells) == 1 and ": " in cells[0].text:
            cells = [typed(part) for part in cells[0].text.split(": ", 1)]
        if len(cells) == 2:
            label = heading(cells[0].text)
            for key in candidates([label], columns):
                found.setdefault(key, (line, label, cells[1]))
    cells_read = [(by_key[key], cell) for key, (_, _, cell) in found.items()]
    dialect = Dialect(cells_read, inquiry, semicolons=False)
    dialect.marks |= {cell.mark for row in table.rows for cell in row.cells.values()} - {""}
    details = {}
    for key, (line, label, cell) in found.items():
        row = Row(line.number, "", "", {key: label})
        aside = Inquiry()
        try:
            content = dialect.read(by_key[key], cell, row.place())
        except BadCell as bad:
            aside.fault(str(bad))
        else:
            if not content:
                continue
            row.cells[key] = content
            unify_units([row], [by_key[key]], aside)
        # A title row such as "Date: spring 2025" must not keep the results out.
        if aside.faults:
            why = aside.faults[0].message
            inquiry.note(f"{quoted(label.text)} in {row.place()} was not read. {why}")
        else:
            details[key] = row[key]
            inquiry.notes |= aside.notes
    return details
