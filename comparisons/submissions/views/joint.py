"""The pages of the joint form: what is sealed, and what was read from a draft."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from comparisons.errors import Refused
from comparisons.files.stored import attachment, read_file
from comparisons.mail.notices import forecast
from comparisons.pages.web import comparison_view, refusals_as_messages, refusals_on
from comparisons.policy import Access, Action
from comparisons.submissions import drafts
from comparisons.submissions.consent import needs_consent
from comparisons.submissions.forms import ConfirmForm, PasteForm, UploadForm
from comparisons.submissions.joint import services
from comparisons.submissions.joint.display import in_short, joint_table
from comparisons.submissions.joint.entry import JointEntry, reader_of
from comparisons.submissions.joint.layout import JointLayout
from comparisons.submissions.models import ChangeRequest, Draft, Way
from comparisons.submissions.selectors import form_due, latest_number, visit_of
from comparisons.submissions.services import use_of_reason
from comparisons.submissions.views.frame import form_context, pressed, pressed_with_files
from comparisons.submissions.views.questions import settle
from comparisons.tables import Table
from comparisons.tables.results import result_columns


@comparison_view(Action.VIEW_FORMS)
def form(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponseBase:
    def start(content: bytes | str, name: str = "") -> HttpResponseBase:
        draft = drafts.start_draft(
            access, visit_id=visit_id, measurand_id=None, content=content, name=name
        )
        return redirect(draft.url)

    visit = visit_of(access, visit_id)
    if not (joint := JointLayout(visit)).layouts:
        return redirect("submissions:index", access.comparison.id)
    upload = UploadForm(*pressed_with_files(request, "upload"))
    upload.fields["file"].help_text = "The report form, or your own table (xlsx, xls, ods, CSV)."
    if upload.is_valid():
        with refusals_on(upload):
            return start(upload.cleaned_data["file"].read(), upload.cleaned_data["file"].name)
    paste = PasteForm(pressed(request, "paste"))
    if paste.is_valid():
        with refusals_on(paste):
            return start(paste.cleaned_data["text"])
    table = joint_table(joint, [joint.results(layout) for layout in joint.layouts])
    for row, layout in zip(table["rows"], joint.layouts, strict=True):
        row["sealed"] = joint.latest.get(layout.measurand.id)
    context = form_context(access, visit, None) | {
        "upload": upload,
        "paste": paste,
        "table": table,
        "latest": max(joint.latest.values(), key=lambda each: each.sealed_at, default=None),
        "due": form_due(visit, joint.protocol.reporting_days),
        "needs_consent": needs_consent(access.comparison),
        "drafts": drafts.own_drafts(access).filter(visit=visit, measurand=None),
        "waiting": visit.change_requests.filter(state=ChangeRequest.State.OPEN).first(),
    }
    if context["on_behalf"]:
        context["mail"] = forecast(access, lab_ids=[visit.participation_id], about_results=True)
    return render(request, "submissions/joint.html", context)


@comparison_view(Action.VIEW_FORMS)
def workbook(request: HttpRequest, access: Access, visit_id: UUID) -> HttpResponseBase:
    visit_of(access, visit_id)
    with refusals_as_messages(request):
        joint = services.joint_form_of(access, visit_id)
        name = f"{access.comparison.identifier} {joint.title}".replace(":", ",")
        return attachment(f"{name}.xlsx", joint.workbook())
    return redirect("submissions:index", access.comparison.id)


def review(request: HttpRequest, access: Access, draft: Draft) -> HttpResponseBase:
    context, joint = form_context(access, draft.visit, None), JointLayout(draft.visit)
    if pressed(request, "discard"):
        drafts.discard_draft(access, draft_id=draft.id)
        return redirect(context["form_url"])
    table, entry, refusal = Table(), None, None
    try:
        entry = services.read_joint_draft(draft, joint, table)
    except Refused as refused:
        refusal = refused
    step = settle(
        request,
        refusal,
        table,
        result_columns(reader_of(joint)),
        draft.answers,
        lambda answers: drafts.set_answers(access, draft_id=draft.id, answers=answers),
    )
    if step is None:
        return redirect(draft.url)
    context |= step | {"draft": draft, "needs_consent": needs_consent(access.comparison)}
    if draft.way == Way.PASTE and draft.file:
        context["paste"] = PasteForm(initial={"text": read_file(draft.file).decode()})
    if entry:
        context["later"] = draft.based_on < latest_number(draft.visit, None)
        needs_reason = context["needs_consent"] or joint.latest
        confirm = ConfirmForm(
            pressed(request, "confirm"),
            {"fingerprint": entry.fingerprint, **entry.conditions},
            use_of_reason=use_of_reason(access.comparison) if needs_reason else "",
            on_behalf=context["on_behalf"],
            later="the sealed results, although they are" * context["later"],
            asked=joint.conditions,
        )
        if confirm.is_valid():
            with refusals_on(confirm):
                _confirm(access, draft, joint, entry, confirm.cleaned_data)
                if not context["needs_consent"]:
                    messages.success(request, "The results are sealed as shown below.")
                return redirect(context["form_url"])
        if confirm.is_bound:
            joint = JointLayout(draft.visit)
            entry = services.read_joint_draft(drafts.draft_of(access, draft.id), joint)
            confirm.data = {**request.POST.dict(), "fingerprint": entry.fingerprint}
        context |= {"confirm": confirm, "read": entry, **_as_read(joint, entry)}
    return render(request, "submissions/joint_draft.html", context)


def _as_read(joint: JointLayout, entry: JointEntry) -> dict[str, Any]:
    table = joint_table(joint, [part.entry.results for part in entry.parts])
    for row, part in zip(table["rows"], entry.parts, strict=True):
        row["step"] = part.step if joint.latest or part.step == "left out" else ""
    return {
        "table": table,
        "withdrawn": [p.layout.measurand for p in entry.parts if p.step == "withdrawn"],
        "left_out": sum(part.step == "left out" for part in entry.parts),
        "corrected": [
            (part.layout.measurand, part.changes, in_short(before.results, part.layout))
            for part in entry.parts
            if part.step == "corrected" and (before := part.entry.replaces)
        ],
        "is_same": not any(part.is_news for part in entry.parts),
    }


def _confirm(
    access: Access, draft: Draft, joint: JointLayout, entry: JointEntry, typed: dict[str, Any]
) -> None:
    """Conditions typed beside the button are sealed with it, unless they bring a new warning."""
    fingerprint, shown = typed["fingerprint"], entry.conditions
    changed = {
        c.key: typed[c.key] for c in joint.conditions if typed[c.key] != shown.get(c.key, "")
    }
    if changed and fingerprint == entry.fingerprint:
        conditions = draft.conditions | changed
        draft = drafts.set_conditions(access, draft_id=draft.id, conditions=conditions)
        checked = services.read_joint_draft(draft, joint)
        if new := [text for text in checked.warnings if text not in entry.warnings]:
            raise Refused(*new, "Correct this. If it is right, confirm again.")
        was, now = ([p.entry.frozen()["results"] for p in each.parts] for each in (entry, checked))
        fingerprint = checked.fingerprint if was == now else fingerprint
    services.confirm_joint_draft(
        access,
        draft_id=draft.id,
        fingerprint=fingerprint,
        reason=typed.get("reason", ""),
        reported_on=typed.get("reported_on"),
        despite_later_revision=typed.get("despite_later_revision", False),
    )
