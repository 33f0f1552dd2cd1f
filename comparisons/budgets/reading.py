"""From a typed, pasted or uploaded table to the rows of one or more budgets. No Django here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from comparisons.budgets.columns import columns_for, with_point_headings, without_totals
from comparisons.budgets.conversion import Conversion
from comparisons.budgets.headings import ask_for_sensitivities, settle_headings
from comparisons.budgets.lines import Line, LineReader
from comparisons.budgets.points import Points
from comparisons.budgets.totals import Cell, without_computed_totals
from comparisons.errors import Problem, Refused
from comparisons.tables import Column, Source, Table, load, read_table
from comparisons.tables.headings import candidates
from comparisons.tables.numbers import in_range, scan
from comparisons.tables.questions import Answers, Inquiry, quoted
from comparisons.tables.stray_units import Figures, settle_stray_units
from comparisons.tables.table import choose_blocks

MAX_LINES = 200  # In one budget.
MAX_ROWS = 10_000  # In a file of budgets.
_TOTAL_CELLS = 200
_TOO_MANY = f"The budgets of one file can have at most {MAX_ROWS} rows in all."


@dataclass(frozen=True)
class Reading:
    """Lines by the positions of their points; under `()` where the table names no points."""

    budgets: dict[tuple[int, ...], list[Line]]
    notes: list[str]


def read_budgets(
    source: Source,
    *,
    unit: str = "1",
    points: Points | None = None,
    has_model: bool = False,
    answers: Answers | None = None,
    measurand_unit: str = "",
    correlations: Sequence[Sequence[str]] = (),
) -> Reading:
    """Raises `Refused` with every problem, or `Unsettled` with questions."""
    points = points or Points()
    inquiry = Inquiry(answers)
    table, by_point, named_totals = _table(source, points, has_model, inquiry)
    settle_headings(table, columns_for(has_model=has_model), unit, inquiry, has_model=has_model)
    figures_of = {
        "uncertainty": Figures("The uncertainties", ["U", "u", *by_point]),
        "estimate": Figures("The estimates", ["estimate"]),
        "sensitivity": Figures("The sensitivities", ["sensitivity"]),
        "contribution": Figures("The contributions", ["contribution"]),
    }
    settle_stray_units(table, figures_of, unit, inquiry)
    inquiry.close()
    largest = {
        key: max((abs(float(row[key] or 0)) for row in table.rows), default=0)
        for key in ("u", "contribution")
    }
    conversion = Conversion.of(table.rows, unit, measurand_unit)
    reader = LineReader(inquiry, unit, has_model, conversion, largest)
    groups: dict[tuple[int, ...], list[Cell]] = {}
    meant: dict[str, tuple[int, ...]] = {"": ()}
    for row in table.rows:
        figures = [(key, point) for key, point in by_point.items() if row[key]]
        for key, point in figures if by_point else [("", row["point"])]:
            if point not in meant:
                meant[point] = points.meant_by(point)
            if point and not meant[point]:
                message = (
                    f"{quoted(point)} is not a point of the protocol, and is not a range that "
                    "contains such a point."
                )
                inquiry.fault(message, row.place(key or "point"))
                continue
            groups.setdefault(meant[point], []).append((row, key))
    if not has_model:  # A model refuses every row that it does not use.
        groups = without_computed_totals(groups, reader, correlations, named_totals)
    budgets: dict[tuple[int, ...], list[Line]] = {}
    for positions, cells in groups.items():
        for row, key in cells:
            try:
                budgets.setdefault(positions, []).append(reader.read(row, key))
            except Refused as refusal:
                inquiry.faults += refusal.problems
    if () in budgets and len(budgets) > 1:
        # A blank could mean "as above" or "at every point".
        row = groups[()][0][0]
        inquiry.fault("Give every row its point or range.", row.place("point"))
    inquiry.close()
    budgets = _by_disjoint_points(budgets)
    if not budgets:
        raise Refused("The table has no uncertainties.")
    if max(map(len, budgets.values())) > MAX_LINES:
        raise Refused(f"A budget can have at most {MAX_LINES} rows.")
    return Reading(budgets, [*table.notes, *inquiry.notes])


def _table(
    source: Source, points: Points, has_model: bool, inquiry: Inquiry
) -> tuple[Table, dict[str, str], list[Decimal]]:
    """The table, the point of each column that has one, and the figures of its named totals."""
    named_totals: list[Decimal] = []
    sheets, answers = [], inquiry.answers
    by_point: dict[str, str] = {}
    for sheet in load(source):
        if len(sheet.rows) > 2 * MAX_ROWS:  # Too many even with notes, and slow to look through.
            raise Refused(_TOO_MANY)
        kept = without_totals(sheet)
        cells = [c for n, row in sheet.rows.items() if n not in kept.rows for c in row]
        numbers = [number.text for cell in cells[:_TOTAL_CELLS] if (number := scan(cell.text))]
        named_totals += map(Decimal, filter(in_range, numbers))
        sheet, found = with_point_headings(kept, points)
        sheets.append(sheet)
        by_point |= found
    columns = columns_for(has_model=has_model) + [Column(key, "quantity") for key in by_point]
    choosing = Inquiry(answers)
    blocks = choose_blocks(sheets, columns, choosing)
    if sum(len(block.lines) for block in blocks) * max(1, len(by_point)) > MAX_ROWS:
        raise Refused(_TOO_MANY)
    named = set(candidates(blocks[0].headings, columns))
    # Any one of several columns will do. Where all are missing, the table reader asks.
    needs = {"source": {"source", "symbol"}, "U": {"U", "u", "contribution", *by_point}}
    lacking = {key for key, any_of in needs.items() if not any_of & named}
    columns = [replace(column, required=column.key in lacking) for column in columns]
    table = read_table(
        [block.sheet for block in blocks], columns, answers=answers, named_by="source"
    )
    table.notes = list(dict.fromkeys([*choosing.notes, *table.notes]))
    if len({row.sheet for row in table.rows}) > 1 and not ("point" in table.headings or by_point):
        message = "Several sheets would be added up. Give them a column “Point”, or read only one."
        raise Refused(Problem(message))
    if not has_model and not by_point:
        ask_for_sensitivities(table, blocks[0], inquiry)
    return table, by_point, named_totals


def _by_disjoint_points(
    groups: dict[tuple[int, ...], list[Line]],
) -> dict[tuple[int, ...], list[Line]]:
    """A point's budget has the rows of every range that holds it; no source may count twice."""
    if () in groups:
        return groups
    sharing: dict[tuple[tuple[int, ...], ...], list[int]] = {}
    for point in sorted({point for group in groups for point in group}):
        sharing.setdefault(tuple(g for g in groups if point in g), []).append(point)
    budgets = {}
    for held_by, shared in sharing.items():
        names = Counter(name for g in held_by for name in {line["source"] for line in groups[g]})
        if twice := sorted(name for name, count in names.items() if count > 1):
            raise Refused(
                f"{quoted(twice[0])} is given for two ranges that share a point. "
                "A range includes both its ends, so change them until each point is in "
                "only one range."
            )
        budgets[tuple(shared)] = [line for group in held_by for line in groups[group]]
    return budgets
