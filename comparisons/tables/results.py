"""A table of results: one lab's report form, or a whole comparison."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from comparisons.tables.blocks import Block, Line
from comparisons.tables.cells import BLANK, Cell, Sheet
from comparisons.tables.derived import without_derived
from comparisons.tables.details import read_details
from comparisons.tables.files import Source, load
from comparisons.tables.headings import Column, candidates, heading
from comparisons.tables.names import (
    check_points,
    check_treatment,
    fill_down,
    join_coordinates,
    locate_points,
    spell_alike,
)
from comparisons.tables.numbers import scan
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.reference_rows import without_reference_values
from comparisons.tables.replicates import settle_not_detected, stack_replicates
from comparisons.tables.result_columns import (
    CHECK,
    COLUMNS,
    ITEM_COLUMNS,
    READING_NAMES,
    UNCERTAINTIES,
)
from comparisons.tables.result_rows import Layout, ResultRow, results_of
from comparisons.tables.rows import Row, Table, unify_units
from comparisons.tables.side_by_side import lengthen
from comparisons.tables.spellings import join_spellings
from comparisons.tables.stray_units import Figures, settle_stray_units
from comparisons.tables.summaries import without_summaries
from comparisons.tables.table import choices_of, choose_blocks, read_block
from comparisons.tables.whole_headings import settle_headings

Earlier = dict[tuple[object, ...], tuple[list[Block], dict[str, Any], dict[str, Any]]]


@dataclass(frozen=True)
class Reading:
    """`notes` say what was assumed, converted or left out: always show them."""

    rows: list[ResultRow]
    notes: list[str]
    details: dict[str, str]
    point_unit: str
    columns: dict[str, str]  # key -> letter
    choices: dict[str, str]  # letter -> heading


def read_results(
    source: Source,
    layout: Layout | None = None,
    *,
    answers: Answers | None = None,
    table: Table | None = None,
    earlier: Earlier | None = None,
) -> Reading:
    """Raises `Refused` with every problem, or `Unsettled` with questions.

    Pass an empty `table` to learn which columns were found even if the reading fails.
    Pass the same `earlier` for each part of one table, so that its cells are read once.
    """
    layout, inquiry, table = layout or Layout(), Inquiry(answers), table or Table()
    columns, sheets = result_columns(layout), load(source)
    earlier = {} if earlier is None else earlier
    same = (*columns, layout.labs, layout.needs_lab, layout.needs_uncertainty)
    if same not in earlier:
        found = _read_rows(sheets, layout, inquiry, table)
        earlier[same] = found, _copied(vars(table)), _copied(vars(inquiry))
    found, of_table, of_inquiry = earlier[same]
    vars(table).update(_copied(of_table))
    vars(inquiry).update(_copied(of_inquiry))
    table.rows = [row for row in table.rows if _is_part(row, layout.only)]
    figures = {
        "value": Figures("The results, and the uncertainties that have no other unit", ["value"]),
        "uncertainty": Figures("The uncertainties only", UNCERTAINTIES),
    }
    if "unit" in table.columns:
        del figures["value"]
    settle_stray_units(table, figures, layout.unit, inquiry, layout.details)
    unify_units(table.rows, columns, inquiry)
    if layout.locate and "point" not in table.columns:
        if "reference" not in table.columns or inquiry.answers.get("points") == "column":
            table.rows, table.outside = [], []
            return read_results(sheets, replace(layout, locate=None), answers=answers, table=table)
        locate_points(table.rows, layout.locate, inquiry)
    join_coordinates(table.rows, layout.axes)
    spell_alike(table.rows)
    check_points(table.rows, inquiry)
    check_treatment(table.rows, inquiry)
    rows = results_of(table, layout, inquiry)
    others: list[Sheet] = [s for s in sheets if not any(s is block.sheet for block in found)]
    around = table.outside + [Line(*row) for sheet in others for row in sheet.rows.items()]
    details = read_details(around, layout.details, table, inquiry)
    if not rows and not inquiry.faults:
        inquiry.fault("The table contains no results.")
    inquiry.close()
    point_unit = next((row.unit("point") for row in table.rows), "")
    return Reading(rows, list(inquiry.notes), details, point_unit, table.columns, table.choices)


def read_parts(
    source: Source, layout: Layout, keys: Sequence[str], *, answers: Answers, table: Table
) -> list[dict[str, str]]:
    """The different values under `keys`, each of which can be a layout's `only`."""
    inquiry = Inquiry(answers)
    _read_rows(load(source), layout, inquiry, table)
    if not any(row["value"] for row in table.rows):
        inquiry.fault("The table contains no results.")
        inquiry.close()
    if inquiry.open:
        inquiry.close()
    parts: dict[tuple[str, ...], dict[str, str]] = {}
    for row in table.rows:
        if row["value"] or row.bad or any(row[key] for key in UNCERTAINTIES):
            parts.setdefault(tuple(row[k].casefold() for k in keys), {k: row[k] for k in keys})
    return list(parts.values())


def _copied(state: Mapping[str, Any]) -> dict[str, Any]:
    return {name: copy(value) for name, value in state.items()}


def _is_part(row: Row, part: Mapping[str, str]) -> bool:
    return all(row[key].casefold() == name.casefold() for key, name in part.items())


def _read_rows(sheets: list[Sheet], layout: Layout, inquiry: Inquiry, table: Table) -> list[Block]:
    columns = result_columns(layout)
    # Only the sheets that are read may ask anything.
    asked: dict[int, Inquiry] = {}

    def rearrange(block: Block) -> Block:
        # The letters of a mapping are those of the table once it has been lengthened.
        unmapped = {k: text for k, text in inquiry.answers.items() if not k.startswith("column:")}
        first, second = Inquiry(unmapped), Inquiry(inquiry.answers)
        if layout.has_replicates and layout.censored:
            block = settle_not_detected(block, columns, second)
        block = stack_replicates(block, columns) if layout.has_replicates else block
        block = lengthen(without_derived(_unchecked(block), columns, first), columns)
        asked[id(block.sheet)] = first if first.open and block.rearranged else second
        return without_derived(block, columns, second)

    found = choose_blocks(sheets, columns, inquiry, rearrange=rearrange)
    for block in _with_sheet_names(found, columns, layout, inquiry):
        table.choices |= choices_of(block)
        inquiry.open |= asked[id(block.sheet)].open
        if asked[id(block.sheet)].open:
            inquiry.close()
        settle_headings(block, columns, inquiry)
        in_value = any(_has_uncertainty(c) for line in block.lines[:50] for c in line.cells)
        one_of = () if in_value or not layout.needs_uncertainty else UNCERTAINTIES
        fill_down(read_block(block, columns, inquiry, table, one_of=one_of), inquiry)
    table.rows = without_summaries(table.rows, inquiry)
    join_spellings(table.rows, layout.labs, inquiry)
    if layout.needs_lab:
        table.rows = without_reference_values(table.rows, layout.labs, inquiry)
    return found


def result_columns(layout: Layout) -> list[Column]:
    changes: dict[str, Callable[[Column], Column]] = {
        "lab": lambda c: replace(c, required=layout.needs_lab),
        "value": lambda c: replace(
            c, names=c.names + layout.value_names, unit=layout.unit, censored=layout.censored
        ),
        "repeat": lambda c: replace(c, names=c.names + ("round",) * layout.has_rounds),
        "point": lambda c: replace(
            c,
            names=c.names + layout.point_names,
            loose_names=c.loose_names + layout.point_loose_names,
            unit=layout.point_unit,
            required=layout.needs_point and not layout.axes and not layout.locate,
        ),
    }
    columns = [changes.get(column.key, lambda c: c)(column) for column in COLUMNS]
    columns += [Column("group", "text")] * layout.has_groups
    columns += ITEM_COLUMNS * layout.has_items
    taken = {column.key for column in columns}
    return [*layout.axes, *columns] + [
        replace(extra, names=extra.names + READING_NAMES.get(extra.key, ()), required=False)
        for extra in layout.extras
        if extra.key not in taken
    ]


def _unchecked(block: Block) -> Block:
    """Without the generated form's last column, whose formulas need not have a value."""
    titles = [found.text for found in block.headings]
    if CHECK.label in titles:
        at = titles.index(CHECK.label)
        block.headings[at] = heading("")
        for line in block.lines:
            line.cells = [BLANK if n == at else cell for n, cell in enumerate(line.cells)]
    return block


def _has_uncertainty(cell: Cell) -> bool:
    number = scan(cell.text)
    return bool(number and (number.bracket or number.spread))


def _with_sheet_names(
    found: list[Block], columns: Sequence[Column], layout: Layout, inquiry: Inquiry
) -> list[Block]:
    """Where several sheets are read, each may stand for a lab, an artefact or a point."""
    present = {key for block in found for key in candidates(block.headings, columns)}
    open_keys = [key for key in ("lab", "artefact", "point") if key not in present]
    if len(found) < 2 or not layout.needs_lab or not open_keys:
        return found
    key = inquiry.ask(
        "sheet-names",
        f"What do the sheets' names, such as {quoted(found[0].sheet.name)}, mean?",
        {key: f"The {key}" for key in open_keys} | {"nothing": "Nothing"},
    )
    inquiry.close()
    for block in found if key and key != "nothing" else ():
        width = len(block.headings)
        block.headings.append(heading(str(key)))
        for line in block.lines:
            if sum(bool(cell.text) for cell in line.cells) > 1:
                line.cells = [*map(line.at, range(width)), Cell(block.sheet.name)]
    return found
