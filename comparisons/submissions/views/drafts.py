"""The page on which a lab checks what was read, and confirms it."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.pages.web import comparison_view, refusals_on
from comparisons.policy import Access, Action
from comparisons.submissions import checks, drafts
from comparisons.submissions.consent import needs_consent
from comparisons.submissions.corrections import correction_of
from comparisons.submissions.display import as_read, before_and_after
from comparisons.submissions.entry import Entry
from comparisons.submissions.forms import ConfirmForm, PasteForm
from comparisons.submissions.layout import CONDITIONS, FormLayout
from comparisons.submissions.models import Draft, Way
from comparisons.submissions.selectors import any_form_of, latest_number
from comparisons.submissions.services import Outcome, use_of_reason
from comparisons.submissions.views import joint
from comparisons.submissions.views.frame import form_context, pressed, to_outcome
from comparisons.submissions.views.questions import settle
from comparisons.tables import Table
from comparisons.tables.results import result_columns


@comparison_view(Action.VIEW_FORMS)
def draft(request: HttpRequest, access: Access, draft_id: UUID) -> HttpResponseBase:
    try:
        found = drafts.draft_of(access, draft_id)
        return (_review if found.measurand else joint.review)(request, access, found)
    except Hidden:
        return _gone(request, access, draft_id)


def _gone(request: HttpRequest, access: Access, draft_id: UUID) -> HttpResponseBase:
    """Another click or another tab has confirmed, replaced or discarded the draft."""
    try:
        outcome = drafts.outcome_of_draft(access, draft_id)
    except Hidden:
        try:
            visit_id, measurand = UUID(request.GET.get("visit", "")), request.GET.get("measurand")
            measurand_id = UUID(measurand) if measurand else None
        except ValueError:
            raise Hidden from None
        context = form_context(access, *any_form_of(access, visit_id, measurand_id))
        context["reason"] = request.POST.get("reason", "")
        return render(request, "submissions/draft_gone.html", context, status=410)
    messages.info(request, "This draft was already confirmed. This page shows what was stored.")
    if request.GET.get("measurand") == "":
        return redirect("submissions:joint", access.comparison.id, outcome.visit_id)
    return to_outcome(access, outcome)


def _review(request: HttpRequest, access: Access, draft: Draft) -> HttpResponseBase:
    assert draft.measurand
    context: dict[str, Any] = form_context(access, draft.visit, draft.measurand)
    if pressed(request, "discard"):
        drafts.discard_draft(access, draft_id=draft.id)
        return redirect(context["form_url"])
    layout, table = FormLayout(draft.measurand), Table()
    entry, refusal = None, None
    try:
        entry = drafts.read_draft(draft, table)
    except Refused as refused:
        refusal = refused
    step = settle(
        request,
        refusal,
        table,
        result_columns(layout.for_reader),
        draft.answers,
        lambda answers: drafts.set_answers(access, draft_id=draft.id, answers=answers),
    )
    if step is None:
        return redirect(draft.url)
    context |= step | {"draft": draft, "needs_consent": needs_consent(access.comparison)}
    if draft.way == Way.PASTE and draft.file:
        context["paste"] = PasteForm(initial={"text": read_file(draft.file).decode()})
    if entry:
        latest = latest_number(draft.visit, draft.measurand)
        context["later"] = latest if draft.based_on < latest else 0
        needs_reason = latest or context["needs_consent"]
        confirm = ConfirmForm(
            pressed(request, "confirm"),
            {"fingerprint": entry.fingerprint, **entry.conditions},
            use_of_reason=use_of_reason(access.comparison) if needs_reason else "",
            on_behalf=context["on_behalf"],
            later=f"revision {latest}, although it is" if context["later"] else "",
        )
        if confirm.is_valid():
            with refusals_on(confirm):
                return to_outcome(access, _confirm(access, draft, entry, confirm.cleaned_data))
        if confirm.is_bound:
            # Another click may have sealed it meanwhile. If not, the next confirms what is shown.
            entry = drafts.read_draft(drafts.draft_of(access, draft.id))
            confirm.data = {**request.POST.dict(), "fingerprint": entry.fingerprint}
        context |= {"confirm": confirm, "read": as_read(entry, layout)}
        if correction := correction_of(entry):
            context |= {"correction": correction, "latest": latest}
            context["compared"] = before_and_after(entry, "This draft", layout)
        context["not_checked"] = checks.not_checked(entry.results, entry.conditions, layout)
    return render(request, "submissions/draft.html", context)


def _confirm(access: Access, draft: Draft, entry: Entry, typed: dict[str, Any]) -> Outcome:
    """Conditions typed beside the button are sealed with it, unless they bring a new warning."""
    fingerprint = typed["fingerprint"]
    conditions = {column.key: typed[column.key] for column in CONDITIONS}
    changed = any(text != entry.conditions.get(key, "") for key, text in conditions.items())
    if changed and fingerprint == entry.fingerprint:
        draft = drafts.set_conditions(access, draft_id=draft.id, conditions=conditions)
        checked = drafts.read_draft(draft)
        if new := [each["text"] for each in checked.warnings if each not in entry.warnings]:
            raise Refused(*new, "Correct this. If it is right, confirm again.")
        if checked.frozen()["results"] == entry.frozen()["results"]:
            fingerprint = checked.fingerprint
    return drafts.confirm_draft(
        access,
        draft_id=draft.id,
        fingerprint=fingerprint,
        reason=typed.get("reason", ""),
        reported_on=typed.get("reported_on"),
        despite_later_revision=typed.get("despite_later_revision", False),
    )
