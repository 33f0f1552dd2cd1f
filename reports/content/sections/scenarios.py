"""Other evaluations of the same results, beside the main one."""

from analysis.display.rounds import samples_in
from analysis.display.series import SeriesView
from analysis.formats.method import differ_in_reference_value
from reports.content import cells
from reports.content.cells import NONE, Row, difference, filled, listed, quantity, without_empty
from reports.content.describing import described
from reports.content.edition import Edition
from reports.content.procedure import link_method, reference_method
from reports.content.remarks import remarks
from reports.content.rounds.scores import grid
from reports.content.scoring import scoring_method
from reports.content.sections.appendices import calculation_table
from reports.content.sections.grids import table
from reports.content.sections.organisation import paragraphs
from reports.content.sections.reference import reference_blocks, round_values
from reports.document.model import Block, Column, Section, Table
from reports.document.text import Ref, Text


def scenarios(edition: Edition) -> list[Block]:
    if len(edition.scenarios) == 1:
        return []
    return [_side_by_side(edition, view) for view in edition.views]


def _side_by_side(edition: Edition, main: SeriesView) -> Table:
    rows: list[Row] = []
    for point, first in main.places:
        verdicts = {row.lab: row.verdict for row in first.labs}
        for index, views in enumerate(edition.scenario_views):
            for view in (view for view in views if view.series.key == main.series.key):
                for outcome in (o for p, o in view.places if p.key == point.key):
                    changed = [
                        f"{view.labels[row.lab]} ({row.verdict or 'none'})"
                        for row in outcome.labs
                        if row.verdict != verdicts.get(row.lab)
                    ]
                    rows.append(
                        [
                            main.point_tick(point),
                            edition.scenario_name(index),
                            *filled(*view.summary(outcome).reference),
                            cells.test_cells(view.summary(outcome).test)[-1],
                            listed(changed) or (NONE if not index else "none"),
                        ]
                    )
    columns = [
        cells.point_column(main),
        Column("Evaluation"),
        quantity("y", main),
        difference("U(y)", main),
        Column("Consistent", "centre"),
        Column("Verdicts that differ"),
    ]
    where = Ref("section:other-evaluations")
    notes: list[Text] = []
    if edition.shows("other-evaluations"):
        notes.append(("The other evaluations are described in ", where, "."))
    views = [v for each in edition.scenario_views for v in each if v.series.key == main.series.key]
    if differ_in_reference_value(view.series.method for view in views if view.series.link):
        notes.append(
            f"Where the link gives the {edition.words.reference}, the method of an evaluation is "
            "not used. There this table does not show what the method would change."
        )
    text = "reference values of each evaluation."
    return without_empty(table(main, "scenarios", text, columns, rows, notes, stub=2))


def scenario_details(edition: Edition) -> list[Block]:
    sections: list[Block] = []
    for index, views in enumerate(edition.scenario_views[1:], 1):
        blocks = paragraphs(edition.scenarios[index].description)
        blocks += described(views, reference_method) + described(views, link_method)
        blocks += described([view for view in views if view.scored], scoring_method)
        if rounds := [view for view in views if view.is_round]:
            blocks += [*round_values(rounds), grid(samples_in(rounds))]
        for view in views:
            blocks += [] if view.is_round else [*reference_blocks(view), calculation_table(view)]
            blocks += remarks(view, "equivalence")
        key = f"section:evaluation:{edition.scenario_slug(index)}"
        sections.append(Section(key, edition.scenario_name(index), blocks))
    return sections
