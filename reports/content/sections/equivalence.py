"""Degrees of equivalence with the reference value and between laboratories."""

from dataclasses import replace
from functools import partial

from analysis.display import charts, curves
from analysis.display.loops import joined_views
from analysis.display.rounds import samples_in
from analysis.display.series import MOST_LABS_IN_PAIRS, SeriesView
from analysis.formats.outcome import LabOutcome, Pair, PointOutcome
from analysis.formats.snapshot import Point
from reports.content import cells
from reports.content.cells import EN, NONE, Row, difference, filled
from reports.content.describing import described, say
from reports.content.edition import Edition
from reports.content.remarks import remarks
from reports.content.rounds.scores import score_sections, verdict_counts
from reports.content.scoring import pairs_method, scoring_method
from reports.content.sections.curves import equivalence_curves
from reports.content.sections.difference import two_labs
from reports.content.sections.grids import caption, figure, grid
from reports.content.sections.results import hollow
from reports.content.usual import is_bilateral
from reports.document.model import Block, Cell, Column, Figure, Items, Section, Table, cell_of
from reports.document.text import Ref, Text, joined, rich


def summary(edition: Edition) -> list[Block]:
    samples = samples_in(edition.views)
    blocks = verdict_counts(samples) if samples else []
    scored = [view for view in edition.views if view.scored and not view.is_round]
    # Beside series with many points, one with a single point is left to its own section.
    views = [view for view in scored if len(view.places) > 1] or scored
    for view in views:
        if view.has_items and len(view.places) == 1:
            continue
        if view.is_dense:
            drawn = curves.lab_curves(view, deviations=True)
            blocks += figure(view, "summary", "degrees of equivalence.", drawn)
            continue
        text = f"degrees of equivalence with their expanded uncertainties{hollow(view)}"
        height = {1: 190, 2: 130}.get(len(views), 112)
        sheets = charts.with_height(charts.summary_charts(view), height)
        blocks += figure(view, "summary", text, sheets)
    return blocks


def equivalence(edition: Edition) -> list[Block]:
    scored = [view for view in edition.views if view.scored]
    blocks: list[Block] = []
    if scored:
        blocks.append(Section("section:scoring", "Method", described(scored, scoring_method)))
    if edition.facts.kind == "proficiency" and scored:
        blocks.append(Section("section:advice", "Reading the scores", advice(edition)))
    scored = [view for view in scored if not view.is_round]
    for view in (each for each in joined_views(scored) if each.scored):
        blocks.append(Section(f"section:equivalence:{view.slug}", view.title, _all_loops(view)))
    for view in scored:
        title = view.title if len(edition.views) > 1 else view.words("With the reference value")
        if view.is_dense:
            own = equivalence_curves(view) + remarks(view, "equivalence")
        else:
            own = [*equivalence_tables(view), *_figures(view, not is_bilateral(edition.facts))]
        blocks.append(Section(f"section:equivalence:{view.slug}", title, own))
    blocks += score_sections(edition.views)
    if edition.shows("calculation") and any(map(_has_more_detail, scored)):
        text = "{where} gives the intervals and the other numbers that the method uses."
        blocks.insert(0, say(text, where=Ref("section:calculation")))
    if between := _between(edition):
        blocks.append(Section("section:between", "Between laboratories", between))
    return blocks


def _all_loops(view: SeriesView) -> list[Block]:
    opening = say("Each result is compared with the reference value of its own loop.")
    if view.is_dense:
        return [opening, *equivalence_curves(view)]
    # `pilotlab verify` checks these numbers in the tables of each loop.
    tables = (block for block in equivalence_tables(view) if isinstance(block, Table))
    unchecked = (
        replace(t, rows=[[replace(cell_of(c), shows=None) for c in row] for row in t.rows])
        for t in tables
    )
    return [opening, *unchecked, *_figures(view, with_scores=False)]


def _has_more_detail(view: SeriesView) -> bool:
    return any(row.d_interval or row.U_d_with_tau for _, _, row in view.rows())


def _between(edition: Edition) -> list[Block]:
    """A bilateral report has a section of its own for its pair."""
    led = two_labs(edition) if edition.shows("difference") else []
    paired = [view for view in edition.views if view.has_pairs and view not in led]
    blocks = described(paired, pairs_method)
    printed = [view for view in paired if _printable(view) and edition.shows("pairs")]
    if printed:
        every = " for every point" * any(view.has_points for view in printed)
        blocks.append(say(f"{{where}} gives them{every}.", where=Ref("section:pairs")))
    if len(printed) < len(paired) and edition.shows("pairs"):
        text = "With more than {most} laboratories, the tables are in the workbook only."
        blocks.append(say(text, most=str(MOST_LABS_IN_PAIRS)))
    elif len(printed) < len(paired) and not edition.facts.identifier:  # made from a table alone
        blocks.append(say("The option --pairs adds the values for all pairs."))
    elif len(printed) < len(paired):
        blocks.append(say("The workbook of this report gives the values for all pairs."))
    return blocks


_READING = {
    "z": "The score compares a laboratory’s deviation with the spread that is expected of the "
    "participants. It does not depend on the uncertainty that the laboratory claims.",
    "zeta": "$ζ$ compares the deviation with the uncertainty that the laboratory claims. A large "
    "$ζ$ suggests an error in the measurement, or an uncertainty that is too small.",
    "percent": "The difference in per cent compares a laboratory’s deviation with the reference "
    "value. It does not depend on the uncertainty that the laboratory claims.",
}


def advice(edition: Edition) -> list[Block]:
    deciding = dict.fromkeys(view.series.method.verdict_by for view in edition.views)
    texts = _on_en(edition) if "en" in deciding else []
    others = [name for name in deciding if name != "en"]
    texts += dict.fromkeys(_READING.get(name, _READING["z"]) for name in others)
    if others:
        texts.append(
            "After a failure, or after warnings in several rounds, the laboratory should look for "
            "the cause. Scores of one sign in all samples suggest a bias, even where each passes."
        )
    if set(others) - {"percent"}:
        texts.append(
            "Even if the results scatter only as much as the score expects, about one in twenty "
            "has a score beyond ±2."
        )
    return [Items([rich(edition.words(text)) for text in texts])]


def _on_en(edition: Edition) -> list[str]:
    texts = [
        "$E_{'n'}$ compares a laboratory’s deviation with the uncertainty that it claims. A result "
        "that does not pass suggests an error in the measurement, or an uncertainty that is too "
        "small. The laboratory should look for the cause.",
        "A pass does not show that a claimed uncertainty is realistic: a large uncertainty passes "
        "easily. Deviations of one sign at all points suggest a bias, even where each passes.",
        "Even with correct uncertainties, up to about one result in twenty has |$E_{'n'}$| "
        "above 1.",
    ]
    if any(view.has_z and view.series.method.verdict_by == "en" for view in edition.views):
        texts.append(
            "$z$ compares the deviation with the spread that is expected of the participants, "
            "whatever uncertainty they claim. "
            + (
                "It gives no verdict where $E_{'n'}$ decides."
                if edition.is_round
                else "A result passes if |$z$|\xa0≤\xa02, gets a warning below 3, and fails at 3 "
                "or more."
            )
        )
    if any(row.verdict == "inconclusive" for v in edition.views for _, _, row in v.rows()):
        texts.append(
            "An inconclusive result is not the laboratory’s fault, but it confirms nothing."
        )
    return texts


def equivalence_tables(view: SeriesView) -> list[Block]:
    def degree(point: Point, row: LabOutcome) -> Row:
        d, expanded = map(view.small, filled(*view.shown(point, row).equivalence))
        return [cells.marked(d, row), expanded]

    def normalised(point: Point, row: LabOutcome) -> Row:
        return [cells.score(view.shown(point, row))]

    scored = partial(grid, without=view.series.unscored)
    rows = [row for _, _, row in view.rows() if row.lab not in view.series.unscored]
    left_out = cells.exclusion_notes(view, rows)
    verdicts = cells.verdict_notes(view, (row.verdict for row in rows))
    quantities = [difference(symbol, view).heading for symbol in ("d_i", "U(d_i)")]
    text = "degrees of equivalence $d_i$ and their expanded uncertainties $U(d_i)$."
    blocks: list[Block]
    if len(view.places) == 1:

        def both(point: Point, row: LabOutcome) -> Row:
            return degree(point, row) + normalised(point, row)

        blocks = [
            scored(
                view,
                "equivalence",
                text,
                [*quantities, EN],
                both,
                left_out + verdicts,
                checked=("d", "U(d)", "En"),
            )
        ]
    else:
        blocks = [
            scored(view, "equivalence", text, quantities, degree, left_out, checked=("d", "U(d)")),
            scored(
                view,
                "scores",
                "normalised errors $E_{'n'}$.",
                [EN],
                normalised,
                verdicts,
                checked=("En",),
            ),
        ]
    if view.has_z:
        notes = cells.z_notes(row.scores.z_verdict for row in rows if row.scores)
        blocks.append(
            scored(
                view,
                "z",
                "$z$ scores.",
                [rich("$z$")],
                lambda *at: cells.further_scores(view.shown(*at))[:1],
                notes,
                checked=("z",),
            )
        )
    return blocks + remarks(view, "equivalence")


def _figures(view: SeriesView, with_scores: bool) -> list[Figure]:
    rows = [row for _, _, row in view.rows() if row.d is not None and row.U_d]
    # Other limits, scores and intervals part the verdict from the bar.
    tells = view.series.method.pass_limit == 1 and not any(
        row.U_En or row.d_interval or row.verdict == "inconclusive" for row in rows
    )
    bars = (
        "Bars are $U(d_i)$" + ", so |$E_{'n'}$| is at most 1 if the bar reaches zero" * tells + "."
    )
    text = f"degrees of equivalence{' at each point' * view.has_points}. {bars}"
    figures = figure(view, "equivalence", text, charts.equivalence_charts(view))
    if with_scores and len(view.places) > 1:
        text = "normalised errors $E_{'n'}$, with their limits" + hollow(view)
        figures = figure(view, "scores", text, charts.score_charts(view)) + figures
    return figures


def _printable(view: SeriesView) -> bool:
    return 0 < len(view.paired_labs) <= MOST_LABS_IN_PAIRS


def pairs(edition: Edition) -> list[Block]:
    tables: list[Block] = [
        _matrix(view, point, outcome)
        for view in filter(_printable, edition.views)
        for point, outcome in view.places
        if outcome.pairs or outcome.pairs_across_loops
    ]
    legend = say(
        "Each entry is for the laboratory of its row minus that of its column. Above the diagonal "
        "are $d_{ij}$ and, under it, $U(d_{ij})$. Below the diagonal is the pair’s "
        "$E_{'n'}$. Exchanging the two laboratories changes only the signs of $d_{ij}$ and "
        "$E_{'n'}$."
    )
    return [legend, *tables] if tables else []


def _matrix(view: SeriesView, point: Point, outcome: PointOutcome) -> Table:
    known = outcome.pair_table()
    present = {lab for pair in known for lab in pair}
    labs = [lab for lab in view.paired_labs if lab in present]

    def entry(pair: Pair | None, above: bool) -> Text | Cell:
        if pair is None:
            return NONE
        *both, En = view.summary(outcome).pair(pair)
        if above:
            return Cell("\n".join(map(view.small, both)), mark="†" * pair.traceable)
        return cells.judged(En, pair.verdict)

    rows: list[Row] = [
        [
            view.labels[first],
            *(
                Cell("", "shaded") if i == j else entry(known.get((first, second)), i < j)
                for j, second in enumerate(labs)
            ),
        ]
        for i, first in enumerate(labs)
    ]
    notes = cells.verdict_notes(view, (pair.verdict for pair in known.values()))
    if any(pair.traceable for pair in known.values()):
        notes.append(
            "†\xa0One is traceable to the other, but they are treated as independent here."
        )
    if outcome.pairs_across_loops:
        notes.append("Two laboratories of another loop are compared in that loop’s table.")
    text = caption(
        view,
        "between laboratories{at}: $d_{ij}${unit} and $U(d_{ij})${unit} above the diagonal, "
        "$E_{'n'}$ below it.",
        at=point.label and f" at {point.label}",
        unit=view.per_small_unit,
    )
    columns = [Column(""), *(Column(view.labels[lab], "number") for lab in labs)]
    key = f"table:pairs:{view.slug}:{view.point_slugs[point.key]}"
    return Table(key, text, columns, rows, [joined(notes)] if notes else [], ruled=True)
