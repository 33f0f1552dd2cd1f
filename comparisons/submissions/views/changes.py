"""A change after Draft A, and the labs' consent to it."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from comparisons.pages.web import comparison_view, refusals_as_messages, refusals_on
from comparisons.policy import Access, Action
from comparisons.submissions import consent
from comparisons.submissions.display import before_and_after
from comparisons.submissions.entry import Entry, entry_of_submission
from comparisons.submissions.forms import ConsentForm
from comparisons.submissions.layout import FormLayout, form_title
from comparisons.submissions.models import ChangeRequest
from comparisons.submissions.selectors import revisions_of
from comparisons.submissions.views.frame import pressed


@comparison_view(Action.VIEW_FORMS)
def change(request: HttpRequest, access: Access, changerequest_id: UUID) -> HttpResponseBase:
    change = consent.request_of(access, changerequest_id)
    for button, service in (("retract", consent.retract_change), ("seal", consent.settle_change)):
        if pressed(request, button):
            with refusals_as_messages(request):
                service(access, request_id=change.id)
            return redirect(request.path)
    is_staff = access.can(Action.VIEW_RESULTS)
    labs = [
        lab for lab in consent.active_labs(access.comparison) if is_staff or access.acts_for(lab.id)
    ]
    awaited = set(consent.awaited_labs(access.comparison, change).values_list("id", flat=True))
    form = ConsentForm(pressed(request, "answer"))
    offered = labs if form.is_bound else [lab for lab in labs if lab.id in awaited]
    form.fields["lab"].choices = [(lab.id, str(lab)) for lab in offered]  # type: ignore[attr-defined]
    if form.is_valid():
        with refusals_on(form):
            consent.answer_change(
                access,
                request_id=change.id,
                participation_id=UUID(form.cleaned_data["lab"]),
                agrees=form.cleaned_data["agrees"] == "yes",
                remark=form.cleaned_data["remark"],
            )
            messages.success(request, "The answer is saved.")
            return redirect(request.path)
    answers = {each.participation_id: each for each in change.consents.all()}
    is_open = change.state == ChangeRequest.State.OPEN
    sees_numbers = is_staff or access.acts_for(change.visit.participation_id)
    # Under codes, the form and its reason would tell the other labs whose result it is.
    is_named = sees_numbers or not access.comparison.is_coded
    title = form_title(change.visit, change.measurand, access.sight.told)
    context = {
        "change": change,
        "is_open": is_open,
        "form_title": title if is_named else "",
        "compared": _compared(change) if sees_numbers else None,
        "answers": [(lab, answers.get(lab.id)) for lab in labs],
        # Under codes, a count would tell a lab how many others take part, and when one leaves.
        "shows_count": is_staff or not access.comparison.is_coded,
        "agreed": sum(each.agrees for each in answers.values()),
        "awaited": len(awaited),
        "form": form if is_open and offered else None,
    }
    return render(request, "submissions/change.html", context)


def _compared(change: ChangeRequest) -> dict[str, Any]:
    layout = FormLayout(change.measurand)
    earlier = revisions_of(change.visit, change.measurand).filter(
        sealed_at__lte=change.requested_at
    )
    entry = Entry.thawed(change.content, layout)
    if before := earlier.last():
        entry.replaces = entry_of_submission(before)
    return before_and_after(entry, "Proposed", layout)
