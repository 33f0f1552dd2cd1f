from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action
from reports import selectors, services
from reports.forms import AppealForm, DecisionForm


@comparison_view(Action.ACT_FOR_LAB)
def appeals(request: HttpRequest, access: Access) -> HttpResponse:
    comparison, labs = access.comparison, selectors.own_labs(access)
    form = AppealForm(posted(request))
    if form.is_valid():
        if not labs:
            raise Hidden
        with refusals_on(form):
            services.raise_appeal(access, participation_id=labs[0], **form.cleaned_data)
            messages.success(request, "Your appeal is saved. The answer will appear on this page.")
            return redirect("reports:appeals", comparison.id)
    final = selectors.open_to_appeal(comparison, labs)
    context = {
        "page": "appeals",
        "final": final,
        "is_open": final and selectors.takes_appeals(final),
        "has_lab": bool(labs),
        "appeals": selectors.visible_appeals(access),
        "form": form,
    }
    return render(request, "reports/appeals.html", context)


@comparison_view(Action.RELEASE)
def decide(request: HttpRequest, access: Access, appeal_id: UUID) -> HttpResponse:
    appeal = one_of(selectors.visible_appeals(access), appeal_id)
    back = reverse("reports:appeals", args=[access.comparison.id])
    form = DecisionForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            services.answer_appeal(access, appeal_id=appeal.id, **form.cleaned_data)
            return redirect(back)
    context = {
        "title": f"Answer the appeal of {appeal.participation}",
        "appeal": appeal,
        "form": form,
        "submit": "Send the answer",
        "cancel_url": back,
    }
    return render(request, "reports/decide.html", context)
