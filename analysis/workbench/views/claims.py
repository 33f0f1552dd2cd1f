"""Capability claims against the results. They are published by name, so not for analysts."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_POST, require_safe

from analysis import services
from analysis.decided import Decided
from analysis.decisions.settings import StateClaim
from analysis.display.numbers import ShownResult
from analysis.formats.outcome import CLAIM_FINDINGS
from analysis.services.claims import registered_claims
from analysis.workbench.bench import Bench
from analysis.workbench.forms.claims import ClaimForm, claim_units
from analysis.workbench.views.deciding import deciding
from analysis.workbench.views.settings import measurand_of
from comparisons.errors import Hidden
from comparisons.pages.web import comparison_view, refusals_as_messages
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand

TONES = {
    "supported": "pass",
    "supported-at-reported": "inconclusive",
    "covers-deviation": "info",
    "not-supported": "fail",
    "cannot-tell": "warning",
}


def _stated(bench: Bench, measurand: Measurand) -> dict[str, StateClaim]:
    latest = Decided(bench.sources.decisions, None, measurand.id).latest_by_lab(StateClaim)
    return {lab: StateClaim.of(decision) for lab, decision in latest.items()}


@comparison_view(Action.VIEW_RESULTS)
@require_safe
def claims(request: HttpRequest, access: Access) -> HttpResponse:
    bench = Bench(request, access)
    registered = registered_claims(access.comparison)
    sections = [_section(bench, each, set(registered)) for each in bench.sources.measurands]
    return bench.render("claims", sections=[each for each in sections if each["rows"]])


def _checks(bench: Bench, measurand: Measurand) -> dict[str, list[tuple[str, dict[str, Any]]]]:
    """Each lab's checks by point, as stored: building 5,000 records would slow the page."""
    evaluated = bench.outline.series if bench.evaluation else ()
    series = next((each for each in evaluated if each.key == str(measurand.id)), None)
    checks: dict[str, list[tuple[str, dict[str, Any]]]] = {}
    if bench.evaluation and series and series.claims:
        stored = bench.evaluation.points.filter(series_key=series.key)
        for point, part in zip(series.points, stored.values_list("labs", flat=True), strict=True):
            for row in part.get("labs", ()):
                if "claim" in row:
                    checks.setdefault(row["lab"], []).append(
                        (point.label or "Result", row["claim"])
                    )
    return checks


def _section(bench: Bench, measurand: Measurand, registered: set[str]) -> dict[str, Any]:
    stated, checks = _stated(bench, measurand), _checks(bench, measurand)
    labs = {form.lab for form in bench.sources.forms.values() if form.series_id == measurand.id}
    units = {"point": measurand.unit, **claim_units(measurand)}
    rows = []
    for lab in bench.in_order(labs):
        terms, own = stated.get(lab, StateClaim(pieces=())), checks.get(lab, [])
        rows.append(
            {
                "label": bench.labels[lab],
                "url": bench.url("claim", measurand.id, lab),
                "pieces": [(piece, units[piece.unit]) for piece in terms.pieces],
                "conclusion": terms.conclusion,
                "checked": len(own),
                "findings": [
                    (TONES[status], finding, points)
                    for status, finding in CLAIM_FINDINGS.items()
                    if (points := [p for p, check in own if check["status"] == status])
                ],
            }
        )
    waiting = len((labs & registered) - stated.keys())
    return {"measurand": measurand, "rows": rows, "waiting": waiting, "stated": bool(stated)}


@comparison_view(Action.VIEW_RESULTS)
def claim(
    request: HttpRequest, access: Access, measurand_id: UUID, participation_id: UUID
) -> HttpResponse:
    bench, lab = Bench(request, access), str(participation_id)
    measurand = measurand_of(bench, measurand_id)
    if lab not in bench.labels:
        raise Hidden
    stated = _stated(bench, measurand).get(lab)
    registered = registered_claims(access.comparison).get(lab, [])
    v = measurand.point_symbol() or "v"
    pieces = [dict(piece) for piece in stated.pieces] if stated else registered
    checks = []
    for series in bench.outline.series if bench.evaluation else ():
        if series.key == str(measurand.id) and series.claims:
            both = zip(bench.with_results(series).points, bench.points(series, "labs"), strict=True)
            checks = [
                (ShownResult(point, row, series.method), TONES[status], CLAIM_FINDINGS[status])
                for point, outcome in both
                if (row := outcome.lab(lab)) and row.claim and (status := row.claim.status)
            ]
    return deciding(
        bench,
        ClaimForm(bench, measurand, pieces, stated.conclusion if stated else ""),
        partial(services.state_claim, measurand_id=measurand.id, lab_id=participation_id),
        back="claims",
        title=f"Claim of {bench.labels[lab]}, judged on {measurand}",
        intro=f"The claimed expanded uncertainty is a number, or a formula of the point {v} such "
        f"as 0.005 + 0.0035*{v}. The KCDB’s Q[20, 0.2*{v}] is the root of the sum of the two "
        "squares. Leave an end of the range empty if it has none.",
        first_column="Range",
        checks=checks,
        unit=measurand.unit,
    )


@comparison_view(Action.VIEW_RESULTS)
@require_POST
def take_claims(request: HttpRequest, access: Access, measurand_id: UUID) -> HttpResponse:
    with refusals_as_messages(request):
        services.take_registered_claims(access, measurand_id=measurand_id)
        services.start_evaluation(access)
    return Bench(request, access).go("claims")
