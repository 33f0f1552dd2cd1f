"""The pilot's runs over time."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from analysis.formats.outcome import Stability
from analysis.formats.snapshot import Series
from analysis.formats.submultiples import Submultiple, submultiple
from comparisons.policy import Access, Action
from comparisons.rounding import significant, with_uncertainty
from comparisons.web import comparison_view
from pilotlab.workbench.bench import Bench
from pilotlab.workbench.plots import plots_of

DAYS_A_YEAR = 365.25


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def stability(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    evaluated = bench.outline.series if bench.evaluation else ()
    return bench.render("stability", sections=[_section(bench, series) for series in evaluated])


def _section(bench: Bench, series: Series) -> dict[str, Any]:
    points = [point for point in bench.points(series) if point.stability]
    found = {point.key: point.stability for point in points if point.stability}
    dates = dict(sorted({r.run: r.date for each in found.values() for r in each.runs}.items()))
    small = submultiple(series.unit, (2 * r.u for each in found.values() for r in each.runs))
    return {
        "series": series,
        "small": small,
        "dates": dates,
        "rows": [
            _row(series.point(key).label, each, list(dates), small) for key, each in found.items()
        ],
        "changes": [
            series.point(key).label
            for key, each in found.items()
            if each.pattern in ("drift", "step")
        ],
        "plots": plots_of(bench, series, points, "stability"),
    }


def _row(label: str, found: Stability, runs: list[int], small: Submultiple) -> dict[str, Any]:
    values = {run.run: f"{run.value:f}" for run in found.runs}
    slope, u = found.slope_per_day, found.u_slope_per_day
    finding = {None: "Too few runs to tell", "stable": "No drift or step", "drift": "Drift"}.get(
        found.pattern, "Scatter"
    )
    if found.pattern == "step":
        step = small.with_unit(significant(found.step or 0))
        finding = f"Step of {step} after run {found.step_after_run}"
    return {
        "label": label or "Result",
        "runs": [values.get(run, "") for run in runs],
        "found": found,
        "slope": slope is not None and u and with_uncertainty(slope * DAYS_A_YEAR, u * DAYS_A_YEAR),
        "finding": finding,
    }
