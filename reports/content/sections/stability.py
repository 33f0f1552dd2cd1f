"""The transfer standard's uncertainty, and the pilot's runs that show it."""

from collections.abc import Iterator

from analysis.display.charts import stability_charts
from analysis.display.curves import stability_curves
from analysis.display.numbers import range_of, size
from analysis.display.rounds import samples_in
from analysis.display.series import SeriesView
from comparisons.rounding import as_typed
from reports.content import cells
from reports.content.assessing import study_method
from reports.content.cells import NONE, Row, difference, without_empty
from reports.content.describing import described, say
from reports.content.edition import Edition
from reports.content.formulas import formula
from reports.content.rounds.statistics import item_checks
from reports.content.sections.grids import figure, table
from reports.content.sections.preparation import artefact_stability
from reports.document.model import Block, Column, Table
from reports.document.text import Text, rich


def stability(edition: Edition) -> list[Block]:
    blocks = described(edition.views, _source)
    examined = (o.stability for view in edition.views for _, o in view.places if o.stability)
    if any(each.pattern or each.agreement for each in examined):
        blocks.append(
            say(
                "Most of the uncertainty is the same in all runs, so a drift and a step are "
                "tested against the scatter of the runs. The runs disagree if they fail the $χ^2$ "
                "test with their reported uncertainties. A change is called negligible if it is "
                "below 0.3 times the smallest standard uncertainty of a participant."
            )
        )
    for view in edition.views:
        if view.series.combination:
            blocks += artefact_stability(view)
            continue
        if view.is_dense:
            text = "the repeated runs, as departures from their mean."
            blocks += figure(view, "stability", text, stability_curves(view))
            continue
        runs = [place for place in view.places if place[1].stability and place[1].stability.runs]
        blocks += uncertainty_table(view)
        # The table says all about two runs.
        if any(o.stability and len(o.stability.runs) > 2 for _, o in runs):
            text = (
                "the repeated runs, as departures from their mean."
                if view.coded
                else "the repeated runs. Bars are twice the standard uncertainty."
            )
            blocks += figure(view, "stability", text, stability_charts(view, runs))
    studied = [view for view in edition.views if any(p.item_study for p, _ in view.places)]
    return blocks + described(studied, study_method) + item_checks(samples_in(studied))


def uncertainty_table(view: SeriesView) -> list[Block]:
    has_runs = any(outcome.stability and outcome.stability.runs for _, outcome in view.places)
    is_shared = not view.series.combination
    return [_uncertainties(view)] if is_shared and (has_runs or view.u_ts_in) else []


def _source(view: SeriesView) -> Iterator[Block]:
    source = view.series.transfer_standard.source
    if not view.u_ts_in:
        return
    if view.series.combination and source != "stated":
        yield say("The runs that show an artefact’s stability are the rounds of its laboratory.")
    if source == "range":
        yield say(
            "The standard uncertainty $u_{'ts'}$ of the transfer standard comes from the range of "
            "the repeated runs, taken as the width of a rectangular distribution:"
        )
        yield formula("transfer-range")
    elif source == "sd":
        yield say(
            "The standard uncertainty $u_{'ts'}$ of the transfer standard is the standard "
            "deviation of the $m$ repeated runs:"
        )
        yield formula("transfer-sd")
    else:
        yield say("The pilot states the standard uncertainty $u_{'ts'}$ of the transfer standard.")


def _invalid_runs(view: SeriesView) -> list[Text]:
    """Those that the pilot reported, and that are used at no point."""
    results = (result for point, _ in view.places for result in point.results)
    reported = {result.run for result in results if result.lab == view.series.repeating_lab}
    used = {run.run for _, o in view.places if o.stability for run in o.stability.runs}
    unused = sorted(reported - used) if used else []
    whose = view.labels[view.series.stability_lab] if view.series.stability_lab else "the pilot"
    return [f"Run {run} of {whose} is invalid, and is left out." for run in unused]


def _uncertainties(view: SeriesView) -> Table:
    columns = [
        cells.point_column(view),
        Column("Runs", "number"),
        cells.named_difference("Range", view),
        cells.named_difference("Standard deviation", view),
        Column("Finding"),
        Column(rich("Stated $u_{'ts'}$\xa0/\xa0%"), "number"),
        Column(rich("Stated $U_{'ts'}$\xa0/\xa0%"), "number"),
        difference("u_{'ts'}", view),
    ]
    rows: list[Row] = []
    bases = set()
    for point, outcome in view.places:
        row: Row = [view.point_tick(point), NONE, NONE, NONE, "", NONE, NONE]
        if (found := outcome.stability) and len(found.runs) > 1:
            row[1:5] = str(len(found.runs)), range_of(found), size(found.sd), found.finding
        stated = point.u_ts if view.series.transfer_standard.source == "stated" else None
        if stated and stated.percent_of:
            row[6 if stated.k else 5] = as_typed(stated.value)
            bases.add(stated.percent_of)
        rows.append([*row, size(outcome.u_ts) or NONE])
    notes: list[Text] = [
        "Percentages are of each laboratory’s "
        f"{'result' if base == 'result' else 'reference reading'}"
        ", so the last column is a typical value."
        for base in sorted(bases)
    ]
    if lab := view.series.stability_lab:
        notes.append(f"The runs are those of {view.labels[lab]}.")
    notes += _invalid_runs(view)
    text = "stability of the transfer standard."
    return without_empty(table(view, "stability", text, columns, rows, notes))
