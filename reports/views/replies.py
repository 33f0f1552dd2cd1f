"""A released version, with its comments and approvals."""

from collections import defaultdict
from uuid import UUID

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from comparisons.lookup import one_of
from comparisons.pages.web import comparison_view, posted, refusals_on
from comparisons.policy import Access, Action
from comparisons.roster.selectors import labs_of
from reports import selectors, services, stages
from reports.forms import AnswerForm, CommentForm, RecordedApprovalForm
from reports.models import ReportVersion


@comparison_view(Action.VIEW)
def version(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponse:
    comparison = access.comparison
    shown = selectors.readable_version(access, version_id)
    if shown.released_at is None:
        if shown.stage:
            return redirect("reports:release", comparison.id, shown.id)
        return redirect("reports:index", comparison.id)
    form = CommentForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            services.add_comment(access, version_id=shown.id, **form.cleaned_data)
            messages.success(request, "Your comment is saved. The answer will appear on this page.")
            return redirect("reports:version", comparison.id, shown.id)
    releases = selectors.readable_releases(access)
    own, files, by_lab = selectors.own_labs(access), [], defaultdict(list)
    for each in selectors.readable_files(access, [shown]):
        if each.participation_id in (None, *own):
            files.append(each)
        else:
            by_lab[each.participation].append(each)
    context = {
        "page": "index",
        "version": shown,
        "distribution": stages.distribution_of(comparison, shown.stage),
        "later": releases[0] if releases[0] != shown else None,
        "has_earlier": releases[-1] != shown,
        "is_open": not shown.is_final and selectors.is_latest(shown),
        "files": files,
        "own_labs": comparison.participations.filter(id__in=own),
        "lab_files": sorted(by_lab.items(), key=lambda item: str(item[0])),
        "takes_appeals": selectors.takes_appeals(shown),
        "comments": selectors.visible_comments(access, shown),
        "form": form,
        **_approvals(access, shown),
    }
    return render(request, "reports/version.html", context)


def _approvals(access: Access, shown: ReportVersion) -> dict[str, object]:
    own = selectors.own_labs(access)
    approvals = list(selectors.visible_approvals(access, shown))
    by_lab = {each.participation_id: each for each in approvals}
    asked = Q(id__in=selectors.reporting_labs().filter(comparison=access.comparison))
    labs = labs_of(access.comparison).filter(asked | Q(id__in=filter(None, by_lab)))
    if not selectors.sees_all_replies(access):
        labs = labs.filter(id__in=own)
    reviewers = [each for each in approvals if each.participation_id is None]
    return {
        "approvals": [(lab, by_lab.get(lab.id)) for lab in labs],
        "reviewers": reviewers,
        "to_approve_for": [lab for lab in labs if lab.id in own and lab.id not in by_lab],
        "to_review": selectors.reviews(access, shown)
        and all(each.given_by != access.user for each in reviewers),
    }


@comparison_view(Action.VIEW)
@require_POST
def approve(
    request: HttpRequest, access: Access, version_id: UUID, participation_id: UUID | None = None
) -> HttpResponse:
    services.approve_version(access, version_id=version_id, participation_id=participation_id)
    messages.success(request, "Your approval is recorded.")
    return redirect("reports:version", access.comparison.id, version_id)


@comparison_view(Action.RELEASE)
def record_approval(
    request: HttpRequest, access: Access, version_id: UUID, participation_id: UUID
) -> HttpResponse:
    shown = selectors.readable_version(access, version_id)
    lab = one_of(access.comparison.participations.all(), participation_id)
    back = reverse("reports:version", args=[access.comparison.id, shown.id])
    form = RecordedApprovalForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            services.approve_version(
                access, version_id=shown.id, participation_id=lab.id, **form.cleaned_data
            )
            return redirect(back)
    context = {
        "title": f"Record that {lab} approves {shown}",
        "intro": "The lab sees that you recorded it, and what you write here.",
        "form": form,
        "submit": "Record the approval",
        "cancel_url": back,
    }
    return render(request, "forms/page.html", context)


@comparison_view(Action.WRITE_REPORT)
def answer(
    request: HttpRequest, access: Access, version_id: UUID, comment_id: UUID
) -> HttpResponse:
    shown = selectors.readable_version(access, version_id)
    comment = one_of(selectors.visible_comments(access, shown), comment_id)
    back = reverse("reports:version", args=[access.comparison.id, shown.id])
    form = AnswerForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            services.answer_comment(access, comment_id=comment.id, **form.cleaned_data)
            return redirect(back)
    context = {
        "title": f"Answer a comment on {shown}",
        "comment": comment,
        "form": form,
        "submit": "Send the answer",
        "cancel_url": back,
    }
    return render(request, "reports/answer.html", context)
