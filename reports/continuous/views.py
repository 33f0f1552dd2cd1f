from collections import defaultdict
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from analysis.selectors import scenarios_of
from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.pages.forms import form_page, lines
from comparisons.pages.web import DateInput, comparison_view, posted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from reports import selectors
from reports.continuous import artefact_checks, releasing
from reports.continuous.progress import (
    NEEDS_STAFF,
    Audited,
    Standing,
    audited_visit,
    audited_visits,
    checks_in,
    visible_visits,
)
from reports.continuous.readiness import Readiness, lines_of, present_lines
from reports.continuous.stored import outcome_of, snapshot_of
from reports.models import ArtefactCheck, ReportVersion


class ReleaseForm(forms.Form):
    reason = lines("Reason", "The report prints it.", rows=3)
    seen = forms.CharField(widget=forms.HiddenInput, required=False)


class CheckForm(forms.Form):
    checked_on = forms.DateField(label="Day of the check", widget=DateInput)
    is_passed = forms.TypedChoiceField(
        label="Outcome",
        choices=[("yes", "Passed: the reference value still holds"), ("no", "Failed")],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    note = lines("Note", "Only the pilot and the coordinator read it.", rows=3)


class RetractionForm(forms.Form):
    reason = lines("Reason", required=True, rows=3)


def _with_files(access: Access, visits: list[Audited]) -> dict[UUID, list[Any]]:
    """By visit, its reports with their files, newest first."""
    files = defaultdict(list)
    for file in selectors.readable_files(access, [r for each in visits for r in each.reports]):
        files[file.version_id].append(file)
    return {each.visit.id: [(r, files[r.id]) for r in reversed(each.reports)] for each in visits}


def index(request: HttpRequest, access: Access) -> HttpResponse:
    """The page "Reports" of an audit."""
    comparison = access.comparison
    protocol = Protocol.in_force(comparison.id)
    visits = visible_visits([access])[comparison.id][::-1]
    own = [each for each in visits if each.reports and access.acts_for(each.visit.participation_id)]
    reports = _with_files(access, own)
    context: dict[str, Any] = {
        "tab": "index",
        "on_sealing": protocol.lab_reports == Protocol.LabReports.ON_SEALING,
        "own": [(each, reports[each.visit.id], _released_lines(each.reports[-1])) for each in own],
    }
    if access.can(Action.RELEASE):
        order = {state: position for position, state in enumerate((*NEEDS_STAFF, "preparing"))}
        visits.sort(key=lambda each: order.get(each.state, len(order)))
        page, readiness = (
            Paginator(visits, 50).get_page(request.GET.get("page")),
            Readiness(comparison),
        )
        settings = selectors.settings_of(comparison)
        context |= {
            "page": page,
            "rows": [(each, _remarks(readiness, each)) for each in page],
            "affected": sum(each.state == "affected" for each in visits),
            "artefacts": comparison.artefacts.all(),
            "assigned": [
                each
                for each in readiness.inputs().sources.measurands
                if protocol.method == "assigned"
            ],
            "checks": checks_in([comparison.id])[::-1],
            "is_unsigned": not (settings.provider and settings.authorised_by),
        }
    return render(request, "continuous/index.html", context)


def _released_lines(report: ReportVersion | None) -> list[Any]:
    if report is None or report.standing == Standing.WITHDRAWN:
        return []
    return lines_of(snapshot_of(report), outcome_of(report))


def _remarks(readiness: Readiness, audited: Audited) -> list[str]:
    report, job = audited.report, audited.waiting and audited.waiting.job
    found = [f"Making its report did not finish. {job.error}"] if job and job.error else []
    if audited.state == "unreleased":
        snapshot = readiness.snapshot(audited)
        found += readiness.obstacles(audited, snapshot) + readiness.cautions(audited, snapshot)
    elif report and report.standing != Standing.WITHDRAWN and audited.state != "corrected":
        found += ["The evaluation has changed since this report."] * (
            not readiness.holds(audited, report)
        )
    return found


@comparison_view(Action.RELEASE)
def visit(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponse:
    releasing.require_audit(access)
    comparison = access.comparison
    audited, readiness = audited_visit(comparison, visit_id), Readiness(comparison)
    report, scenarios = audited.report, {str(each.id): each for each in scenarios_of(comparison)}
    if "scenario" in request.GET and request.GET["scenario"] not in scenarios:
        raise Hidden
    scenario = scenarios.get(request.GET.get("scenario", ""), report.scenario if report else None)
    snapshot = readiness.snapshot(audited, scenario)
    obstacles = readiness.obstacles(audited, snapshot)
    data = posted(request)
    form = ReleaseForm(data, initial={"seen": releasing.fingerprint(audited, snapshot)})
    form.fields["reason"].required = bool(report)
    form.fields["reason"].label = "Reason" if report else "Remark"

    def act(**values: Any) -> HttpResponse:
        try:
            releasing.release_report(
                access,
                visit_id=visit_id,
                scenario_id=scenario.id if scenario else None,
                withdraw="withdraw" in request.POST,
                **values,
            )
        finally:  # The page that shows a refusal also shows the present numbers.
            form.data = {**request.POST.dict(), "seen": form.initial["seen"]}
        return redirect(request.path)

    return form_page(
        request,
        form,
        act,
        template="continuous/visit.html",
        audited=audited,
        reports=_with_files(access, [audited])[visit_id],
        released=_released_lines(report),
        lines=[] if obstacles else present_lines(snapshot, audited.lab),
        obstacles=obstacles,
        cautions=readiness.cautions(audited, snapshot),
        scenario=scenario if scenario and not scenario.is_main else None,
        scenarios=[*scenarios.values()] if len(scenarios) > 1 else [],
    )


@comparison_view(Action.RELEASE)
def check(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    releasing.require_audit(access)
    comparison = access.comparison
    artefact = one_of(comparison.artefacts.all(), artefact_id)
    run, back = artefact_checks.new_run(artefact), reverse("reports:index", args=[comparison.id])

    def act(**values: Any) -> HttpResponse:
        artefact_checks.record_check(access, artefact_id=artefact_id, **values)
        messages.success(request, "The check is recorded.")
        return redirect(back)

    return form_page(
        request,
        CheckForm(
            posted(request), initial={"checked_on": run.day if run else timezone.localdate()}
        ),
        act,
        template="continuous/check.html",
        title=f"Record a check of {artefact}",
        submit="Record the check",
        cancel_url=back,
        run=run,
        unchecked=[
            each
            for each in audited_visits([comparison.id])[comparison.id]
            if artefact.id in each.artefact_ids - each.next_checks.keys()
        ],
    )


@comparison_view(Action.RELEASE)
def retract(request: HttpRequest, access: Access, artefactcheck_id: UUID) -> HttpResponse:
    releasing.require_audit(access)
    checks = ArtefactCheck.objects.filter(artefact__comparison=access.comparison)
    found = one_of(checks, artefactcheck_id)
    back = reverse("reports:index", args=[access.comparison.id])

    def act(reason: str) -> HttpResponse:
        artefact_checks.retract_check(access, check_id=found.id, reason=reason)
        return redirect(back)

    return form_page(
        request,
        RetractionForm(posted(request)),
        act,
        template="forms/page.html",
        title=f"Retract the check of {found.artefact} on {found.checked_on}",
        intro="Do this if the check was recorded by mistake. Reports that rest on it stay with "
        "their labs until you amend them.",
        submit="Retract the check",
        cancel_url=back,
    )
