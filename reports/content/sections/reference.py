"""Reference values, the consistency test, and who was left out and why."""

from collections import defaultdict
from collections.abc import Sequence

from analysis.display import charts, curves
from analysis.display.numbers import ShownTest, decimals, size, with_u
from analysis.display.rounds import samples_in
from analysis.display.series import Place, SeriesView, capitalised
from analysis.formats.outcome import EXCLUSION_TITLES, PointOutcome
from analysis.formats.snapshot import Point
from comparisons.rounding import as_typed
from reports.content import cells
from reports.content.assessing import consensus_method, groups_method, precision_method
from reports.content.cells import (
    NONE,
    Row,
    difference,
    filled,
    listed,
    pure,
    quantity,
    without_empty,
)
from reports.content.describing import described, named
from reports.content.edition import Edition
from reports.content.procedure import reference_method
from reports.content.remarks import remarks, remarks_on
from reports.content.rounds import statistics
from reports.content.sections.appendices import fit_notes
from reports.content.sections.curves import where_the_numbers_are
from reports.content.sections.grids import figure, table
from reports.content.sections.items import common_values
from reports.content.usual import is_bilateral
from reports.document.model import Block, Column, Datum, Items, Section, Table
from reports.document.text import rich


def reference(edition: Edition) -> list[Block]:
    method = described(edition.views, reference_method)
    values = [
        Section(
            f"section:reference:{view.slug}",
            view.title if len(edition.views) > 1 else "Values",
            reference_blocks(view) + ([] if is_bilateral(edition.facts) else _figure(view)),
        )
        for view in edition.views
        if not view.is_round
    ]
    opening = where_the_numbers_are(edition)
    return [
        *opening,
        Section("section:reference-method", "Method", method),
        *values,
        *_of_round(edition.views),
    ]


def _of_round(views: Sequence[SeriesView]) -> list[Block]:
    views = [view for view in views if view.is_round]
    if not (samples := samples_in(views)):
        return []
    sections: list[Block] = [
        Section("section:assigned", "Values and statistics", round_values(views))
    ]
    for key, title, method, tables in (
        (
            "consensus",
            "Comparison with the consensus",
            consensus_method,
            statistics.against_consensus,
        ),
        ("groups", "Results by method", groups_method, statistics.groups),
        ("precision", "Precision", precision_method, statistics.precision),
    ):
        if blocks := tables(samples):
            concerned = [view for view in views if any(method(view))]
            sections.append(Section(f"section:{key}", title, described(concerned, method) + blocks))
    return sections


def round_values(views: Sequence[SeriesView]) -> list[Block]:
    samples = samples_in(views)
    blocks = statistics.assigned_values(samples)
    notes: dict[str, list[SeriesView]] = defaultdict(list)
    for view in views:
        for text in remarks_on(view, "reference"):
            notes[text].append(view)
    items = [
        f"{named(some, views)}: " * (len(some) < len(views)) + text for text, some in notes.items()
    ]
    blocks += [Items(items, small=True)] if items else []
    blocks += statistics.summary_statistics(samples) + statistics.consistency(samples)
    tables = (t(view) for view in views for t in (_left_out, _covariances, _rounds, _subsets))
    return blocks + [without_empty(each) for each in tables if each.rows]


def reference_blocks(view: SeriesView) -> list[Block]:
    tables = [_values(view), _left_out(view), _covariances(view), _rounds(view), _subsets(view)]
    tables = tables[1:3] if view.is_dense else tables
    shown: list[Block] = [without_empty(each) for each in tables if each.rows]
    return shown + remarks(view, "reference")


def point_tables(view: SeriesView) -> list[Block]:
    """What `reference_blocks` leaves out of a series that is drawn as curves."""
    tables = _values(view, "reference-points"), _rounds(view), _subsets(view)
    return [without_empty(each) for each in tables if each.rows]


def _figure(view: SeriesView) -> list[Block]:
    if view.has_items:  # The plot of the degrees of equivalence shows the same.
        return []
    if view.is_dense:
        text = "the reference value. The band is its expanded uncertainty."
        return [*figure(view, "reference", text, curves.reference_curves(view))]
    text = (
        "results and the reference value. Bars are the laboratories’ own expanded uncertainties, "
        "and the band is that of the reference value."
    )
    return [*figure(view, "results", text, charts.result_charts(view, view.places))]


def _values(view: SeriesView, name: str = "reference") -> Table:
    if view.has_items:
        return common_values(view, name)
    unit = view.small.unit if view.per_small_unit else "1"
    columns = [
        cells.point_column(view),
        pure("n"),
        quantity("y", view),
        *(difference(symbol, view) for symbol in ("u(y)", "U(y)")),
        Column("from", "number", "95\xa0% interval"),
        Column("to", "number", "95\xa0% interval"),
        cells.named_difference("Numerical error", view),
        *(difference(symbol, view) for symbol in ("τ", "s^*", "c")),
        Column(rich("$t_0$"), "centre"),
        *(
            cells.Differences(rich(f"${symbol}$\xa0/\xa0({{u}}/day)", u=unit), "number")
            for symbol in ("β", "u(β)")
        ),
        *cells.test_columns(),
    ]
    rows = [_value_row(view, point, outcome) for point, outcome in view.places]
    text = "reference values and the consistency test."
    return table(view, name, text, columns, rows, fit_notes(view, "$n$"))


def _value_row(view: SeriesView, point: Point, outcome: PointOutcome) -> Row:
    found, drift = outcome.reference, outcome.drift
    count = sum(row.included for row in outcome.labs)
    shown = view.summary(outcome)
    y, expanded = shown.reference
    main = {"y": y or "none", "u(y)": shown.u or NONE, "U(y)": expanded or NONE}
    return [
        view.point_tick(point),
        str(count) if found and count and not outcome.link else NONE,
        *(cells.showing(text, Datum(view.slug, name, point.key)) for name, text in main.items()),
        *filled(*(shown.interval or ("", "")), shown.numerical_error),
        *filled(*map(size, (outcome.tau, outcome.robust_sd, outcome.cutoff))),
        *filled(drift.epoch.isoformat() if drift else "", *shown.slope),
        *cells.test_cells(shown.test),
    ]


def _left_out(view: SeriesView) -> Table:
    found: dict[tuple[str, str, str], list[Place]] = defaultdict(list)
    for point, outcome, row in view.rows():
        if row.excluded:
            why = EXCLUSION_TITLES[row.excluded]
            source = view.labels.get(view.series.source_of(row.lab, point.key) or "")
            if row.excluded == "dependent" and source:
                why = f"traceable to {source}"
            found[row.lab, why, row.reason].append((point, outcome))
    rows: list[Row] = []
    for (lab, why, reason), places in sorted(found.items(), key=lambda i: view.labs.index(i[0][0])):
        everywhere = len(places) == sum(bool(o.lab(lab)) for _, o in view.places) > 1
        points = "all its points" if everywhere else cells.where(view, places)
        rows.append([view.labels[lab], points, capitalised(why), reason])
    columns = [Column(h) for h in (view.lab_heading, "Points", "Status", "Reason")]
    return table(view, "excluded", "results that are not in the reference value.", columns, rows)


def _covariances(view: SeriesView) -> Table:
    labels = {point.key: point.label for point in view.series.points}
    rows: list[Row] = [
        [
            listed(view.labels.get(lab, "") for lab in each.labs),
            labels.get(each.point or "", "all points"),
            each.kind,
            as_typed(each.value),
        ]
        for each in view.series.covariances
    ]
    columns = [Column("Laboratories"), Column("Points"), Column("Kind"), Column("Value", "number")]
    return table(view, "covariances", "stated dependence between results.", columns, rows)


def _rounds(view: SeriesView) -> Table:
    rows: list[Row] = [
        [
            view.point_tick(point),
            str(index),
            str(len(each.labs)),
            *with_u(each.value, each.u),
            *cells.test_cells(ShownTest.of(each.consistency, view.series.method)),
            listed(view.labels[lab] for lab in each.removed),
        ]
        for point, outcome in view.places
        if len(outcome.rounds) > 1
        for index, each in enumerate(outcome.rounds, 1)
    ]
    columns = [
        cells.point_column(view),
        Column("Round", "number"),
        pure("n"),
        Column(f"Weighted mean{view.per_unit}", "number"),
        difference("u", view),
        *cells.test_columns(),
        Column("Then removed"),
    ]
    return table(view, "rounds", "the rounds of exclusion.", columns, rows, stub=2)


def _subsets(view: SeriesView) -> Table:
    """Only where there was a choice, or where sequential exclusion kept fewer."""
    rows: list[Row] = []
    for point, outcome in view.places:
        kept = {row.lab for row in outcome.labs if row.included}
        offered = [row.lab for row in outcome.labs if row.included or row.excluded == "test"]
        if all(set(subset.labs) == kept for subset in outcome.subsets):
            continue
        rows += [
            [
                view.point_tick(point),
                str(len(subset.labs)),
                decimals(subset.chi2),
                listed(view.labels[lab] for lab in offered if lab not in subset.labs),
                "yes" if set(subset.labs) == kept else "no",
            ]
            for subset in outcome.subsets
        ]
    columns = [cells.point_column(view), pure("n"), pure("χ^2"), Column("Outside the subset")]
    columns.append(Column("Used", "centre"))
    return table(view, "subsets", "the largest consistent subsets.", columns, rows, stub=2)
