"""The schedule, its history, and the changes to it."""

from datetime import date
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from comparisons.circulation.forms.changes import ChangeForm
from comparisons.circulation.forms.generation import GenerateForm
from comparisons.circulation.forms.records import ActualDatesForm, CarnetForm
from comparisons.circulation.gantt import Line, Span, chart_of, lines_of
from comparisons.circulation.models import Event, Incident, PlanVersion
from comparisons.circulation.parcels import is_distributed
from comparisons.circulation.planning.plan import Plan, Route, Stop
from comparisons.circulation.planning.review import warnings_for
from comparisons.circulation.progress import standing, whereabouts
from comparisons.circulation.selectors import events_of, plan_for, plan_of, visits_of
from comparisons.circulation.services import dates, schedule
from comparisons.circulation.views.distribution import overview
from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.mail.notices import forecast
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from comparisons.protocol.services.terms import why_arrangement_stays


@comparison_view(Action.VIEW_ROSTER)
def index(request: HttpRequest, access: Access) -> HttpResponse:
    if is_distributed(access.comparison):
        return overview(request, access)
    comparison, today = access.comparison, timezone.localdate()
    plan, manages = plan_for(access), access.can(Action.MANAGE_SCHEDULE)
    incidents = Incident.objects.filter(visit__participation__comparison=comparison)
    held = set(incidents.filter(answered_at=None).values_list("visit", flat=True))

    def shows(stop: Stop) -> bool:
        is_secret = stop.is_passed_by and not access.may_see_standing(stop.lab.id)
        return access.sight.has_visit(stop.id) and not is_secret

    routes = [r for r in plan.routes if access.sight.is_whole or any(map(shows, r.stops))]
    loops = [
        {
            "route": route,
            "has_label": all(access.sees_artefact(plan.owners.get(k)) for k in route.artefacts),
            "cargo": plan.names_of(route.artefacts),
            "whereabouts": whereabouts(route),
            "rows": [
                {
                    "stop": stop,
                    "measures": plan.names_of(stop.artefacts),
                    "standing": standing(route, number, today, held),
                    "is_own": access.acts_for(stop.lab.id),
                    "forwards": stop.only_forwards and access.may_see_standing(stop.lab.id),
                }
                for number, stop in enumerate(route.stops)
                if shows(stop)
            ],
        }
        for route in routes
    ]
    lines = lines_of(routes, today, shows=shows)
    if holds := events_of(comparison).filter(kind=Event.Kind.CUSTOMS):
        lines.append(
            Line("Customs", [("hold", (e.started_on, e.ended_on or today)) for e in holds])
        )
    context = {
        "plan": plan,
        "loops": loops,
        "chart": chart_of(lines, today),
        "warnings": warnings_for(plan) if manages else [],
        "may_rearrange": access.can(Action.EDIT_PROTOCOL) and not why_arrangement_stays(comparison),
        "has_free_artefacts": bool(_free_artefacts(plan)),
        "unplaced": [
            (stop, manages or access.acts_for(stop.lab.id))
            for stop in plan.unplaced
            if shows(stop) and not stop.lab.withdrawn
        ],
    }
    return render(request, "circulation/index.html", context)


def _starts_with_own_artefacts(access: Access, plan: Plan) -> bool:
    """Naming the labs' artefacts plans their loops too."""
    star = Protocol.objects.filter(arrangement=Protocol.Arrangement.OWN_ARTEFACTS)
    may_name = access.can(Action.EDIT_PROTOCOL) and bool(plan.artefacts) and not plan.owners
    return may_name and star.filter(comparison=access.comparison).exists()


def _free_artefacts(plan: Plan) -> set[UUID]:
    return plan.artefacts.keys() - {key for route in plan.routes for key in route.artefacts}


def _route(plan: Plan, loop_id: UUID) -> Route:
    if loop_id not in {route.id for route in plan.routes}:
        raise Hidden
    return plan.route(loop_id)


@comparison_view(Action.MANAGE_SCHEDULE)
def change(
    request: HttpRequest, access: Access, form_class: type[ChangeForm], loop_id: UUID | None = None
) -> HttpResponse:
    """The first POST shows what would happen. Its page carries the second, which applies it."""
    comparison = access.comparison
    plan = plan_of(comparison)
    route = _route(plan, loop_id) if loop_id else None
    form = form_class(posted(request), plan, route, comparison.protocol, request.GET.dict())
    context: dict[str, Any] = {"form": form}
    if form_class is GenerateForm and not plan.routes and _starts_with_own_artefacts(access, plan):
        return redirect("circulation:own-artefacts", access.comparison.id)
    if form_class is GenerateForm and not route and not _free_artefacts(plan) and not form.is_bound:
        messages.info(
            request,
            "Every artefact is in a loop. For a parallel loop, take one out with “Plan again”."
            if plan.artefacts
            else "Add an artefact to the protocol first.",
        )
        return redirect("circulation:index", comparison.id)
    seen, is_valid = request.POST.get("seen"), form.is_valid()
    with refusals_on(form):
        schedule.require_unchanged(comparison, seen)
        if is_valid and seen:
            reason = form.cleaned_data["reason"]
            version = schedule.apply_change(access, change=form.change(), reason=reason, seen=seen)
            messages.success(request, f"{version.summary}.")
            return redirect("circulation:index", comparison.id)
        if is_valid:
            context |= _preview(
                request, access, schedule.preview_change(access, change=form.change())
            )
    return render(request, "circulation/change.html", context)


def _preview(request: HttpRequest, access: Access, proposal: schedule.Proposal) -> dict[str, Any]:
    today = timezone.localdate()
    former = {stop.id: (stop.start, stop.end) for stop in proposal.before.stops}
    return {
        "proposal": proposal,
        "mail": forecast(access, lab_ids=proposal.lab_ids_told),
        "changed": [
            (row, proposal.after.names_of(row.stop.artefacts))
            for row in proposal.differences
            if row.is_changed
        ],
        "seen": schedule.fingerprint(proposal.before),
        "typed": [(name, value) for name, values in request.POST.lists() for value in values],
        "chart": chart_of(lines_of(proposal.after.routes, today, former), today),
    }


@comparison_view(Action.MANAGE_SCHEDULE)
def actual_dates(request: HttpRequest, access: Access, loop_id: UUID) -> HttpResponse:
    plan = plan_of(access.comparison)
    seen = schedule.fingerprint(plan)
    form = ActualDatesForm(posted(request), _route(plan, loop_id), seen)
    if form.is_valid():
        with refusals_on(form):
            dates.record_dates(access, dates=form.dates(), seen=form.cleaned_data["seen"])
            messages.success(request, "The actual dates are saved.")
            return redirect("circulation:index", access.comparison.id)
        form.data = request.POST.copy()
        form.data["seen"] = seen  # They have been warned: a second save goes through.
    context = {
        "form": form,
        "title": "Enter actual dates",
        "intro": "Use this for visits that took place without a checklist, or to correct a date.",
        "cancel_url": reverse("circulation:index", args=[access.comparison.id]),
    }
    return render(request, "circulation/actual_dates.html", context)


@comparison_view(Action.MANAGE_SCHEDULE)
def carnet(request: HttpRequest, access: Access, loop_id: UUID) -> HttpResponse:
    loop = one_of(access.comparison.loops.all(), loop_id)
    initial = {
        "number": loop.carnet_number,
        "expires_on": loop.carnet_expires_on,
        "version": loop.version,
    }
    form = CarnetForm(posted(request), initial=initial)
    back = reverse("circulation:index", args=[access.comparison.id])
    if form.is_valid():
        with refusals_on(form):
            schedule.set_carnet(access, loop_id=loop.id, **form.cleaned_data)
            return redirect(back)
    context = {
        "form": form,
        "title": f"ATA carnet of {loop}",
        "intro": "The checklists ask for the carnet. The schedule warns if it expires too early.",
        "cancel_url": back,
    }
    return render(request, "forms/page.html", context)


def _plan_versions(access: Access) -> QuerySet[PlanVersion]:
    if not access.sight.is_whole:
        raise Hidden
    return access.comparison.plan_versions.all()


@comparison_view(Action.VIEW_ROSTER)
def history(request: HttpRequest, access: Access) -> HttpResponse:
    versions = _plan_versions(access).defer("visits").select_related("made_by").reverse()
    return render(request, "circulation/history.html", {"versions": versions})


@comparison_view(Action.VIEW_ROSTER)
def old_plan(request: HttpRequest, access: Access, plan_version_id: UUID) -> HttpResponse:
    version = one_of(_plan_versions(access), plan_version_id)
    actual = {str(v.id): (v.received_on, v.shipped_on) for v in visits_of(access.comparison)}
    lines, loops = [], {visit["loop"] for visit in version.visits}
    for visit in version.visits:
        heading = Line(visit["loop"], is_heading=True)
        if len(loops) > 1 and heading not in lines:
            lines.append(heading)
        start, end = (visit[key] and date.fromisoformat(visit[key]) for key in ("start", "end"))
        happened: Span = actual.get(visit["visit"], (None, None))
        lines.append(Line(visit["lab"], [("planned", (start, end)), ("actual", happened)]))
    owners = access.comparison.artefacts.values_list("owner", flat=True)
    context = {
        "version": version,
        "chart": chart_of(lines, timezone.localdate()),
        "shows_artefacts": access.sees_who_measures_what and all(map(access.sees_artefact, owners)),
    }
    return render(request, "circulation/old_plan.html", context)
