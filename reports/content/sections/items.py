"""What a report says where each laboratory had an item with its own reference value."""

from collections.abc import Iterator

from analysis.display.items import shown_item
from analysis.display.numbers import size
from analysis.display.series import SeriesView
from analysis.formats.outcome import LabOutcome
from analysis.formats.snapshot import Point
from reports.content import cells
from reports.content.cells import Row, difference, quantity, without_empty
from reports.content.describing import say
from reports.content.formulas import formula
from reports.content.sections.grids import table
from reports.document.model import Block, Column, Datum, Table


def item_results(view: SeriesView) -> Table:
    rows: list[Row] = []
    for point, _, row in view.rows():
        rows.append([view.point_tick(point), view.labels[row.lab], *_cells(view, point, row)])
    columns = [cells.point_column(view), Column(view.lab_heading)]
    notes = cells.exclusion_notes(view, (row for _, _, row in view.rows()))
    if view.coded:
        columns += [difference("x_i − y_i", view), difference("U_i", view)]
        text = "each result minus the value of its item."
        notes.append(
            "The items’ numbers and values, and the results themselves, are left out, because "
            "they could show which laboratory has which code."
        )
    else:
        columns += [Column("Item"), quantity("x_i", view), difference("U_i", view)]
        columns += [cells.pure("k"), quantity("y_i", view), difference("u_{'item',i}", view)]
        text = "results $x_i$, and the value $y_i$ of each laboratory’s item."
    return without_empty(table(view, "results", text, columns, rows, notes, 1 + view.has_points))


def _cells(view: SeriesView, point: Point, row: LabOutcome) -> Row:
    shown = view.shown(point, row)
    if item := shown_item(shown):
        k = f"{round(row.k, 2):g}" if row.k else ""
        return [item.number, cells.marked(item.result, row), item.U, k, item.value, item.u]
    value, expanded = shown.reported
    return [cells.marked(value, row), expanded]


def common_values(view: SeriesView, name: str) -> Table:
    rows: list[Row] = [
        [
            view.point_tick(point),
            cells.showing(
                size(outcome.reference.u) if outcome.reference else cells.NONE,
                Datum(view.slug, "u(y)", point.key),
            ),
            *cells.test_cells(view.summary(outcome).test),
        ]
        for point, outcome in view.places
    ]
    columns = [cells.point_column(view), difference("u(y)", view), *cells.test_columns()]
    text = "the uncertainty that the values of all items share, and the consistency test."
    return table(view, name.replace("reference", "shared"), text, columns, rows)


def items_method(view: SeriesView) -> Iterator[Block]:
    yield say(
        "Each laboratory measured its own item. The pilot has stated a reference value $y_i$ for "
        "each item, which does not depend on the results. Its standard uncertainty has two parts: "
        "$u_{'item',i}$ belongs to that item alone, and $u(y)$ is shared by all items. The first "
        "part is added to the laboratory’s uncertainty:"
    )
    yield formula("item-and-transfer" if view.u_ts_in == "labs" else "item")
    if view.coded:
        yield say("In this report, $U_i$ and $u_{'lab',i}$ already contain the item’s own part.")
    elif view.series.method.score == "proficiency" or view.u_ts_in == "en":
        yield say("In the divisor of $E_{'n'}$, $2u_{'item',i}$ is added to $U_i$ in quadrature.")
    if view.has_z:
        yield say("The score $z′$ allows for the shared part only.")
    if any(outcome.consistency for _, outcome in view.places):
        yield say("In the consistency test, each result $x_i$ is replaced by $x_i − y_i$.")
