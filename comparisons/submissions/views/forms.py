"""The overview of forms, and the page from which one is reported."""

from collections import defaultdict
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from comparisons.files.stored import attachment
from comparisons.mail.notices import forecast
from comparisons.pages.web import comparison_view, refusals_on
from comparisons.policy import Access, Action
from comparisons.protocol.models import Protocol
from comparisons.submissions import blank_form, drafts, services
from comparisons.submissions.consent import needs_consent
from comparisons.submissions.forms import (
    AttachmentForm,
    DocumentWithdrawalForm,
    PasteForm,
    UploadForm,
    WithdrawalForm,
)
from comparisons.submissions.layout import title_in_files
from comparisons.submissions.models import ChangeRequest
from comparisons.submissions.progress import JointState, form_states
from comparisons.submissions.selectors import (
    form_due,
    form_of,
    revisions_of,
    visible_changes,
    visible_documents,
)
from comparisons.submissions.views.frame import (
    form_context,
    pressed,
    pressed_with_files,
    to_outcome,
)


@comparison_view(Action.VIEW_FORMS)
def index(request: HttpRequest, access: Access) -> HttpResponseBase:
    by_measurand, by_visit = defaultdict(list), defaultdict(list)
    documents = defaultdict(list)
    for document in visible_documents(access).filter(withdrawal=None):
        documents[document.visit_id, document.measurand_id].append(document)
    for state in form_states([access]):
        state.documents = documents[state.visit.id, state.measurand.id]
        if state.is_joint:
            by_visit[state.visit].append(state)
        else:
            by_measurand[state.measurand].append(state)
    joint = [JointState(states) for states in by_visit.values()]
    groups = [
        (measurand, states, sum(bool(s.latest and not s.latest.is_withdrawal) for s in states))
        for measurand, states in by_measurand.items()
    ]
    groups.sort(key=lambda group: (group[0].artefact.position, group[0].position))
    context = {
        "groups": groups,
        "joint": joint,
        "joint_reported": sum(bool(each.standing) for each in joint),
        "has_documents": any(documents.values()),
        "changes": visible_changes(access).defer("content"),
        "may_import": access.can(Action.ENTER_ON_BEHALF) and not needs_consent(access.comparison),
    }
    return render(request, "submissions/index.html", context)


@comparison_view(Action.VIEW_FORMS)
def form(
    request: HttpRequest, access: Access, visit_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    visit, measurand = form_of(access, visit_id, measurand_id)

    def start(content: bytes | str, name: str = "") -> HttpResponseBase:
        draft = drafts.start_draft(
            access, visit_id=visit_id, measurand_id=measurand_id, content=content, name=name
        )
        return redirect(draft.url)

    upload = UploadForm(*pressed_with_files(request, "upload"))
    if upload.is_valid():
        with refusals_on(upload):
            return start(upload.cleaned_data["file"].read(), upload.cleaned_data["file"].name)
    paste = PasteForm(pressed(request, "paste"))
    if paste.is_valid():
        with refusals_on(paste):
            return start(paste.cleaned_data["text"])
    attach = AttachmentForm(*pressed_with_files(request, "attach"), prefix="a")
    if attach.is_valid():
        with refusals_on(attach):
            services.attach_document(
                access,
                visit_id=visit_id,
                measurand_id=measurand_id,
                kind=attach.cleaned_data["kind"],
                name=attach.cleaned_data["file"].name,
                content=attach.cleaned_data["file"].read(services.ATTACHMENT_BYTES + 1),
            )
            messages.success(request, "The document is attached.")
            return redirect(request.path)
    documents = list(visible_documents(access).filter(visit=visit, measurand=measurand))
    wrong = DocumentWithdrawalForm(documents, pressed(request, "withdraw-document"))
    if wrong.is_valid():
        with refusals_on(wrong):
            chosen, reason = UUID(wrong.cleaned_data["document"]), wrong.cleaned_data["reason"]
            services.withdraw_document(access, attachment_id=chosen, reason=reason)
            messages.success(request, "The document is marked as withdrawn.")
            return redirect(request.path)
    withdraw = WithdrawalForm(pressed(request, "withdraw"))
    withdraw.fields["reason"].help_text = services.use_of_reason(access.comparison)
    if withdraw.is_valid():
        with refusals_on(withdraw):
            outcome = services.withdraw_form(
                access, visit_id=visit_id, measurand_id=measurand_id, **withdraw.cleaned_data
            )
            return to_outcome(access, outcome)
    revisions = list(revisions_of(visit, measurand).select_related("entered_by").reverse())
    protocol = Protocol.in_force(access.comparison.id)
    context = form_context(access, visit, measurand) | {
        "upload": upload,
        "paste": paste,
        "attach": attach,
        "withdraw": withdraw,
        "revisions": revisions,
        "latest": revisions[0] if revisions else None,
        "due": form_due(visit, protocol.reporting_days),
        "needs_consent": needs_consent(access.comparison),
        "drafts": drafts.own_drafts(access).filter(visit=visit, measurand=measurand),
        "documents": documents,
        "wrong": wrong if any(not each.is_withdrawn for each in documents) else None,
        "waiting": visit.change_requests.filter(
            measurand=measurand, state=ChangeRequest.State.OPEN
        ).first(),
    }
    if context["on_behalf"]:
        context["mail"] = forecast(access, lab_ids=[visit.participation_id], about_results=True)
    return render(request, "submissions/form.html", context)


@comparison_view(Action.VIEW_FORMS)
def workbook(
    request: HttpRequest, access: Access, visit_id: UUID, measurand_id: UUID
) -> HttpResponseBase:
    visit, measurand = form_of(access, visit_id, measurand_id)
    name = f"{access.comparison.identifier} {title_in_files(visit, measurand)}".replace(":", ",")
    return attachment(f"{name}.xlsx", blank_form.workbook(access.comparison, visit, measurand))
