"""The link to a parent comparison."""

from analysis.formats.decimals import EXACT
from analysis.formats.outcome import LinkLab
from comparisons.rounding import as_typed
from reports.content import cells
from reports.content.cells import Row, difference, pure, quantity, without_empty
from reports.content.charts import link_charts
from reports.content.edition import Edition
from reports.content.procedure import link_method
from reports.content.remarks import remarks
from reports.content.sections.grids import figure, table
from reports.content.views import SeriesView
from reports.content.wording import described
from reports.document.model import Block, Column, Table


def link(edition: Edition) -> list[Block]:
    blocks = described(edition.views, link_method)
    for view in edition.views:
        if view.series.link:
            blocks += [without_empty(t) for t in (_offsets(view), _link_labs(view)) if t.rows]
            blocks += remarks(view, "link")
            text = (
                "the link laboratories in both comparisons, on the parent’s scale. Bars and band "
                "are twice the standard uncertainty."
            )
            blocks += figure(view, "link", text, link_charts(view, view.places))
    return blocks


def _offsets(view: SeriesView) -> Table:
    rows: list[Row] = [
        [
            view.point_tick(point),
            *cells.with_u(found.parent_value, 2 * found.parent_u),
            *cells.with_u(found.D, found.u_D),
            *cells.reference(outcome),
            *cells.test_cells(found.agreement, view),
        ]
        for point, outcome in view.places
        if (found := outcome.link)
    ]
    group = "Agreement of the link laboratories"
    columns = [
        cells.point_column(view),
        quantity("y_{'P'}", view),
        *(difference(symbol, view) for symbol in ("U(y_{'P'})", "D", "u(D)")),
        quantity("y", view),
        difference("U(y)", view),
        *(Column(column.heading, column.kind, group) for column in cells.test_columns()),
    ]
    return table(view, "link", "the offset from the parent comparison.", columns, rows)


def _parent_value(lab: LinkLab) -> str:
    """As it was stated, unless it is a computed value with digits far beyond its uncertainty."""
    rounded = cells.with_u(lab.parent_value, lab.parent_u)[0]
    for value in (lab.parent_value, EXACT.normalize(lab.parent_value)):
        if len(rounded) <= len(text := as_typed(f"{value:f}")) <= len(rounded) + 2:
            return text
    stated = as_typed(f"{lab.parent_value:f}")
    return min(stated, rounded, key=len)


def _link_labs(view: SeriesView) -> Table:
    rows: list[Row] = []
    for point, outcome in view.places:
        for lab in outcome.link.labs if outcome.link else ():
            if row := outcome.lab(lab.lab):
                rows.append(
                    [
                        view.point_tick(point),
                        view.labels[lab.lab],
                        _parent_value(lab),
                        cells.digits(lab.parent_u),
                        cells.result(point, row)[0],
                        cells.digits(row.u),
                        cells.with_u(lab.difference, row.u)[0],
                        cells.decimals(lab.weight, 3),
                    ]
                )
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
