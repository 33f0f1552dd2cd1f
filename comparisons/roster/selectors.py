from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Lower

from comparisons.circulation.models import Item
from comparisons.lookup import one_of
from comparisons.models import Comparison, Mail
from comparisons.policy import ROLES_FOR, Access, Action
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
    return Invitation.objects.open()


def with_mail_state(invitations: QuerySet[Invitation]) -> QuerySet[Invitation]:
    """Adds `mail_state`, that of the latest mail which carried the link."""
    carriers = Mail.objects.filter(
        comparison=OuterRef("comparison"),
        to=OuterRef("email"),
        secret=True,
        created_at__gte=OuterRef("created_at"),
    )
    return invitations.annotate(
        mail_state=Subquery(carriers.order_by("-created_at").values("state")[:1])
    )


def visible_invitations(access: Access) -> QuerySet[Invitation]:
    """The open ones. A lab sees those of its own colleagues."""
    rows = with_mail_state(open_invitations().filter(comparison=access.comparison))
    rows = rows.select_related("participation__laboratory", "replaces__user")
    if access.can(Action.MANAGE_ROSTER):
        return rows
    return rows.filter(participation__in=access.own_lab_ids, role=Role.PARTICIPANT, replaces=None)


def labs_to_invite(comparison: Comparison) -> QuerySet[Participation]:
    """Labs with nobody in them and no open invitation, whose contact has not left."""
    people = Membership.objects.filter(
        Q(ended_at=None) | Q(user__email=Lower(OuterRef("contact_email"))),
        participation=OuterRef("id"),
    )
    invited = open_invitations().filter(participation=OuterRef("id"))
    labs = labs_of(comparison).filter(~Exists(people), ~Exists(invited), withdrawn_on=None)
    return labs.exclude(contact_email="")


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
        if {getattr(each, "mail_state", None) for each in self.invitations} == {Mail.State.REFUSED}:
            return "Invitation not delivered", "fail"
        if any(not invitation.is_expired for invitation in self.invitations):
            return "Invited", "info"
        return "Invitation expired" if self.invitations else "Not invited", "warning"


def lab_rows(access: Access) -> list[LabRow]:
    """Of the labs that this person may know of."""
    comparison = access.comparison
    rows = {lab.id: LabRow(lab, [], []) for lab in labs_of(comparison)}
    for member in current_members(comparison):
        if member.participation_id:
            rows[member.participation_id].people.append(member)
    for invitation in with_mail_state(open_invitations().filter(comparison=comparison)):
        if invitation.participation_id:
            rows[invitation.participation_id].invitations.append(invitation)
    return [row for row in rows.values() if access.sight.has_lab(row.lab.id)]


def current_members(comparison: Comparison) -> QuerySet[Membership]:
    current = comparison.memberships.filter(ended_at=None).order_by("user__name", "started_at")
    return current.select_related("user", "participation__laboratory")


def lab_ids_with_accounts(labs: Iterable[Participation]) -> set[UUID]:
    """Those of `labs` for which somebody can sign in and act."""
    people = Membership.objects.filter(
        participation__in=labs, ended_at=None, role__in=ROLES_FOR[Action.ACT_FOR_LAB]
    )
    return set(people.values_list("participation", flat=True))


def has_account(lab: Participation) -> bool:
    return bool(lab_ids_with_accounts([lab]))


def other_names_of(comparison: Comparison, labs: Iterable[Participation]) -> dict[UUID, list[str]]:
    """The names and addresses of each lab's people, and its items' numbers: they name it too."""
    names = {lab.id: [lab.contact_name, lab.contact_email] for lab in labs}
    members = comparison.memberships.filter(participation__in=names).order_by("user__email")
    for lab_id, *own in members.values_list("participation", "user__name", "user__email"):
        names[lab_id] += own
    codes = {code.casefold() for code in comparison.participations.values_list("code", flat=True)}
    items = Item.objects.filter(artefact__comparison=comparison, visit__isnull=False)
    for lab_id, number in items.values_list("visit__participation", "number"):
        if lab_id in names and _is_distinctive(number) and number.casefold() not in codes:
            names[lab_id].append(number)
    return {lab_id: list(filter(None, own)) for lab_id, own in names.items()}


def _is_distinctive(number: str) -> bool:
    """To withhold "7", "10.5" or "blue" would spoil numbers and words that mean something else."""
    digits = sum(map(str.isdigit, number))
    if any(map(str.isalpha, number)):
        return len(number) > 2 and digits > 0
    # A maker's serial number, such as that of a gas cylinder, but not a round quantity.
    return digits >= 6 and not number.endswith("000")


def has_results(comparison: Comparison) -> bool:
    return Submission.objects.filter(visit__participation__comparison=comparison).exists()
