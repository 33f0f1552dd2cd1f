"""The first page: the settings, the grid of verdicts and the reference values."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_POST, require_safe

from analysis import services
from analysis.display.assessment import ShownAssessment, limits_at
from analysis.display.choices import method_in_words, transfer_in_words
from analysis.display.numbers import ShownPoint
from analysis.display.submultiples import submultiple
from analysis.formats.assessment import SCORE_SYMBOLS
from analysis.formats.method import Method
from analysis.formats.outcome import PointOutcome
from analysis.formats.snapshot import Series
from analysis.methods import METHOD_TITLES
from analysis.models import Scenario
from analysis.workbench.bench import Bench
from analysis.workbench.grid import grid_rows
from analysis.workbench.plots import charts_of, drawn, plots_of
from comparisons.errors import Hidden, Refused
from comparisons.pages.web import comparison_view
from comparisons.phrases import stretches
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol

MOST_RESULTS_PLOTTED = 300  # Beyond that an overview is unreadable; each point has its own plot.

_MOST_LISTED = 12


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def index(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    # What is set now, which a stale evaluation does not show yet.
    planned = bench.titled(bench.sources.outline(bench.scenario or Scenario()))
    evaluated = {series.key: series for series in bench.outline.series} if bench.evaluation else {}
    sections = [
        {
            **_settings(bench, series),
            **(_results(bench, evaluated[series.key]) if series.key in evaluated else {}),
        }
        for series in (evaluated.values() if bench.earlier else planned.series)
    ]
    taking_part = {key for key, lab in bench.sources.labs.items() if not lab.withdrawn_on}
    reported = len(taking_part & {form.lab for form in bench.sources.forms.values()})
    parent = bench.said(Protocol.in_force(access.comparison.id).parent)
    context = {"reported": reported, "announced_parent": parent, "round": _round(bench, sections)}
    return bench.render("results", sections=sections, taking_part=len(taking_part), **context)


def _round(bench: Bench, sections: Sequence[dict[str, Any]]) -> dict[str, Any] | None:
    """One grid for several series that have the same limits, where En decides in none."""
    shown = [section for section in sections if "rows" in section]
    if not shown[1:] or any(each["by_en"] or each["key"] != shown[0]["key"] for each in shown):
        return None
    names = [section["series"].measurand for section in shown]
    shown.sort(key=lambda section: names.index(section["series"].measurand))
    verdicts, limits = zip(*(column for each in shown for column in each["columns"]), strict=True)
    return {
        "columns": [(section, row) for section in shown for row in section["rows"]],
        "grid": grid_rows(bench, verdicts, limits),
        "key": shown[0]["key"],
    }


def _settings(bench: Bench, series: Series) -> dict[str, Any]:
    standard = series.transfer_standard
    has_sigma_pt = series.method.sigma_pt or any(point.sigma_pt for point in series.points)
    by_en = series.method.verdict_by == "en"
    return {
        "has_unused_sigma_pt": bench.comparison.is_coded and by_en and has_sigma_pt,
        "series": series,
        "method": method_in_words(series.method, bench.labels, joined=bool(series.loop_group)),
        "method_reason": bench.said(series.method_reason),
        "transfer_standard": transfer_in_words(standard.source, standard.placement),
        "traceability": _traceability(series, bench),
        "corrections": list(dict.fromkeys(f.correction for f in series.formulas if f.correction)),
        "link": series.link and bench.said(series.link.parent),
        "set_aside": len(series.exclusions) + len(series.corrections) + len(series.unscored),
    }


def _results(bench: Bench, series: Series) -> dict[str, Any]:
    assert bench.evaluation
    stored = bench.evaluation.points.filter(series_key=series.key)
    verdicts = list(stored.values_list("verdicts", flat=True))
    small = sum(map(len, verdicts)) <= MOST_RESULTS_PLOTTED
    points = bench.points(series, *["labs"] * small)
    rows = [
        reference_row(bench, series, point.label, outcome)
        for point, outcome in zip(series.points, points, strict=True)
    ]
    counts = Counter(verdict for column in verdicts for _, verdict, _ in column.values())
    limits = [limits_at(point, series.method) for point in points]
    notes = defaultdict(list)
    for row, outcome in zip(rows, points, strict=True):
        for note in outcome.notes:
            notes[bench.worded(note)].append(row["label"])
    return {
        "rows": rows,
        "small": submultiple(series.unit, (p.reference.U for p in points if p.reference)),
        "limits": [f"{limit:g}" for limit in series.method.limits],
        "columns": list(zip(verdicts, limits, strict=True)),
        "grid": partial(grid_rows, bench, verdicts, limits),  # made only if the page shows it
        "by_en": series.method.verdict_by == "en",
        "symbol": " or ".join(sorted({SCORE_SYMBOLS[p.verdict_by] for p in points if p.reference}))
        or series.method.score_symbol,
        "key": _key(series.method),
        "counts": [
            (v, counts[v]) for v in ("pass", "warning", "fail", "inconclusive") if counts[v]
        ],
        "has": {
            "test": any(p.consistency or not p.assessment for p in points),
            "sigma_pt": any(p.assessment and p.assessment.sigma_pt for p in points),
            "u_ts": any(point.u_ts for point in points),
            "tau": any(point.tau is not None for point in points),  # Zero is a finding.
            "D": any(point.link and point.link.D is not None for point in points),
            "drift": any(point.drift for point in points),
        },
        "notes": [(_where(labels, rows), text) for text, labels in notes.items()],
        "advice": _advice(series, rows, points),
        "plots": plots_of(bench, series, points, "results", "equivalence", "round")
        if small
        else [],
    }


def reference_row(bench: Bench, series: Series, label: str, point: PointOutcome) -> dict[str, Any]:
    url = bench.url("point", series.key, point.key)
    shown, assessed = ShownPoint(point, series.method), ShownAssessment.of(point)
    return {"label": label or "Result", "url": url, "shown": shown, "assessed": assessed}


def _key(method: Method) -> tuple[str, str]:
    """Up to where a score other than En passes, and from where it fails."""
    if method.verdict_by != "percent":
        return "2", "from 3"
    if method.percent_limit:
        return f"{method.percent_limit:g} %", "above that"
    return "2 σ_pt", "from 3 σ_pt"


def _where(labels: Sequence[str], rows: Sequence[dict[str, Any]]) -> str:
    return "Every point" if len(labels) == len(rows) > 1 else _some(labels, rows)


def _some(labels: Sequence[str], rows: Sequence[dict[str, Any]]) -> str:
    """A long list names only the ends of each stretch of the table's rows."""
    if len(labels) > _MOST_LISTED:
        labels = stretches((row["label"], row["label"] in labels) for row in rows)
    return ", ".join(labels)


def _advice(
    series: Series, rows: Sequence[dict[str, Any]], points: Sequence[PointOutcome]
) -> list[tuple[str, str]]:
    advised = defaultdict(list)
    for row, point in zip(rows, points, strict=True):
        if point.advice and not series.link:
            advised[point.advice.method].append(row["label"])
    everywhere = {name for name, labels in advised.items() if len(labels) == len(rows)}
    return [
        (METHOD_TITLES[name], "every point" if name in everywhere else _some(labels, rows))
        for name, labels in advised.items()
    ]


@comparison_view(Action.EVALUATE)
@require_POST
def evaluate(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    try:
        evaluation = services.start_evaluation(
            access, scenario_id=bench.scenario.id if bench.scenario else None
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        if evaluation.is_done:
            text = f"Nothing has changed, so evaluation {evaluation.number} stands."
            messages.info(request, text)
    back = request.POST.get("back", "").replace("_", "-")
    return bench.go(back if back in ("stability", "claims", "item-studies") else "index")


@comparison_view(Action.VIEW_EVALUATIONS)
@require_safe
def plot(
    request: HttpRequest, access: Access, measurand_id: UUID, kind: str, sheet: int
) -> HttpResponse:
    bench = Bench(request, access)
    series, only = bench.series(measurand_id), request.GET.get("point", "")
    if only and all(point.key != only for point in series.points):
        raise Hidden
    points = bench.points(series, *["labs"] * (kind != "stability"), only=only)
    charts = charts_of(bench, series, points, kind)
    if sheet >= len(charts):
        raise Hidden
    return HttpResponse(drawn(charts[sheet]), content_type="image/svg+xml")


def _traceability(series: Series, bench: Bench) -> str:
    sources = {each.lab: each.source for each in series.traceability}
    labels = bench.labels
    return "; ".join(f"{labels[lab]} to {labels[sources[lab]]}" for lab in bench.in_order(sources))
