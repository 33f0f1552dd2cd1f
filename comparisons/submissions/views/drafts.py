"""The grid, and the page on which a lab checks what was read and confirms it."""

from itertools import zip_longest
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.html import format_html

from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.pages.web import comparison_view, refusals_on
from comparisons.policy import Access, Action
from comparisons.submissions import blank_form, checks, drafts
from comparisons.submissions.consent import needs_consent
from comparisons.submissions.display import as_read, entry_of_submission
from comparisons.submissions.entry import Entry
from comparisons.submissions.forms import ConfirmForm, PasteForm
from comparisons.submissions.layout import CONDITIONS, FormLayout
from comparisons.submissions.models import Draft, Way
from comparisons.submissions.selectors import form_of, revisions_of
from comparisons.submissions.services import Outcome
from comparisons.submissions.views.frame import form_context, pressed, to_outcome
from comparisons.submissions.views.questions import settle
from comparisons.tables import Table
from comparisons.tables.headings import heading_of
from comparisons.tables.results import result_columns

_ADDED_ROWS = 5


@comparison_view(Action.VIEW_FORMS)
def grid(
    request: HttpRequest, access: Access, visit_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    visit, measurand = form_of(access, visit_id, measurand_id)
    layout = FormLayout(measurand)
    columns = blank_form.form_columns(layout)
    latest = revisions_of(visit, measurand).last()
    sealed = entry_of_submission(latest) if latest else Entry()
    kept = drafts.own_drafts(access).filter(visit=visit, measurand=measurand, way=Way.GRID).first()
    cells = kept.grid if kept else blank_form.grid_of(layout, sealed.results)
    problem = ""
    if request.method == "POST":
        keys = [column.key for column in columns]
        typed = zip_longest(*(request.POST.getlist(f"cell-{key}") for key in keys), fillvalue="")
        rows = [dict(zip(keys, row, strict=True)) for row in typed]
        rows += [{}] * _ADDED_ROWS if pressed(request, "rows") else []
        cells = {"uncertainty": request.POST.get("uncertainty", ""), "rows": rows}
        try:
            kept = drafts.save_grid(
                access,
                visit_id=visit_id,
                measurand_id=measurand_id,
                conditions=sealed.conditions,
                **cells,
            )
        except Refused as refusal:
            problem = str(refusal)
        else:
            if "HX-Request" in request.headers:
                return HttpResponse("Draft saved.")
            if pressed(request, "check"):
                return redirect("submissions:draft", access.comparison.id, kept.id)
            return redirect(request.path)
        if "HX-Request" in request.headers:
            return HttpResponse(format_html("Not saved. {}", problem))
    headings = ["Uncertainty" if c.key == "uncertainty" else heading_of(c) for c in columns]
    context = form_context(access, visit, measurand) | {
        "problem": problem,
        "kept": kept,
        "kinds": blank_form.UNCERTAINTY_KINDS,
        "uncertainty": cells["uncertainty"],
        "headings": headings,
        # Row 1 is the headings, as in the messages about it.
        "rows": [
            (n, [(c.key, h, row.get(c.key, "")) for c, h in zip(columns, headings, strict=True)])
            for n, row in enumerate(cells["rows"], 2)
        ],
    }
    return render(request, "submissions/grid.html", context)


@comparison_view(Action.VIEW_FORMS)
def draft(request: HttpRequest, access: Access, draft_id: UUID) -> HttpResponseBase:
    try:
        return _review(request, access, drafts.draft_of(access, draft_id))
    except Hidden:  # It may just have been confirmed.
        return to_outcome(access, drafts.outcome_of_draft(access, draft_id))


def _review(request: HttpRequest, access: Access, draft: Draft) -> HttpResponseBase:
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
        return redirect(request.path)
    context |= step | {"draft": draft, "needs_consent": needs_consent(access.comparison)}
    if draft.way == Way.PASTE and draft.file:
        context["paste"] = PasteForm(initial={"text": read_file(draft.file).decode()})
    if entry:
        is_revision = revisions_of(draft.visit, draft.measurand).exists()
        confirm = ConfirmForm(
            pressed(request, "confirm"),
            {"fingerprint": entry.fingerprint, **entry.conditions},
            needs_reason=is_revision or context["needs_consent"],
            on_behalf=context["on_behalf"] and not is_revision,
        )
        if confirm.is_valid():
            with refusals_on(confirm):
                return to_outcome(access, _confirm(access, draft, entry, confirm.cleaned_data))
        if confirm.is_bound:
            # Another click may have sealed it meanwhile. If not, the next confirms what is shown.
            entry = drafts.read_draft(drafts.draft_of(access, draft.id))
            confirm.data = {**request.POST.dict(), "fingerprint": entry.fingerprint}
        context |= {"confirm": confirm, "read": as_read(entry, layout)}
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
            raise Refused(*new, "Correct that, or confirm again if it is right.")
        if checked.frozen()["results"] == entry.frozen()["results"]:
            fingerprint = checked.fingerprint
    return drafts.confirm_draft(
        access,
        draft_id=draft.id,
        fingerprint=fingerprint,
        reason=typed.get("reason", ""),
        reported_on=typed.get("reported_on"),
    )
