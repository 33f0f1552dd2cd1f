"""The workbench's plots. They are the report's charts, under this person's labels."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.display import charts, curves, round_charts
from analysis.display.loops import are_joined, joined_views
from analysis.display.rounds import Sample, are_a_pair, measurands_in
from analysis.display.series import SeriesView
from analysis.display.words import PLAIN, WORDS
from analysis.figures.chart import Chart
from analysis.formats.outcome import PointOutcome, SeriesOutcome
from analysis.formats.snapshot import Series
from analysis.selectors import figure_cache
from analysis.workbench.bench import Bench

_drawing = threading.Lock()  # Matplotlib is not made for threads.

CAPTIONS = {
    "results": "Results with their expanded uncertainties, and the reference value",
    "equivalence": "Degrees of equivalence with their expanded uncertainties",
    "stability": "The repeated runs. Bars are twice the standard uncertainty",
    "link": "The link laboratories in both comparisons",
    "round": "Ordered results, scores, and the distribution of the results",
    "youden": "Youden plot. It names the laboratories that are farthest from a pass",
    "loops": "Degrees of equivalence in all loops",
    "changes": "The change of each artefact between its laboratory’s rounds",
}


@dataclass(frozen=True)
class Plot:
    url: str
    caption: str
    is_wide: bool = False


def plots_of(
    bench: Bench, series: Series, points: Sequence[PointOutcome], *kinds: str, only: str = ""
) -> list[Plot]:
    assert bench.evaluation
    query = f"?evaluation={bench.evaluation.id}" + (f"&point={only}" if only else "")
    captions = CAPTIONS
    if view_of(bench, series, points).is_dense:
        captions = CAPTIONS | {"results": "The reference value with its expanded uncertainty"}
    return [
        Plot(
            bench.url("plot", series.key, kind, sheet).partition("?")[0] + query,
            captions[kind],
            is_wide=kind == "round",
        )
        for kind in kinds
        for sheet in range(len(charts_of(bench, series, points, kind)))
    ]


def view_of(bench: Bench, series: Series, points: Sequence[PointOutcome]) -> SeriesView:
    return SeriesView(
        series.but(points=tuple(series.point(point.key) for point in points)),
        SeriesOutcome(key=series.key, points=tuple(points)),
        bench.outline.labels,
        slug="",
        title=series.title,
        seed=bench.outline.seed,
        withheld=None if bench.named else frozenset(),
        words=WORDS["proficiency"] if bench.comparison.is_coded else PLAIN,
    )


def _youden(bench: Bench, view: SeriesView) -> list[Chart]:
    """Of its one point and the other sample of that measurand."""
    own = view.series.key, view.places[0][0].key
    views = [
        view_of(bench, other, bench.points(other, "labs"))
        for other in bench.outline.series
        if (other.measurand.casefold(), other.unit)
        == (view.series.measurand.casefold(), view.series.unit)
    ]
    for sheet in (sheet for each in measurands_in(views) for sheet in each.sheets()):
        if are_a_pair(sheet) and own in [(s.view.series.key, s.point.key) for s in sheet]:
            return round_charts.youden_charts(sheet)
    return []


def all_loops(bench: Bench, series: Series, points: Sequence[PointOutcome]) -> list[SeriesView]:
    """The one point of `points` in all loops that are joined with this series."""
    label = series.point(points[0].key).label
    views = [
        view_of(bench, other, bench.points(other, "labs", only=point.key))
        for other in bench.outline.series
        if are_joined(series, other)
        for point in other.points
        if point.label == label
    ]
    return [view for view in joined_views(views) if view.scored]


def charts_of(
    bench: Bench, series: Series, points: Sequence[PointOutcome], kind: str
) -> list[Chart]:
    view = view_of(bench, series, points)
    # Stability needs no lab's results, so its page does not load them.
    everywhere = list(zip(view.series.points, points, strict=True))
    places = everywhere if kind == "stability" else view.places
    if not places:
        return []
    if kind == "equivalence" and all(row.d is None for _, _, row in view.rows()):
        return []
    makers: dict[str, Callable[[], list[Chart]]] = {
        "results": lambda: [] if view.has_items else charts.result_charts(view, places),
        "equivalence": lambda: (
            charts.summary_charts(view)
            if places[1:]
            else [charts.equivalence_chart(view, places[0])]
        ),
        "stability": lambda: charts.stability_charts(view, places),
        "link": lambda: charts.link_charts(view, places),
        "loops": lambda: [
            charts.equivalence_chart(each, each.places[0])
            for each in all_loops(bench, series, points)
        ],
    }
    if view.is_round:
        # Its points may be unlike, so they share no plot, and the page of each has its own.
        del makers["results"], makers["equivalence"]
        if len(places) == 1:
            makers["round"] = lambda: round_charts.sample_charts([Sample(view, *places[0])])
            makers["youden"] = lambda: _youden(bench, view)
    if view.is_dense:
        makers["results"] = lambda: curves.reference_curves(view)
        makers["equivalence"] = lambda: curves.equivalence_curves(view)
        makers["changes"] = lambda: curves.artefact_curves(view, "Change", lambda a: a.change)
    return makers[kind]() if kind in makers else []


def drawn(chart: Chart) -> bytes:
    with _drawing:
        return figure_cache().get(chart)
