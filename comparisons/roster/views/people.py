from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.pages.forms import form_page
from comparisons.pages.web import comparison_view, posted, refusals_as_messages, refusals_on
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.roster import services
from comparisons.roster.forms import InvitationForm, OwnLabForm
from comparisons.roster.models import Role
from comparisons.roster.selectors import current_members, visible_invitations, visible_lab
from comparisons.roster.services.departures import departure_from
from comparisons.roster.services.invitations import Issued
from participants.forms import NewAccountForm
from participants.models import User
from participants.rules import public


@comparison_view(Action.MANAGE_ROSTER)
def invite(request: HttpRequest, access: Access) -> HttpResponse:
    form = InvitationForm(posted(request), comparison=access.comparison, initial={})
    return _invitation_page(request, access, form, "Invite a person")


@comparison_view(Action.VIEW_ROSTER)
def invite_to_lab(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    lab = visible_lab(access, participation_id)
    initial = {} if lab.memberships.exists() else {"email": lab.contact_email}
    form = InvitationForm(posted(request), comparison=None, initial=initial)
    intro = f"This person will act for {lab}, and will see its results."
    return _invitation_page(
        request, access, form, f"Invite a person to {lab}", intro, participation_id=lab.id
    )


@comparison_view(Action.MANAGE_ROSTER)
def replace(request: HttpRequest, access: Access, membership_id: UUID) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        if issued := services.replace_member(access, membership_id=former.id, **values):
            return _issued(request, access, [issued])
        messages.success(request, f"{values['email']} has taken over from {former.user}.")
        return redirect("home" if former.user == access.user else _roster(access))

    former = one_of(current_members(access.comparison), membership_id)
    intro = [
        f"Give the address of the successor. {former.user} stays {former.role} until the "
        "successor accepts the invitation. A colleague who has this role already takes over at "
        "once.",
        *departure_from(former).consequences,
    ]
    return form_page(
        request,
        InvitationForm(posted(request), comparison=None, initial={}),
        act,
        title=f"Replace {former.user}",
        intro=" ".join(intro),
        submit="Invite",
        cancel_url=_roster(access),
    )


@comparison_view(Action.MANAGE_ROSTER)
@require_POST
def invite_labs(request: HttpRequest, access: Access) -> HttpResponse:
    issued, problems = services.invite_labs(access, by_mail=_by_mail(request))
    for problem in problems:
        messages.warning(request, str(problem))
    if not (issued or problems):
        messages.info(request, "These labs are invited already. You can make a new link below.")
    return _issued(request, access, issued)


@comparison_view(Action.VIEW_ROSTER)
@require_POST
def renew(request: HttpRequest, access: Access, invitation_id: UUID) -> HttpResponse:
    with refusals_as_messages(request):
        way = _by_mail(request)
        issued = services.renew_invitation(access, invitation_id=invitation_id, by_mail=way)
        return _issued(request, access, [issued])
    return redirect(_roster(access))


@comparison_view(Action.VIEW_ROSTER)
@require_safe
@never_cache
def links(request: HttpRequest, access: Access) -> HttpResponse:
    """The links that this person was given to pass on."""
    only = request.GET.get("only")
    invitations = [
        each
        for each in visible_invitations(access)
        if each.may_be_copied_by(access.user) and only in (None, str(each.id))
    ]
    return render(request, "roster/links.html", {"invitations": invitations})


@comparison_view(Action.VIEW_ROSTER)
@require_POST
def revoke(request: HttpRequest, access: Access, invitation_id: UUID) -> HttpResponse:
    services.revoke_invitation(access, invitation_id=invitation_id)
    messages.success(request, "The invitation is cancelled.")
    return redirect(_roster(access))


@comparison_view(Action.MANAGE_ROSTER)
def member(request: HttpRequest, access: Access, membership_id: UUID) -> HttpResponse:
    def act(participation_id: UUID | None) -> HttpResponse:
        done = services.set_own_lab(
            access, membership_id=held.id, participation_id=participation_id
        )
        _tell(request, done)
        return redirect(_roster(access))

    held = one_of(current_members(access.comparison), membership_id)
    roles = current_members(access.comparison).filter(user=held.user)
    lab_id = next((each.participation_id for each in roles if each.participation_id), None)
    form = OwnLabForm(
        posted(request), comparison=access.comparison, initial={"participation_id": lab_id}
    )
    taken = {each.role for each in roles} | (set() if lab_id else {Role.PARTICIPANT})
    return form_page(
        request,
        form,
        act,
        template="roster/member.html",
        member=held,
        roles=[(each, departure_from(each).consequences) for each in roles],
        other_roles=[role for role in Role if role not in taken],
        invitation=access.comparison.invitations.filter(email=held.user.email)
        .exclude(accepted_at=None)
        .select_related("invited_by")
        .last(),
    )


@comparison_view(Action.MANAGE_ROSTER)
@require_POST
def add_role(request: HttpRequest, access: Access, membership_id: UUID) -> HttpResponse:
    held = one_of(current_members(access.comparison), membership_id)
    labs = current_members(access.comparison).filter(user=held.user).exclude(participation=None)
    added = services.add_member(
        access,
        user=held.user,
        role=request.POST.get("role", ""),
        participation_id=labs.values_list("participation", flat=True).first(),
    )
    return redirect("roster:member", access.comparison.id, added.id)


@comparison_view(Action.MANAGE_ROSTER)
@require_POST
def end(request: HttpRequest, access: Access, membership_id: UUID) -> HttpResponse:
    with refusals_as_messages(request):
        consequences = services.end_membership(access, membership_id=membership_id)
        messages.success(request, "The role has ended.")
        _tell(request, consequences)
    ended = access.comparison.memberships.exclude(ended_at=None)
    own = ended.filter(id=membership_id, user=access.user)
    return redirect("home" if own.exists() else _roster(access))


@public
def join(request: HttpRequest, token: str) -> HttpResponse:
    try:
        invitation = services.open_invitation(token)
    except Hidden:
        return render(request, "participants/spent_link.html", status=404)
    user = request.user if isinstance(request.user, User) else None
    overview = redirect("comparisons:index", invitation.comparison_id)
    context: dict[str, Any] = {"invitation": invitation}
    if user and user.email == invitation.email and request.method == "POST":
        services.accept_invitation(token, user=user)
        return overview
    if not user and not User.objects.filter(email=invitation.email).exists():
        context["form"] = form = NewAccountForm(posted(request), email=invitation.email)
        if form.is_valid():
            with refusals_on(form):
                name, password = form.cleaned_data["name"], form.cleaned_data["password"]
                login(request, services.accept_invitation(token, name=name, password=password).user)
                return overview
    return render(request, "roster/join.html", context)


def _invitation_page(
    request: HttpRequest,
    access: Access,
    form: InvitationForm,
    title: str,
    intro: str = "",
    **settled: Any,
) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        return _issued(request, access, [services.invite(access, **values, **settled)])

    return form_page(
        request, form, act, title=title, intro=intro, submit="Invite", cancel_url=_roster(access)
    )


def _issued(request: HttpRequest, access: Access, issued: Sequence[Issued]) -> HttpResponse:
    if any(each.link for each in issued):
        only = f"?only={issued[0].invitation.id}" if len(issued) == 1 else ""
        return redirect(reverse("roster:links", args=[access.comparison.id]) + only)
    if issued:
        messages.success(request, f"Made {counted(len(issued), 'invitation')}.")
    return redirect(_roster(access))


def _tell(request: HttpRequest, consequences: Sequence[str]) -> None:
    if consequences:
        messages.warning(request, " ".join(consequences))


def _by_mail(request: HttpRequest) -> bool:
    return request.POST.get("way") == "mail"


def _roster(access: Access) -> str:
    return reverse("roster:index", args=[access.comparison.id])
