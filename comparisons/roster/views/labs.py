from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from comparisons.circulation.services.withdrawals import withdrawal_warnings
from comparisons.pages.forms import form_page
from comparisons.pages.web import comparison_view, posted, refusals_as_messages
from comparisons.phrases import counted
from comparisons.policy import Access, Action
from comparisons.protocol.models import Acceptance, Measurand, Protocol
from comparisons.protocol.selectors import fields_of, latest_version
from comparisons.roster import selectors, services
from comparisons.roster.forms import AddLabsForm, LabForm, RegistrationForm, WithdrawalForm
from comparisons.roster.models import Participation, Role
from comparisons.roster.selectors import has_results
from comparisons.roster.services.labs import unplanned_visits, why_no_lab_can_join
from comparisons.roster.services.registration import DETAILS
from comparisons.submissions import withdrawal


@comparison_view(Action.VIEW_ROSTER)
@require_safe
def index(request: HttpRequest, access: Access) -> HttpResponse:
    comparison, manages = access.comparison, access.can(Action.MANAGE_ROSTER)
    shown = [Role.PILOT, Role.COORDINATOR, *([Role.ANALYST, Role.REVIEWER] if manages else [])]
    rows = selectors.lab_rows(access)
    context: dict[str, Any] = {
        "rows": rows,
        "known": {row.lab.id for row in rows},
        "withdrawn": {
            row.lab.id
            for row in rows
            if row.lab.withdrawn_on and access.may_see_standing(row.lab.id)
        },
        "people": selectors.current_members(comparison).filter(role__in=shown),
    }
    if manages:
        version = latest_version(comparison)
        accepted = Acceptance.objects.filter(version=version).values_list(
            "participation", flat=True
        )
        context |= {
            "can_add": not why_no_lab_can_join(comparison),
            "codes_are_fixed": has_results(comparison),
            "version": version,
            "accepted": set(accepted),
            "invitations": selectors.visible_invitations(access),
            "ready": selectors.labs_to_invite(comparison).count(),
            "has_mail_server": settings.HAS_MAIL_SERVER,
        }
    return render(request, "roster/index.html", context)


@comparison_view(Action.VIEW_ROSTER)
@require_safe
def detail(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    lab = selectors.visible_lab(access, participation_id)
    artefacts = access.comparison.artefacts.filter(
        visits__participation=lab, visits__cancelled=False
    )
    invitations = selectors.visible_invitations(access).filter(participation=lab)
    context = {
        "lab": lab,
        "known": {lab.id},
        "own": access.acts_for(lab.id),
        "artefacts": [each for each in artefacts.distinct() if access.sees_artefact(each.owner_id)],
        "people": selectors.current_members(access.comparison).filter(participation=lab),
        "former": lab.memberships.exclude(ended_at=None).select_related("user"),
        "invitations": invitations,
        "acceptance": lab.acceptances.select_related("version").order_by("version__number").last(),
        "has_mail_server": settings.HAS_MAIL_SERVER,
    }
    return render(request, "roster/lab.html", context)


@comparison_view(Action.MANAGE_ROSTER)
def add(request: HttpRequest, access: Access) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        added = services.add_labs(access, **values)
        messages.success(request, f"Added {counted(len(added), 'lab')}.")
        return redirect(_roster(access))

    if request.method == "GET" and (obstacle := why_no_lab_can_join(access.comparison)):
        messages.warning(request, obstacle)
        return redirect(_roster(access))
    form = AddLabsForm(posted(request), comparison=access.comparison)
    return form_page(
        request, form, act, title="Add labs", submit="Add the labs", cancel_url=_roster(access)
    )


@comparison_view(Action.MANAGE_ROSTER)
def edit(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        services.change_lab(access, participation_id=lab.id, **values)
        return redirect(_page(lab))

    lab = selectors.visible_lab(access, participation_id)
    initial = fields_of(lab.laboratory, ("acronym", "name", "country"))
    initial |= fields_of(lab, ("is_pilot", "joined_late_on", "version"))
    intro = "To change what this lab measures, change the schedule."
    if visit := unplanned_visits(access.comparison).filter(participation=lab).first():
        initial["artefact_ids"] = [str(artefact.id) for artefact in visit.artefacts.all()]
        intro = ""
    form = LabForm(posted(request), comparison=access.comparison, initial=initial)
    return form_page(request, form, act, title=f"Edit {lab}", intro=intro, cancel_url=_page(lab))


@comparison_view(Action.VIEW_ROSTER)
def register(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    def act(blocked: list[dict[str, Any]], **values: Any) -> HttpResponse:
        periods = [(period["start"], period["end"]) for period in blocked]
        former = lab.contact_email.lower()
        invited = selectors.visible_invitations(access).filter(participation=lab, email=former)
        was_invited = invited.exists()
        saved = services.register(access, participation_id=lab.id, blocked=periods, **values)
        messages.success(request, f"The registration of {lab} is saved.")
        if was_invited and not invited.exists():
            messages.warning(
                request, f"The invitation for the former address, {former}, is cancelled."
            )
        joined = lab.memberships.filter(ended_at=None, user__email=former).exclude(user=access.user)
        if former != saved.contact_email.lower() and joined.exists():
            messages.warning(
                request,
                f"{former} is no longer the contact, but still has access for {lab}. "
                "The pilot or the coordinator can end that role.",
            )
        return redirect("comparisons:index", lab.comparison_id) if first else redirect(_page(lab))

    lab = selectors.visible_lab(access, participation_id)
    first = access.acts_for(lab.id) and not lab.registered_at
    initial = fields_of(lab, (*DETAILS, "version")) | {
        "blocked": list(lab.blocked_periods.values("start", "end")),
        "claims": list(lab.claims.values("low", "high", "formula", "unit")),
    }
    privacy = None
    if first:
        privacy = Protocol.in_force(access.comparison.id).privacy_statement
        measurand = Measurand.objects.filter(artefact__comparison=access.comparison).first()
        suggested = {
            "contact_name": access.user.name,
            "contact_email": access.user.email,
            "range_unit": measurand.axes[-1]["unit"] if measurand and measurand.axes else "",
        }
        initial |= {name: initial[name] or value for name, value in suggested.items()}
    form = RegistrationForm(posted(request), privacy=privacy, initial=initial)
    return form_page(
        request,
        form,
        act,
        title=f"Registration of {lab}",
        intro="You can change all of this later.",
        submit="Register" if first else "Save",
        cancel_url=_page(lab),
    )


@comparison_view(Action.VIEW_ROSTER)
def withdraw(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    def act(**values: Any) -> HttpResponse:
        withdrawal.withdraw_lab(access, participation_id=lab.id, **values)
        for each in cancelled:
            messages.warning(request, each)
        return redirect(_page(lab))

    lab = selectors.visible_lab(access, participation_id)
    cancelled = list(_cancelled_by_withdrawal(access, lab))
    return form_page(
        request,
        WithdrawalForm(posted(request)),
        act,
        template="roster/withdraw.html",
        warnings=[*withdrawal_warnings(lab), *cancelled],
        title=f"Withdraw {lab}",
        intro="The lab's visits that have not begun will be cancelled. If the lab has reported "
        "results, it must withdraw them first. To keep the results, do not withdraw the lab: the "
        "pilot can cancel its remaining visits instead. The pilot can undo a withdrawal.",
        submit="Withdraw the lab",
        cancel_url=_page(lab),
    )


@comparison_view(Action.MANAGE_ROSTER)
@require_POST
def reinstate(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    lab = selectors.visible_lab(access, participation_id)
    with refusals_as_messages(request):
        withdrawal.reinstate_lab(access, participation_id=lab.id)
        messages.success(request, f"{lab} takes part again.")
        unplaced = unplanned_visits(access.comparison).filter(participation=lab)
        if unplaced.exists() and access.comparison.loops.exists():
            messages.warning(
                request, f"{lab} has a visit without dates. Give it a place under “Schedule”."
            )
    return redirect(_page(lab))


@comparison_view(Action.MANAGE_ROSTER)
@require_POST
def remove(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    lab = selectors.visible_lab(access, participation_id)
    with refusals_as_messages(request):
        services.remove_lab(access, participation_id=lab.id)
        messages.success(request, f"{lab} is removed.")
        return redirect(_roster(access))
    return redirect(_page(lab))


@comparison_view(Action.MANAGE_ROSTER)
@require_POST
def redraw_codes(request: HttpRequest, access: Access) -> HttpResponse:
    services.redraw_codes(access)
    messages.success(request, "Every lab has a new code.")
    return redirect(_roster(access))


def _cancelled_by_withdrawal(access: Access, lab: Participation) -> Iterator[str]:
    """Worded so that they are true before the act and after it."""
    for invitation in selectors.visible_invitations(access).filter(participation=lab):
        text = f"The withdrawal cancels the invitation for {invitation.email}."
        if (former := invitation.replaces) and not former.ended_at:
            text += f" So {former.user} is not replaced, and keeps access until you end that role."
        yield text


def _roster(access: Access) -> str:
    return reverse("roster:index", args=[access.comparison.id])


def _page(lab: Participation) -> str:
    return reverse("roster:lab", args=[lab.comparison_id, lab.id])
