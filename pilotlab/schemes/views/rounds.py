"""Starting a scheme, its overview, its next round and its staff."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from comparisons.pages.forms import form_page
from comparisons.pages.web import comparison_view, posted, refusals_as_messages
from comparisons.policy import Access, Action
from pilotlab.schemes import forms
from pilotlab.schemes.history import follow_ups_for
from pilotlab.schemes.overview import overview_of
from pilotlab.schemes.policy import Standing
from pilotlab.schemes.services import rounds, schemes
from pilotlab.schemes.services.changes import changes_of
from pilotlab.schemes.services.enrolment import applications_of
from pilotlab.schemes.trends import RULES
from pilotlab.schemes.views.frame import scheme_form, scheme_view, staff_view, url


@comparison_view(Action.EDIT_PROTOCOL)
def start(request: HttpRequest, access: Access) -> HttpResponse:
    return form_page(
        request,
        forms.NameForm(posted(request)),
        lambda name: redirect(url(schemes.start_scheme(access, name=name), "index")),
        template="forms/page.html",
        title="Start a scheme",
        intro=f"A scheme repeats a comparison with the same labs. {access.comparison} becomes its "
        "first round, and does not change. Its labs become the members, and each of them can then "
        "see its own scores over the rounds. This cannot be undone.",
        submit="Start the scheme",
        cancel_url=reverse("comparisons:index", args=[access.comparison.id]),
    )


@scheme_view
@require_safe
def index(request: HttpRequest, standing: Standing) -> HttpResponse:
    if not standing.is_staff:
        members = list(standing.members)
        if len(members) == 1:
            return redirect(url(standing, "history", members[0].id))
        return render(request, "schemes/own_members.html", {"members": members})
    context = {
        "overview": overview_of(standing),
        "rules": RULES,
        "unanswered": follow_ups_for(standing).filter(answered_at=None),
        "applications": applications_of(standing).filter(decision="").count(),
    }
    return render(request, "schemes/index.html", context)


def tell_of(request: HttpRequest, entered: rounds.Entered) -> None:
    request.access = entered.access  # type: ignore[attr-defined]  # For the notice about mail.
    for note in entered.notes:
        messages.warning(request, note)


@staff_view
def next_round(request: HttpRequest, standing: Standing) -> HttpResponse:
    def act(identifier: str, title: str, member_ids: list[UUID]) -> HttpResponse:
        new = rounds.next_round(standing, identifier=identifier, title=title, member_ids=member_ids)
        messages.success(request, f"{new.round} has been created. Check its protocol and dates.")
        tell_of(request, new)
        return redirect("comparisons:index", new.round.comparison_id)

    last = rounds.latest_round(standing)
    members = list(standing.members.filter(left_on=None))
    return scheme_form(
        request,
        forms.NextRoundForm(posted(request), members=members, title=last.comparison.title),
        act,
        title="Next round",
        intro=f"It takes the protocol, the settings and the house style of {last}, but no "
        "dates. The labs get new codes. Their people keep their accounts, and can open the round "
        "at once.",
        submit="Create the round",
        cancel_url=url(standing, "index"),
    )


@staff_view
def settings(request: HttpRequest, standing: Standing) -> HttpResponse:
    def act(name: str) -> HttpResponse:
        schemes.rename_scheme(standing, name=name)
        messages.success(request, "The name is saved.")
        return redirect(url(standing, "settings"))

    return scheme_form(
        request,
        forms.NameForm(posted(request), initial={"name": standing.scheme.name}),
        act,
        template="schemes/settings.html",
        staff=schemes.current_staff(standing.scheme),
        possible=schemes.possible_staff(standing),
        page=Paginator(changes_of(standing), 50).get_page(request.GET.get("page")),
    )


@staff_view
@require_POST
def add_staff(request: HttpRequest, standing: Standing, user_id: UUID) -> HttpResponse:
    schemes.add_staff(standing, user_id=user_id)
    return redirect(url(standing, "settings"))


@staff_view
@require_POST
def end_staff(request: HttpRequest, standing: Standing, staff_id: UUID) -> HttpResponse:
    with refusals_as_messages(request):
        schemes.end_staff(standing, staff_id=staff_id)
    stays = schemes.current_staff(standing.scheme).filter(user=standing.user).exists()
    return redirect(url(standing, "settings") if stays else "home")
