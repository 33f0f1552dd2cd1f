from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Lower

from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.models import Invitation, Membership, Participation, Role
from comparisons.submissions.models import Submission


def labs_of(comparison: Comparison) -> QuerySet[Participation]:
    """By name. Beside results, sort by `Access.label_of` instead."""
    return comparison.participations.select_related("laboratory").order_by(
        Lower("laboratory__acronym")
    )


def visible_lab(access: Access, participation_id: UUID) -> Participation:
    """A lab's range and facility would identify its coded results, so other labs never see them."""
    access.require_lab(participation_id, or_else=Action.MANAGE_ROSTER)
    return one_of(labs_of(access.comparison), participation_id)


def open_invitations() -> QuerySet[Invitation]:
    """Neither accepted nor cancelled. Some may have expired."""
    return Invitation.objects.filter(accepted_at=None, revoked_at=None)


def visible_invitations(access: Access) -> QuerySet[Invitation]:
    """The open ones. A lab sees those of its own colleagues."""
    rows = open_invitations().filter(comparison=access.comparison)
    if access.can(Action.MANAGE_ROSTER):
        return rows
    return rows.filter(participation__in=access.own_lab_ids, role=Role.PARTICIPANT, replaces=None)


def uninvited_labs() -> QuerySet[Participation]:
    """Labs that have nobody in them, and no open invitation."""
    people = Membership.objects.filter(participation=OuterRef("id"), ended_at=None)
    invited = open_invitations().filter(participation=OuterRef("id"))
    labs = Participation.objects.filter(~Exists(people), ~Exists(invited), withdrawn_on=None)
    return labs.select_related("laboratory").order_by(Lower("laboratory__acronym"))


@dataclass(frozen=True)
class LabRow:
    lab: Participation
    people: list[Membership]
    invitations: list[Invitation]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(member.user.name for member in self.people))

    @property
    def state(self) -> tuple[str, str]:
        """In words, and the tone of its badge."""
        if self.lab.withdrawn_on:
            return "Withdrawn", ""
        if self.lab.registered_at:
            return "Registered", "pass"
        if self.people:
            return "Not registered", "info"
        if any(not invitation.is_expired for invitation in self.invitations):
            return "Invited", "info"
        return "Invitation expired" if self.invitations else "Not invited", "warning"


def lab_rows(comparison: Comparison) -> list[LabRow]:
    rows = {lab.id: LabRow(lab, [], []) for lab in labs_of(comparison)}
    for member in current_members(comparison):
        if member.participation_id:
            rows[member.participation_id].people.append(member)
    for invitation in open_invitations().filter(comparison=comparison):
        if invitation.participation_id:
            rows[invitation.participation_id].invitations.append(invitation)
    return list(rows.values())


def current_members(comparison: Comparison) -> QuerySet[Membership]:
    current = comparison.memberships.filter(ended_at=None).order_by("user__name", "started_at")
    return current.select_related("user", "participation__laboratory")


def other_names_of(comparison: Comparison, labs: Iterable[Participation]) -> dict[UUID, list[str]]:
    """The names and addresses of each lab's people, which name the lab as well."""
    names = {lab.id: [lab.contact_name, lab.contact_email] for lab in labs}
    members = comparison.memberships.filter(participation__in=names).order_by("user__email")
    for lab_id, *own in members.values_list("participation", "user__name", "user__email"):
        names[lab_id] += own
    return {lab_id: list(filter(None, own)) for lab_id, own in names.items()}


def has_results(comparison: Comparison) -> bool:
    return Submission.objects.filter(visit__participation__comparison=comparison).exists()
