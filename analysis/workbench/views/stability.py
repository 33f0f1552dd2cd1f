"""The pilot's runs over time."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from analysis.display.numbers import probability, with_u
from analysis.display.submultiples import Submultiple, submultiple
from analysis.display.summaries import artefact_summaries
from analysis.formats.outcome import Stability
from analysis.formats.snapshot import Series
from analysis.workbench.bench import Bench
from analysis.workbench.plots import plots_of, view_of
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.rounding import significant, with_uncertainty

DAYS_A_YEAR = 365.25


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def stability(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    evaluated = bench.outline.series if bench.evaluation else ()
    return bench.render("stability", sections=[_section(bench, series) for series in evaluated])


def _artefacts(bench: Bench, series: Series) -> dict[str, Any]:
    points = bench.points(series, "labs")
    view = view_of(bench, series, points)
    return {
        "series": series,
        "small": view.small,
        "artefacts": [(bench.labels[each.lab], each) for each in artefact_summaries(view)],
        "plots": plots_of(bench, series, points, "changes"),
    }


def _section(bench: Bench, series: Series) -> dict[str, Any]:
    if series.combination:
        return _artefacts(bench, series)
    points = [point for point in bench.points(series) if point.stability]
    found = {point.key: point.stability for point in points if point.stability}
    dates = dict(sorted({r.run: r.date for each in found.values() for r in each.runs}.items()))
    small = submultiple(
        series.unit, (2 * r.u or each.sd for each in found.values() for r in each.runs)
    )
    return {
        "series": series,
        "small": small,
        "dates": dates,
        "rows": [
            _row(series.point(key).label, each, list(dates), small, series.method.significance)
            for key, each in found.items()
        ],
        "changes": [
            series.point(key).label
            for key, each in found.items()
            if each.pattern in ("drift", "step")
        ],
        "disagreements": [
            series.point(key).label for key, each in found.items() if each.pattern == "scatter"
        ],
        "lab": bench.labels.get(series.stability_lab or ""),
        "plots": plots_of(bench, series, points, "stability"),
    }


def _row(
    label: str, found: Stability, runs: list[int], small: Submultiple, level: float
) -> dict[str, Any]:
    # Under codes a run is its departure from the mean, which has no uncertainty of its own.
    values = {r.run: f"{r.value:f}" if r.u else with_u(r.value, found.sd)[0] for r in found.runs}
    finding, test = found.finding.capitalize(), found.agreement
    if found.step is not None:
        step = small.with_unit(significant(found.step))
        finding += f" of {step} after run {found.step_after_run}"
    doubtful = found.pattern in ("drift", "step", "scatter")
    return {
        "label": label or "Result",
        "runs": [values.get(run, "") for run in runs],
        "found": found,
        "slope": _slope(found),
        "p": test and probability(test.p, level),
        "finding": finding,
        "tone": "pass" if found.is_stable else "warning" * doubtful,
    }


def _slope(found: Stability) -> tuple[str, str] | None:
    if found.slope_per_day is None:
        return None
    slope, u = (DAYS_A_YEAR * (each or 0) for each in (found.slope_per_day, found.u_slope_per_day))
    return with_uncertainty(slope, u) if u else (significant(slope), "0")
