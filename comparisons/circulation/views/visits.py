"""One visit: its checklists, incidents and photos."""

from datetime import date
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from comparisons.circulation.deadlines import Step, deadlines_of
from comparisons.circulation.forms.records import (
    AnswerForm,
    ChecklistForm,
    IncidentForm,
    PhotosForm,
    RetractionForm,
)
from comparisons.circulation.models import Checklist, Incident, VisitPhoto
from comparisons.circulation.parcels import visible_items
from comparisons.circulation.photos import reduced
from comparisons.circulation.progress import title_of
from comparisons.circulation.questions import questions_for
from comparisons.circulation.selectors import (
    measurement_hold,
    plan_for,
    plans_of,
    shipment_to,
)
from comparisons.circulation.services import checklists, incidents
from comparisons.circulation.services.incidents import own_visit
from comparisons.circulation.services.retractions import retract_checklist
from comparisons.circulation.views.papers import consignment, pilot_address
from comparisons.files.stored import attachment, read_file
from comparisons.lookup import one_of
from comparisons.mail.notices import forecast
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action
from comparisons.roster.models import Role


@comparison_view(Action.ACT_FOR_LAB)
def visit_page(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponse:
    visit = own_visit(access, visit_id)
    plans = plans_of([access.comparison.id])
    plan = plan_for(access, plans[access.comparison.id])
    reports = (
        deadline
        for deadline in deadlines_of(plans)
        if deadline.stop.id == visit.id and deadline.step is Step.REPORT
    )
    measured = {artefact.id for artefact in visit.artefacts.all()}
    last_day = visit.shipped_on or date.max
    filled = visit.checklists.select_related("filled_by", "retraction__retracted_by")
    context = consignment(visit) | {
        "title": title_of(plan, visit.id),
        "measures": plan.names_of(measured),
        "incoming": shipment_to(visit),
        "is_doubtful": bool(checklists.warnings_on_receipt(access, visit)),
        "failures": [
            (plan.artefacts[artefact], day)
            for artefact, day in plan.failed_on.items()
            if artefact in measured and day <= last_day
        ],
        "report": next(reports, None),
        "hold": measurement_hold(visit),
        "incidents": visit.incidents.select_related("opened_by", "answered_by"),
        "checklists": filled.filter(retraction=None),
        "retracted": filled.exclude(retraction=None),
        "photos": visit.photos.select_related("file"),
        "plan": plan,
        "items": visible_items(access).filter(visit=visit),
        "was_replaced": visit.items.exclude(replaced_on=None).exists(),
        "can_receive": not plan.is_distribution
        or not checklists.obstacle_to(access, visit, Checklist.Kind.RECEIPT),
        "pilot_address": pilot_address(access.comparison) if plan.return_by else "",
    }
    return render(request, "circulation/visit.html", context)


@comparison_view(Action.ACT_FOR_LAB)
def checklist(request: HttpRequest, access: Access, visit_id: UUID, kind: str) -> HttpResponse:
    visit = own_visit(access, visit_id)
    back = reverse("circulation:visit", args=[access.comparison.id, visit.id])
    if request.method != "POST" and (obstacle := checklists.obstacle_to(access, visit, kind)):
        messages.warning(request, obstacle)
        return redirect(back)
    arriving = kind == Checklist.Kind.RECEIPT
    questions = questions_for(visit, kind)
    warnings = checklists.warnings_on_receipt(access, visit) if arriving else []
    form = ChecklistForm(
        posted(request),
        request.FILES or None,
        kind=kind,
        questions=questions,
        doubtful=bool(warnings),
    )
    if known := visit.received_on if arriving else visit.shipped_on:
        form.initial["on"] = known
    if form.is_valid():
        with refusals_on(form):
            if arriving:
                checklists.confirm_receipt(access, visit_id=visit.id, **form.arguments())
            else:
                checklists.confirm_shipment(access, visit_id=visit.id, **form.arguments())
            messages.success(request, f"The {kind} is confirmed.")
            return redirect(back)
    context = consignment(visit) | {
        "form": form,
        "kind": kind,
        "title": title_of(plan_for(access), visit.id),
        "warnings": warnings,
        "incoming": shipment_to(visit) if arriving else None,
        "cancel_url": back,
    }
    return render(request, "circulation/checklist.html", context)


@comparison_view(Action.MANAGE_SCHEDULE)
def retract(request: HttpRequest, access: Access, visit_id: UUID, kind: str) -> HttpResponse:
    visit = own_visit(access, visit_id)
    back = reverse("circulation:visit", args=[access.comparison.id, visit.id])
    form = RetractionForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            retract_checklist(access, visit_id=visit.id, kind=kind, **form.cleaned_data)
            messages.success(request, f"The {kind} is retracted.")
            return redirect(back)
    intro = (
        f"Use this if the {kind} was confirmed by mistake. The visit loses this date, and the "
        "checklist can be filled in again. The first checklist stays on record."
    )
    if kind == Checklist.Kind.RECEIPT and visit.shipped_on:
        intro += " The shipment of this visit is retracted too."
    context = {
        "form": form,
        "title": f"{title_of(plan_for(access), visit.id)}: retract the {kind}",
        "intro": intro,
        "submit": f"Retract the {kind}",
        "cancel_url": back,
    }
    return render(request, "forms/page.html", context)


@comparison_view(Action.ACT_FOR_LAB)
def report_incident(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponse:
    visit = own_visit(access, visit_id)
    back = reverse("circulation:visit", args=[access.comparison.id, visit.id])
    form = IncidentForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            incidents.report_incident(access, visit_id=visit.id, **form.cleaned_data)
            messages.success(request, "The incident is recorded. The answer will appear here.")
            return redirect(back)
    mail = forecast(access, roles=[Role.PILOT, Role.COORDINATOR])
    wait = "" if visit.shipped_on else " Do not measure until you have the answer."
    context = {
        "form": form,
        "title": f"Report an incident at {visit.participation}",
        "intro": f"The pilot sees the incident on the home page. {mail}{wait}",
        "submit": "Report the incident",
        "cancel_url": back,
    }
    return render(request, "forms/page.html", context)


@comparison_view(Action.MANAGE_SCHEDULE)
def answer_incident(request: HttpRequest, access: Access, incident_id: UUID) -> HttpResponse:
    own = Incident.objects.filter(visit__participation__comparison=access.comparison)
    incident = one_of(own, incident_id)
    back = reverse("circulation:visit", args=[access.comparison.id, incident.visit_id])
    form = AnswerForm(
        posted(request),
        after_shipment=incident.after_shipment,
        has_items=incident.visit.items.exists(),
    )
    if form.is_valid():
        with refusals_on(form):
            answer = {"may_measure": True, **form.cleaned_data}
            incidents.answer_incident(access, incident_id=incident.id, **answer)
            messages.success(request, "Your answer is saved.")
            return redirect(back)
    context = {
        "form": form,
        "title": f"Answer the incident at {incident.visit.participation}",
        "intro": incident.description,
        "submit": "Save the answer",
        "cancel_url": back,
    }
    return render(request, "forms/page.html", context)


@comparison_view(Action.ACT_FOR_LAB)
def add_photos(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponse:
    visit = own_visit(access, visit_id)
    back = reverse("circulation:visit", args=[access.comparison.id, visit.id])
    form = PhotosForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            incidents.add_photos(access, visit_id=visit.id, **form.cleaned_data)
            return redirect(back)
    return render(
        request, "forms/page.html", {"form": form, "title": "Add photos", "cancel_url": back}
    )


@comparison_view(Action.ACT_FOR_LAB)
def photo(request: HttpRequest, access: Access, visit_photo_id: UUID) -> HttpResponseBase:
    found = one_of(VisitPhoto.objects.all(), visit_photo_id)
    own_visit(access, found.visit_id)
    content = read_file(found.file)
    if "original" in request.GET:
        return attachment(found.file.name, content)
    return HttpResponse(reduced(content, 800), content_type="image/jpeg")
