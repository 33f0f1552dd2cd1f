"""Tables with a row or two for each laboratory and a column for each point."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from analysis.display.series import SeriesView
from analysis.figures.chart import Chart
from analysis.formats.outcome import LabOutcome
from analysis.formats.snapshot import Point
from reports.content.cells import EXCLUSION_MARKS, NONE, Row, in_small_unit, showing
from reports.document.model import Cell, Column, Datum, Figure, Table, cell_of
from reports.document.text import Inline, Text, joined, rich

_MOST_SIDE_BY_SIDE = 10
Cells = Callable[[Point, LabOutcome], Sequence[Text | Cell]]


def caption(view: SeriesView, template: str, **values: Text | Inline) -> Text:
    """A caption that says which series it is about."""
    template = view.words(template)
    if not view.title:
        return rich(template[0].upper() + template[1:], **values)
    return joined((f"{view.title}:", rich(template, **values)))


def figure(view: SeriesView, name: str, text: str, sheets: Sequence[Chart]) -> list[Figure]:
    return [Figure(f"figure:{name}:{view.slug}", caption(view, text), sheets)] if sheets else []


def table(
    view: SeriesView,
    name: str,
    text: str,
    columns: Sequence[Column],
    rows: Sequence[Row],
    notes: Sequence[Text] = (),
    stub: int = 1,
) -> Table:
    if view.small.power:
        rows = [in_small_unit(view, columns, row) for row in rows]
    return Table(f"table:{name}:{view.slug}", caption(view, text), columns, rows, notes, stub)


def grid(
    view: SeriesView,
    name: str,
    text: str,
    quantities: Sequence[Text],
    cells: Cells,
    notes: list[Text],
    without: Collection[str] = (),
    checked: Sequence[str] = (),
) -> Table:
    """`cells` gives a cell for each quantity. With few points, they stand side by side.

    `checked` names each quantity as `Datum` does, so that `pilotlab verify` checks the table.
    """

    def tagged(point: Point, row: LabOutcome) -> Sequence[Text | Cell]:
        data = [Datum(view.slug, quantity, point.key, row.lab) for quantity in checked]
        return list(map(showing, cells(point, row), data)) if checked else cells(point, row)

    labs = [lab for lab in view.labs if lab not in without]
    own = [{row.lab: tagged(point, row) for row in outcome.labs} for point, outcome in view.places]
    columns, rows = [Column(view.lab_heading)], list[Row]()
    if len(own) == 1:
        columns += [Column(quantity, "number") for quantity in quantities]
        rows = [[view.labels[lab], *own[0][lab]] for lab in labs]
        return table(view, name, text, columns, rows, notes)
    if len(quantities) > 1 and len(own) * len(quantities) <= _MOST_SIDE_BY_SIDE:
        columns += [
            Column(q, "number", point.label) for point, _ in view.places for q in quantities
        ]
        gap = [NONE] * len(quantities)
        rows = [[view.labels[lab], *(c for at in own for c in at.get(lab, gap))] for lab in labs]
        return table(view, name, text, columns, rows, notes)
    several = len(quantities) > 1
    columns += [Column("")] * several
    columns += [Column(view.point_tick(p), "number", view.point_heading) for p, _ in view.places]
    for lab in labs:
        # A mark that all its results have goes on the name instead.
        marks = {cell_of(at[lab][0]).mark for at in own if lab in at}
        common = marks.pop() if len(marks) == 1 and marks <= set(EXCLUSION_MARKS.values()) else ""
        for index, quantity in enumerate(quantities):
            values = [cell_of(at[lab][index] if lab in at else "" if index else NONE) for at in own]
            values = [replace(cell, mark="") for cell in values] if common else values
            rows.append([Cell(view.labels[lab], mark=common), *[quantity] * several, *values])
    return table(view, name, text, columns, rows, notes, 1 + several)
