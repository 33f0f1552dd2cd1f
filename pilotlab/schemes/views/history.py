"""A lab's history, and its follow-ups."""

from base64 import b64encode
from uuid import UUID

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.pages.web import posted
from pilotlab.schemes import forms
from pilotlab.schemes.document import history_pdf
from pilotlab.schemes.history import Course, follow_ups_for, history_of
from pilotlab.schemes.models import Round
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.services.follow_up import answer_follow_up, record_follow_up
from pilotlab.schemes.trends import RULES
from pilotlab.schemes.views.frame import scheme_form, scheme_view, staff_view, url


def _picture(course: Course) -> str:
    """Inside the page, so that the scores are read once for all charts."""
    from analysis.workbench.plots import drawn

    chart = course.chart()
    return f"data:image/svg+xml;base64,{b64encode(drawn(chart)).decode()}" if chart else ""


@scheme_view
@require_safe
def history(request: HttpRequest, standing: Standing, member_id: UUID) -> HttpResponse:
    found = history_of(standing, standing.member(member_id))
    context = {
        "history": found,
        "courses": [(each, _picture(each)) for each in found.courses],
        "is_own": member_id in standing.own_member_ids,
        "rules": RULES,
    }
    return render(request, "schemes/history.html", context)


@scheme_view
@require_safe
def pdf(request: HttpRequest, standing: Standing, member_id: UUID) -> FileResponse:
    return history_pdf(history_of(standing, standing.member(member_id)))


@scheme_view
def follow_up(request: HttpRequest, standing: Standing, member_id: UUID) -> HttpResponse:
    def act(about: tuple[Round, str], cause: str, action: str) -> HttpResponse:
        record_follow_up(
            standing,
            member_id=member_id,
            round_id=about[0].id,
            measurand=about[1],
            cause=cause,
            action=action,
        )
        messages.success(request, "The follow-up is recorded. The staff see it on their overview.")
        return redirect(back)

    if member_id not in standing.own_member_ids:
        raise Hidden
    back = url(standing, "history", member_id)
    bad_scores = history_of(standing, standing.member(member_id)).bad_scores
    return scheme_form(
        request,
        forms.FollowUpForm(posted(request), bad_scores=bad_scores),
        act,
        title="Record a follow-up",
        intro="Only your lab and the scheme's staff read it. The PDF of your history prints it. It "
        "cannot be changed, but you can record another.",
        submit="Record it",
        cancel_url=back,
    )


@staff_view
def answer(request: HttpRequest, standing: Standing, followup_id: UUID) -> HttpResponse:
    def act(answer: str) -> HttpResponse:
        answer_follow_up(standing, followup_id=followup_id, answer=answer)
        messages.success(request, "Your answer is in the lab's history.")
        return redirect(back)

    asked = one_of(follow_ups_for(standing), followup_id)
    back = url(standing, "history", asked.entry.member_id)
    return scheme_form(
        request,
        forms.AnswerForm(posted(request)),
        act,
        template="schemes/answer.html",
        title=f"Answer {asked.entry.member}",
        follow_up=asked,
        submit="Answer",
        cancel_url=back,
    )
