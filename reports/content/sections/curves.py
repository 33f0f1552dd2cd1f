"""A series with many points: curves and a summary in the text, and its numbers in an appendix."""

from analysis.display import curves
from analysis.display.series import SeriesView
from analysis.display.summaries import lab_summaries
from reports.content import cells
from reports.content.cells import NONE, Row, filled, without_empty
from reports.content.describing import say
from reports.content.edition import Edition
from reports.content.sections.grids import figure, table
from reports.document.model import Block, Cell, Column, Datum, Table
from reports.document.text import Ref, rich


def where_the_numbers_are(edition: Edition) -> list[Block]:
    if not any(view.is_dense for view in edition.views):
        return []
    if not edition.shows("points"):
        return [say("The workbook of this report gives the numbers at each point.")]
    return [say("{where} gives the numbers at each point.", where=Ref("section:points"))]


def equivalence_curves(view: SeriesView) -> list[Block]:
    text = "degrees of equivalence. The line is $d_i$, and the band is $d_i$\xa0±\xa0$U(d_i)$."
    if any(row.excluded and row.d is not None for _, _, row in view.rows()):
        text += " Results with hollow marks are not in the reference value."
    return [_summary(view), *figure(view, "equivalence", text, curves.equivalence_curves(view))]


def _summary(view: SeriesView) -> Table:
    verdicts = ("pass", "warning", "fail", "inconclusive")
    summaries = lab_summaries(view)
    present = [name for name in verdicts if any(each.verdicts[name] for each in summaries)]
    rows: list[Row] = [
        [
            view.labels[each.lab],
            str(each.points),
            *filled(each.mean_d, each.median_U),
            *(str(each.verdicts[name]) for name in present),
            cells.score(view.shown(*each.worst)) if each.worst else NONE,
            each.worst[0].label if each.worst else NONE,
        ]
        for each in summaries
    ]
    furthest = rich("Largest |$E_{'n'}$|")
    columns = [
        Column(view.lab_heading),
        Column("Points", "number"),
        cells.named_difference("Mean of $d_i$", view),
        cells.named_difference("Median of $U(d_i)$", view),
        *(Column(name.capitalize(), "number", "Verdicts") for name in present),
        Column(cells.EN, "number", furthest),
        Column("at", "text", furthest),
    ]
    notes = cells.verdict_notes(view, (each.worst[1].verdict for each in summaries if each.worst))
    notes.append("A laboratory’s errors at neighbouring points are usually not independent.")
    text = "each laboratory over all its points."
    return without_empty(table(view, "equivalence", text, columns, rows, notes))


def equivalence_by_point(view: SeriesView) -> Table:
    """A row for each point, and three columns for each lab."""
    labs = [lab for lab in view.labs if lab not in view.series.unscored]
    columns = [cells.point_column(view)]
    for lab in labs:
        columns += [cells.difference(s, view, view.labels[lab]) for s in ("d_i", "U(d_i)")]
        columns.append(Column(cells.EN, "number", view.labels[lab]))
    rows: list[Row] = []
    for point, outcome in view.places:
        rows.append([view.point_tick(point)])
        for lab in labs:
            if (row := outcome.lab(lab)) is None:
                rows[-1] += [NONE] * 3
                continue
            shown = view.shown(point, row)
            d, expanded = filled(*shown.equivalence)
            own = {"d": cells.marked(d, row), "U(d)": Cell(expanded), "En": cells.score(shown)}
            rows[-1] += [
                cells.showing(c, Datum(view.slug, q, point.key, lab)) for q, c in own.items()
            ]
    results = [row for _, _, row in view.rows() if row.lab in labs]
    notes = cells.exclusion_notes(view, results)
    notes += cells.verdict_notes(view, (row.verdict for row in results))
    text = "degrees of equivalence at each point."
    return table(view, "equivalence-points", text, columns, rows, notes)
