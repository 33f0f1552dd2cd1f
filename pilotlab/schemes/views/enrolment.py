"""Enrolment: the staff's pages, and the two that need no account."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.mail.notices import said_of
from comparisons.pages.forms import form_page
from comparisons.pages.web import posted
from participants.rules import public
from participants.throttle import source_of
from pilotlab.schemes import forms
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.services import enrolment
from pilotlab.schemes.views.frame import scheme_form, staff_view, url

ROWS_PER_PAGE = 100


@staff_view
def index(request: HttpRequest, standing: Standing) -> HttpResponse:
    def act(questions: str, **values: Any) -> HttpResponse:
        enrolment.set_enrolment(standing, questions=questions.splitlines(), **values)
        messages.success(request, f"Enrolment is {'open' if values['is_open'] else 'closed'}.")
        return redirect(url(standing, "enrolment"))

    scheme = standing.scheme
    initial = {
        "is_open": bool(scheme.enrolment_key),
        "text": scheme.enrolment_text,
        "questions": "\n".join(scheme.questions),
    }
    rows = enrolment.applications_of(standing).order_by("decision", "-created_at")
    return scheme_form(
        request,
        forms.EnrolmentForm(posted(request), initial=initial),
        act,
        template="schemes/enrolment.html",
        page=Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page")),
    )


@staff_view
def decide(request: HttpRequest, standing: Standing, application_id: UUID) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        decided, member = enrolment.decide(standing, application_id=application_id, **values)
        said = f"{member} is now a member." if member else "The request is declined."
        mail = said_of(decided.contact_email) if decided.confirmed_at else ""
        messages.success(request, f"{said} {mail}")
        return redirect(url(standing, "enrolment"))

    application = one_of(enrolment.applications_of(standing), application_id)
    return scheme_form(
        request,
        forms.DecisionForm(posted(request), initial={"acronym": application.acronym}),
        act,
        template="schemes/decide.html",
        application=application,
    )


@public
def enrol(request: HttpRequest, enrolment_key: UUID) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        enrolment.apply(enrolment_key, source=source_of(request), **values)
        return redirect(f"{request.path}?sent")

    try:
        scheme = enrolment.open_scheme(enrolment_key)
    except Hidden:
        return render(request, "schemes/closed.html", status=404)
    return form_page(
        request,
        forms.ApplicationForm(posted(request), questions=scheme.questions),
        act,
        template="schemes/enrol.html",
        scheme=scheme,
        is_sent="sent" in request.GET,
        has_mail_server=settings.HAS_MAIL_SERVER,
        days=enrolment.DAYS_TO_CONFIRM,
    )


@public
def application(request: HttpRequest, token: str) -> HttpResponse:
    """Opening the link confirms nothing, as mail filters open links too."""
    try:
        found = list(enrolment.applications_behind(token))
    except Hidden:
        return render(request, "schemes/closed.html", status=404)
    if request.method == "POST" and "application" in request.POST:
        enrolment.confirm(token, application_id=request.POST["application"])
        return redirect(request.path)
    return render(request, "schemes/application.html", {"applications": found})
