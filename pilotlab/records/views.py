"""The audit log, the outbox, and export and import in the browser."""

import tempfile
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from comparisons.files.stored import safe_name
from comparisons.mail.outbox import send_again
from comparisons.pages.web import comparison_view, posted, refusals_as_messages, refusals_on
from comparisons.policy import Access, Action, Blinded
from comparisons.roster.blindness import results_of_others
from participants.rules import signed_in, user_of
from pilotlab.records import scheme_exports
from pilotlab.records.exports import export_comparison
from pilotlab.records.imports import import_as, notes_on
from pilotlab.records.integrity import faults_in
from pilotlab.schemes.models import Scheme
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.views.frame import staff_view

ROWS_PER_PAGE = 100


def _require_no_hints(access: Access) -> None:
    """Who was asked to check, who answered and what was decided all hint at the results."""
    if access.is_blind and results_of_others(access).exists():
        raise Blinded


@comparison_view(Action.VIEW_RECORDS)
@require_safe
def audit_log(request: HttpRequest, access: Access) -> HttpResponse:
    _require_no_hints(access)
    events = access.comparison.audit_events.defer("details").order_by("-number")
    page = Paginator(events, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "records/audit_log.html", {"page": page, "last": events.first()})


@comparison_view(Action.VIEW_RECORDS)
@require_safe
def outbox(request: HttpRequest, access: Access) -> HttpResponse:
    _require_no_hints(access)
    mails = access.comparison.mails.defer("body").order_by("-created_at")
    page = Paginator(mails, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "records/outbox.html", {"page": page})


@comparison_view(Action.VIEW_RECORDS)
@require_POST
def resend(request: HttpRequest, access: Access, mail_id: UUID) -> HttpResponse:
    _require_no_hints(access)
    with refusals_as_messages(request):
        send_again(access, mail_id=mail_id)
    return redirect("records:outbox", access.comparison.id)


@comparison_view(Action.VIEW_RECORDS)
@require_POST
def check(request: HttpRequest, access: Access) -> HttpResponse:
    _require_no_hints(access)
    faults = faults_in(access.comparison)
    for fault in faults:
        messages.error(request, fault)
    if not faults:
        messages.success(request, "The log, every sealed record and every file are intact.")
    return redirect("records:index", access.comparison.id)


@comparison_view(Action.EXPORT)
@require_POST
def export(request: HttpRequest, access: Access) -> FileResponse:
    out = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    export_comparison(access, out)
    out.seek(0)
    name = safe_name(f"{access.comparison.identifier}.zip")
    return FileResponse(out, as_attachment=True, filename=name)


@staff_view
@require_POST
def export_scheme(request: HttpRequest, standing: Standing) -> FileResponse:
    return scheme_exports.export_scheme(standing)


class ImportForm(forms.Form):
    archive = forms.FileField(widget=forms.FileInput({"accept": ".zip"}))


@signed_in
def import_archive(request: HttpRequest) -> HttpResponse:
    if not user_of(request).may_create_comparisons:
        raise Http404
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            loaded = import_as(user_of(request), form.cleaned_data["archive"])
            messages.success(request, f"{loaded} is imported, with its files and history.")
            for note in notes_on(loaded):
                messages.warning(request, note)
            page = "schemes:index" if isinstance(loaded, Scheme) else "comparisons:index"
            return redirect(page, loaded.id)
    context = {
        "title": "Import an archive",
        "intro": "Choose a comparison that was exported from Pilotlab. Its people keep their "
        "roles. Those who have no account here get one, without a password. If the comparison has "
        "an open public page, that page opens here too.",
        "form": form,
        "submit": "Import",
        "cancel_url": reverse("home"),
    }
    return render(request, "forms/page.html", context)
