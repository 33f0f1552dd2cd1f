"""The link to a parent comparison."""

from analysis.display.charts import link_charts
from analysis.display.series import SeriesView
from reports.content import cells
from reports.content.cells import Row, difference, filled, pure, quantity, without_empty
from reports.content.describing import described
from reports.content.edition import Edition
from reports.content.procedure import link_method
from reports.content.remarks import remarks
from reports.content.sections.grids import figure, table
from reports.content.usual import is_bilateral
from reports.document.model import Block, Column, Table


def link(edition: Edition) -> list[Block]:
    blocks = described(edition.views, link_method)
    for view in edition.views:
        if view.series.link:
            blocks += [without_empty(t) for t in (_offsets(view), _link_labs(view)) if t.rows]
            blocks += remarks(view, "link")
        if view.series.link and not is_bilateral(edition.facts):
            text = (
                "the link laboratories in both comparisons, on the parent’s scale. Bars and band "
                "are twice the standard uncertainty."
            )
            blocks += figure(view, "link", text, link_charts(view, view.places))
    return blocks


def _offsets(view: SeriesView) -> Table:
    linked = [(point, view.summary(outcome)) for point, outcome in view.places if outcome.link]
    rows: list[Row] = [
        [
            view.point_tick(point),
            *filled(*shown.parent, *shown.offset, *shown.reference),
            *cells.test_cells(shown.link_test),
        ]
        for point, shown in linked
    ]
    withheld = "The offset is not shown where it would identify the only link laboratory."
    notes = [withheld] * any(not shown.offset[0] for _, shown in linked)
    group = "Agreement of the link laboratories"
    columns = [
        cells.point_column(view),
        quantity("y_{'P'}", view),
        *(difference(symbol, view) for symbol in ("U(y_{'P'})", "D", "u(D)")),
        quantity("y", view),
        difference("U(y)", view),
        *(Column(column.heading, column.kind, group) for column in cells.test_columns()),
    ]
    return table(view, "link", "the offset from the parent comparison.", columns, rows, notes)


def _link_labs(view: SeriesView) -> Table:
    rows: list[Row] = []
    for point, outcome in view.places:
        for lab in outcome.link.labs if outcome.link else ():
            if row := outcome.lab(lab.lab):
                value, u, *rest = view.summary(outcome).link_lab(lab)
                here = view.shown(point, row)
                names = view.point_tick(point), view.labels[lab.lab]
                rows.append([*names, *filled(value, u, here.reported[0], here.u, *rest)])
    columns = [
        cells.point_column(view),
        Column("Laboratory"),
        quantity("x_{'P',i}", view, "Parent"),
        difference("u_{'P',i}", view, "Parent"),
        quantity("x_i", view, "This comparison"),
        difference("u_i", view, "This comparison"),
        cells.named_difference("Difference", view),
        pure("w_i"),
    ]
    return table(
        view, "link-laboratories", "results of the link laboratories.", columns, rows, stub=2
    )
