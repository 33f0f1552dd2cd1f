"""Labs, their registrations, and the people of a comparison."""

from datetime import date, datetime
from typing import Any, Literal
from uuid import UUID

from comparisons.lookup import one_of
from comparisons.policy import Access, Action, access_to
from comparisons.protocol.selectors import fields_of
from comparisons.roster import selectors, services
from comparisons.roster.models import Participation
from comparisons.submissions import withdrawal
from participants.models import User
from pilotlab.api.operations import operation
from pilotlab.api.paging import Page, Pager
from pilotlab.api.shapes import Changes, Day, Input, Number, Output, about, at
from pilotlab.api.v1.comparisons import Comparison, Role, shown_comparison

_LAB = "labs/<uuid:participation_id>/"
_MEMBER = "members/<uuid:membership_id>/"


class Lab(Output):
    """A participant gets the `id` and `code` of its own lab only."""

    id: UUID | None
    code: str | None
    acronym: str = at("laboratory.acronym")
    name: str = at("laboratory.name")
    country: str = at("laboratory.country")
    is_pilot: bool
    withdrawn_on: date | None


class LabChanges(Changes):
    acronym: str = ""
    name: str = ""
    country: str = ""
    is_pilot: bool = False
    artefact_ids: list[UUID] = about("What it measures on visits that have no dates yet.", [])


class NewLab(LabChanges):
    acronym: str
    contact_email: str = ""


class LabWithdrawal(Input):
    reason: str
    on: Day | None = about("By default today.", None)


class BlockedPeriod(Input):
    start: Day
    end: Day


class Capability(Input):
    low: Number
    high: Number
    formula: str = about(
        "An expanded uncertainty: a constant, or a formula such as `Q[20, 0.2*v]`. The point is "
        "`v`, or the `symbol` of its axis."
    )
    unit: Literal["percent", "result", "point"] = "percent"


class _Details(Changes):
    contact_name: str = ""
    contact_email: str = ""
    contact_phone: str = ""
    shipping_address: str = ""
    range_min: Number = ""
    range_max: Number = ""
    range_unit: str = ""
    facility_type: str = ""
    facility: str = ""
    traceability: str = ""
    blocked: list[BlockedPeriod] = []
    claims: list[Capability] = []


class RegistrationChanges(_Details):
    accept_privacy: bool = about("Only the lab itself can accept the privacy statement.", False)


class Registration(_Details):
    registered_at: datetime | None


class Member(Output):
    id: UUID
    name: str = at("user.name")
    email: str = at("user.email")
    role: Role
    lab_id: UUID | None = at("participation_id")


class MemberChanges(Input):
    lab_id: UUID | None = about("The person's own lab, in all their roles.")


class Invitation(Output):
    id: UUID
    email: str
    role: Role
    lab_id: UUID | None = at("participation_id")
    expires_at: datetime


class IssuedInvitation(Invitation):
    link: str = about("The link to pass on. Empty if it went by mail.")


class NewInvitation(Input):
    email: str
    role: Role = "participant"
    lab_id: UUID | None = None
    by_mail: bool | None = about("By default by mail, if the site has a mail server.", None)


class InvitationLink(Input):
    link: str


def _lab(access: Access, lab: Participation) -> Lab:
    # With the id, a participant who is also an analyst could tell whose code is whose.
    hidden = [] if access.may_see_code(lab.id) else ["id", "code"]
    hidden += [] if access.may_see_standing(lab.id) else ["withdrawn_on"]
    return Lab.of(lab, **dict.fromkeys(hidden))


@operation("GET", "labs/", Action.VIEW_ROSTER)
def list_labs(access: Access, pager: Pager) -> Page[Lab]:
    """In a coded comparison a participant gets only the labs that it may know of."""
    labs = access.sight.labs(selectors.labs_of(access.comparison))
    return pager.of(labs, lambda lab: _lab(access, lab))


@operation("POST", "labs/", Action.MANAGE_ROSTER, 201)
def add_lab(access: Access, body: NewLab) -> Lab:
    """It gets a random code, and one visit without dates."""
    return Lab.of(services.add_lab(access, **body.given()))


@operation("GET", _LAB, Action.VIEW_ROSTER)
def get_lab(access: Access, participation_id: UUID) -> Lab:
    return Lab.of(selectors.visible_lab(access, participation_id))


@operation("PATCH", _LAB, Action.MANAGE_ROSTER)
def change_lab(access: Access, body: LabChanges, participation_id: UUID) -> Lab:
    lab = selectors.visible_lab(access, participation_id)
    kept = fields_of(lab.laboratory, ("acronym", "name", "country"))
    kept |= fields_of(lab, ("is_pilot", "version"))
    return Lab.of(services.change_lab(access, participation_id=lab.id, **kept | body.given()))


@operation("DELETE", _LAB, Action.MANAGE_ROSTER)
def remove_lab(access: Access, participation_id: UUID) -> None:
    """For a lab that was added by mistake. One that has done anything withdraws instead."""
    services.remove_lab(access, participation_id=participation_id)


@operation("POST", _LAB + "withdrawal/", Action.ACT_FOR_LAB)
def withdraw_lab(access: Access, body: LabWithdrawal, participation_id: UUID) -> Lab:
    """Refused while the lab has a valid form. Withdraw that form first."""
    return Lab.of(
        withdrawal.withdraw_lab(access, participation_id=participation_id, **body.given())
    )


@operation("DELETE", _LAB + "withdrawal/", Action.MANAGE_ROSTER)
def reinstate_lab(access: Access, participation_id: UUID) -> None:
    withdrawal.reinstate_lab(access, participation_id=participation_id)


@operation("GET", _LAB + "registration/", Action.ACT_FOR_LAB)
def get_registration(access: Access, participation_id: UUID) -> Registration:
    lab = selectors.visible_lab(access, participation_id)
    periods = lab.blocked_periods.values("start", "end")
    return Registration(
        **fields_of(lab, tuple(Registration.model_fields.keys() - {"blocked", "claims"})),
        blocked=[BlockedPeriod.model_construct(None, **period) for period in periods],
        claims=[Capability(**claim) for claim in lab.claims.values(*Capability.model_fields)],
    )


@operation("PATCH", _LAB + "registration/", Action.ACT_FOR_LAB)
def register_lab(access: Access, body: RegistrationChanges, participation_id: UUID) -> Registration:
    """A lab's own registration must be complete. Staff may enter parts of any lab's."""
    details: dict[str, Any] = body.given()
    if "blocked" in details:
        details["blocked"] = [(period.start, period.end) for period in body.blocked]
    services.register(access, participation_id=participation_id, **details)
    return get_registration(access, participation_id)


@operation("GET", "members/", Action.MANAGE_ROSTER)
def list_members(access: Access, pager: Pager) -> Page[Member]:
    """One entry for each role of each person."""
    return pager.of(selectors.current_members(access.comparison), Member.of)


@operation("PATCH", _MEMBER, Action.MANAGE_ROSTER)
def set_own_lab(access: Access, body: MemberChanges, membership_id: UUID) -> Member:
    """Staff whose own lab takes part see others' results only once it has reported.

    The person's roles start anew, under new ids.
    """
    members = selectors.current_members(access.comparison)
    former = one_of(members, membership_id)
    services.set_own_lab(access, membership_id=membership_id, participation_id=body.lab_id)
    return Member.of(members.filter(user=former.user, role=former.role).last())


@operation("DELETE", _MEMBER, Action.MANAGE_ROSTER)
def end_membership(access: Access, membership_id: UUID) -> None:
    services.end_membership(access, membership_id=membership_id)


@operation("GET", "invitations/", Action.ACT_FOR_LAB)
def list_invitations(access: Access, pager: Pager) -> Page[Invitation]:
    """Those that are neither accepted nor cancelled. A participant gets its own lab's only."""
    return pager.of(selectors.visible_invitations(access), Invitation.of)


@operation("POST", "invitations/", Action.ACT_FOR_LAB, 201)
def invite(access: Access, body: NewInvitation) -> IssuedInvitation:
    """Staff invite anybody; a lab's people invite colleagues. It replaces an earlier one."""
    issued = services.invite(access, participation_id=body.lab_id, **body.given("lab_id"))
    return IssuedInvitation.of(issued.invitation, link=issued.link)


@operation("DELETE", "invitations/<uuid:invitation_id>/", Action.ACT_FOR_LAB)
def cancel_invitation(access: Access, invitation_id: UUID) -> None:
    services.revoke_invitation(access, invitation_id=invitation_id)


@operation("POST", "invitations/acceptance/", None)
def accept_invitation(user: User, body: InvitationLink) -> Comparison:
    """Join through a link for your address. Who has no account yet opens it in a browser."""
    secret = body.link.strip().rstrip("/").rpartition("/")[2]
    membership = services.accept_invitation(secret, user=user)
    return shown_comparison(access_to(membership.comparison_id, user))
