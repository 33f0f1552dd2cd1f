"""A lab's own scores, once they are released."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analysis.display.assessment import ShownAssessment
from analysis.display.numbers import Z_LIMITS, ShownPoint, ShownResult, score, size
from analysis.formats.outcome import EXCLUSION_TITLES
from comparisons.pages.web import comparison_view
from comparisons.policy import Access, Action
from comparisons.rounding import as_typed
from reports.released_scores import ReleasedScore, own_scores, released_final

_DOUBTS = {
    "low": "Your uncertainty may be too small.",
    "high": "Your uncertainty may be too large.",
}


@comparison_view(Action.VIEW)
@require_safe
def scores(request: HttpRequest, access: Access) -> HttpResponse:
    found = own_scores(access)
    labs = access.comparison.participations.filter(id__in={s.participation_id for s in found})
    tables = []
    for lab in labs.select_related("laboratory"):
        rows = [_row(each) for each in found if each.participation_id == lab.id]
        tables.append((lab, rows, {name for row in rows for name, text in row.items() if text}))
    context = {"page": "scores", "tables": tables, "version": released_final(access.comparison)}
    return render(request, "reports/scores.html", context)


def _row(each: ReleasedScore) -> dict[str, str]:
    series, row, censored = each.series, each.row, each.censored
    shown, assessed = ShownPoint(each.outcome, series.method), ShownAssessment.of(each.outcome)
    remarks = ["Preliminary."] * each.is_preliminary + each.cautions
    result = ""
    if row:
        rounded = ShownResult(each.point, row, series.method, each.outcome.resolution).reported[0]
        result = as_typed(f"{row.value:f}") if row.as_reported else rounded
        if row.excluded:
            remarks.append(f"Not in the assigned value: {EXCLUSION_TITLES[row.excluded]}.")
        remarks.append(_DOUBTS.get(row.u_flag or "", ""))
        if row.group_score is not None:
            remarks.append(f"Score within {row.group}: {score(row.group_score, Z_LIMITS)}.")
    if censored:
        remarks += [
            "Censored.",
            "The limit is far from the assigned value." * censored.is_contradicted,
        ]
    return {
        "measurand": series.measurand,
        "sample": ", ".join(filter(None, (series.artefact, each.point.label))),
        "symbol": each.symbol,
        "score": score(each.score, each.limits),
        "verdict": each.verdict or "",
        "result": censored.text if censored else "" if series.has_items else result,
        "assigned": "" if series.has_items else shown.reference[0],
        "sigma_pt": assessed.sigma_pt if assessed else size(each.sigma_pt),
        "unit": series.unit * (series.unit != "1"),
        "remarks": " ".join(filter(None, remarks)),
    }
