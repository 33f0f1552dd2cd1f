"""The workbench's plots. They are the report's charts, under this person's labels."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.display import charts
from analysis.display.series import SeriesView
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
}


@dataclass(frozen=True)
class Plot:
    url: str
    caption: str


def plots_of(
    bench: Bench, series: Series, points: Sequence[PointOutcome], *kinds: str, only: str = ""
) -> list[Plot]:
    assert bench.evaluation
    query = f"?evaluation={bench.evaluation.id}" + (f"&point={only}" if only else "")
    return [
        Plot(bench.url("plot", series.key, kind, sheet).partition("?")[0] + query, CAPTIONS[kind])
        for kind in kinds
        for sheet in range(len(charts_of(bench, series, points, kind)))
    ]


def charts_of(
    bench: Bench, series: Series, points: Sequence[PointOutcome], kind: str
) -> list[Chart]:
    view = SeriesView(
        series.but(points=tuple(series.point(point.key) for point in points)),
        SeriesOutcome(key=series.key, points=tuple(points)),
        bench.outline.labels,
        slug="",
        title=series.title,
        seed=bench.outline.seed,
        withheld=None if bench.named else frozenset(),
    )
    # Stability needs no lab's results, so its page does not load them.
    everywhere = list(zip(view.series.points, points, strict=True))
    places = everywhere if kind == "stability" else view.places
    if not places:
        return []
    if kind == "equivalence" and all(row.d is None for _, _, row in view.rows()):
        return []
    makers: dict[str, Callable[[], list[Chart]]] = {
        "results": lambda: charts.result_charts(view, places),
        "equivalence": lambda: (
            charts.summary_charts(view)
            if places[1:]
            else [charts.equivalence_chart(view, places[0])]
        ),
        "stability": lambda: charts.stability_charts(view, places),
        "link": lambda: charts.link_charts(view, places),
    }
    return makers[kind]() if kind in makers else []


def drawn(chart: Chart) -> bytes:
    with _drawing:
        return figure_cache().get(chart)
