from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from comparisons.jobs.queueing import cancel_job, retry_job, visible_job
from comparisons.pages.agenda import agenda_of
from comparisons.pages.web import comparison_view
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Measurand
from comparisons.unblinding import unblind


@comparison_view(Action.VIEW)
@require_safe
def overview(request: HttpRequest, access: Access) -> HttpResponse:
    comparison = access.comparison
    measurands = Measurand.objects.filter(artefact__comparison=comparison)
    measurands = measurands.select_related("artefact").prefetch_related("points")
    seen = (each for each in measurands if access.sees_artefact(each.artefact.owner_id))
    rows: dict[str, list[str]] = {}
    for each in seen:
        at = f", at {counted(len(each.points.all()), 'point')}" if each.axes else ""
        rows.setdefault(each.artefact.name, []).append(each.name + at)
    context = {
        "items": agenda_of([access])[comparison.id],
        "own_labs": comparison.participations.filter(id__in=access.own_lab_ids).select_related(
            "laboratory"
        ),
        "measurands": access.sight.told_in([(name, "; ".join(own)) for name, own in rows.items()]),
    }
    return render(request, "comparisons/overview.html", context)


@comparison_view(Action.VIEW)
@require_POST
def open_results(request: HttpRequest, access: Access) -> HttpResponse:
    unblind(access, reason=request.POST.get("reason", ""))
    return _back(request, access)


@comparison_view(Action.VIEW)
@require_safe
def job_progress(request: HttpRequest, access: Access, job_id: UUID) -> HttpResponse:
    job = visible_job(access, job_id)
    if not job.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "comparisons/job_progress.html", {"job": job})


@comparison_view(Action.VIEW)
@require_POST
def job_retry(request: HttpRequest, access: Access, job_id: UUID) -> HttpResponse:
    retry_job(access, job_id=job_id)
    return _back(request, access)


@comparison_view(Action.VIEW)
@require_POST
def job_cancel(request: HttpRequest, access: Access, job_id: UUID) -> HttpResponse:
    if not cancel_job(access, job_id=job_id).is_cancelled:
        messages.info(request, "The job had already ended, so it was not cancelled.")
    return _back(request, access)


def _back(request: HttpRequest, access: Access) -> HttpResponse:
    target = request.POST.get("next", "")
    if target.startswith("/") and url_has_allowed_host_and_scheme(target, allowed_hosts=None):
        return redirect(target)
    return redirect("comparisons:index", access.comparison.id)
