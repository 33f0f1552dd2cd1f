"""The staff's pages of the members."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Max
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from comparisons.lookup import one_of
from comparisons.pages.web import posted, refusals_as_messages
from comparisons.roster.services.labs import why_no_lab_can_join
from pilotlab.schemes import forms
from pilotlab.schemes.people import people_of, people_of_member
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.services import members, rounds
from pilotlab.schemes.views.frame import scheme_form, staff_view, url
from pilotlab.schemes.views.rounds import tell_of

ROWS_PER_PAGE = 100


@staff_view
@require_safe
def index(request: HttpRequest, standing: Standing) -> HttpResponse:
    rows = standing.members.annotate(entered=Count("entries"), last=Max("entries__round__number"))
    ordered = rows.order_by(Lower("acronym"))
    page = Paginator(ordered, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    people = people_of(standing.members.filter(id__in=[each.id for each in page]))
    latest = rounds.latest_round(standing)
    context = {
        "page": page,
        "rows": [(each, sum(not p.is_admitted for p in people[each.id])) for each in page],
        "latest": latest,
        "can_enter": not why_no_lab_can_join(latest.comparison),
        "unmatched": members.unmatched_labs(standing),
    }
    return render(request, "schemes/members.html", context)


@staff_view
def edit(request: HttpRequest, standing: Standing, member_id: UUID | None = None) -> HttpResponse:
    def act(**details: str) -> HttpResponse:
        saved = members.save_member(standing, member_id=member_id, **details)
        messages.success(request, f"{saved} is saved.")
        return redirect(url(standing, "members"))

    member = standing.member(member_id) if member_id else None
    initial = {name: getattr(member, name) for name in members.DETAILS} if member else {}
    return scheme_form(
        request,
        forms.MemberForm(posted(request), initial=initial),
        act,
        template="schemes/member.html",
        title=str(member or "Add a member"),
        member=member,
        people=people_of_member(member) if member else [],
        cancel_url=url(standing, "members"),
    )


@staff_view
@require_POST
def leave(request: HttpRequest, standing: Standing, member_id: UUID) -> HttpResponse:
    member = members.set_left(standing, member_id=member_id, has_left="back" not in request.POST)
    said = "has left. It keeps its history." if member.left_on else "is a member again."
    messages.success(request, f"{member} {said}")
    return redirect(url(standing, "members"))


@staff_view
@require_POST
def admit(request: HttpRequest, standing: Standing, member_id: UUID, user_id: UUID) -> HttpResponse:
    members.admit(standing, member_id=member_id, user_id=user_id)
    return redirect(url(standing, "member", member_id))


@staff_view
@require_POST
def enter(request: HttpRequest, standing: Standing, member_id: UUID) -> HttpResponse:
    with refusals_as_messages(request):
        entered = rounds.enter_members(standing, member_ids=[member_id])
        messages.success(request, f"{standing.member(member_id)} is now in {entered.round}.")
        tell_of(request, entered)
    return redirect(url(standing, "members"))


@staff_view
def match(request: HttpRequest, standing: Standing, lab_id: UUID) -> HttpResponse:
    def act(member_id: UUID | None) -> HttpResponse:
        member = members.match_lab(standing, lab_id=lab_id, member_id=member_id)
        return redirect(url(standing, "member", member.id))

    lab = one_of(members.unmatched_labs(standing), lab_id)
    free = standing.members.exclude(entries__round__comparison=lab.comparison)
    return scheme_form(
        request,
        forms.MatchForm(posted(request), members=free),
        act,
        title=f"{lab} in {lab.comparison}",
        intro="The member's people will see this lab's scores in their history. This cannot be "
        "undone.",
        cancel_url=url(standing, "members"),
    )
