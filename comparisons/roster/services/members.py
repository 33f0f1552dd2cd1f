"""Who holds which role."""

from collections.abc import Sequence
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from comparisons.audit.events import Event, record_event, record_events
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import Access, Action
from comparisons.roster.blindness import watching_blindness
from comparisons.roster.models import Membership, Participation, Role
from comparisons.roster.selectors import current_members
from comparisons.roster.services.departures import departure_from, departure_of
from participants.models import User


def add_member(
    access: Access, *, user: User, role: str, participation_id: UUID | None = None
) -> Membership:
    """Give a role to a known person.

    Never look `user` up by a typed address: an account's address is unconfirmed if it was made
    from a copied link. Newcomers come by invitation.
    """
    access.require(Action.MANAGE_ROSTER)
    with writing(access.comparison):
        lab = lab_for_role(access.comparison, role, participation_id)
        return start_membership(access.comparison, access.user, user, role, lab)


def add_participants(access: Access, *, people: Sequence[tuple[User, Participation]]) -> None:
    """As `add_member`, for thousands. Those who have no role yet are stored together."""
    access.require(Action.MANAGE_ROSTER)
    comparison = access.comparison
    with writing(comparison):
        known = set(current_members(comparison).values_list("user", flat=True))
        new, others, events = [], [], []
        for user, lab in people:
            if user.id in known or lab.comparison_id != comparison.id:
                others.append((user, lab))
                continue
            known.add(user.id)
            role = Role.PARTICIPANT
            new.append(Membership(comparison=comparison, user=user, role=role, participation=lab))
            summary = f"{_named(user)} became {role} for {lab}"
            events.append(Event("member.added", summary, {"membership": new[-1].id}))
        Membership.objects.bulk_create(new)
        record_events(comparison, access.user, events)
        for user, lab in others:
            add_member(access, user=user, role=Role.PARTICIPANT, participation_id=lab.id)


def end_membership(access: Access, *, membership_id: UUID) -> list[str]:
    """Returns what else has ended, in sentences."""
    access.require(Action.MANAGE_ROSTER)
    with writing(access.comparison):
        membership = one_of(access.comparison.memberships.all(), membership_id)
        return close_membership(access.user, membership)


def set_own_lab(access: Access, *, membership_id: UUID, participation_id: UUID | None) -> list[str]:
    """Say which lab a person belongs to, if any. It applies to all their roles."""
    access.require(Action.MANAGE_ROSTER)
    comparison = access.comparison
    change = "the person's lab was changed"
    with writing(comparison), watching_blindness(comparison, access.user, change):
        user = one_of(current_members(comparison), membership_id).user
        held = list(current_members(comparison).filter(user=user))
        if all(str(each.participation_id) == str(participation_id) for each in held):
            return []
        for each in held:
            lab = lab_for_role(comparison, each.role, participation_id)
            each.ended_at = timezone.now()
            each.save()
            Membership.objects.create(
                comparison=comparison, user=user, role=each.role, participation=lab
            )
        former = next((each.participation for each in held if each.participation), None)
        summary = f"Moved {_named(user)} from {former or 'no lab'} to {lab or 'no lab'}"
        record_event(comparison, access.user, "member.moved", summary, user=user.id)
        if any(each.role == Role.ANALYST for each in held):
            _let_analyst_report(comparison, access.user, user, lab)
        left = next((each for each in held if each.participation), held[0])
        departure = departure_of(left, kept=list(current_members(comparison).filter(user=user)))
        return departure.carry_out(access.user)


def lab_for_role(
    comparison: Comparison, role: str, participation_id: UUID | None
) -> Participation | None:
    if role not in Role.values:
        raise Refused(f"Choose one of the roles {', '.join(Role.values)}.", field="role")
    if participation_id:
        return one_of(comparison.participations.all(), participation_id)
    if role == Role.PARTICIPANT:
        raise Refused("A participant needs a lab.", field="participation_id")
    return None


def check_one_lab(held: QuerySet[Membership], lab: Participation | None) -> None:
    """A participant of two labs would see both labs' results."""
    other = held.exclude(participation=None).exclude(participation=lab).first() if lab else None
    if other:
        raise Refused(
            f"{other.user.email} already belongs to another lab in this comparison. "
            "A person acts for one lab only."
        )


def start_membership(
    comparison: Comparison,
    actor: User,
    user: User,
    role: str,
    lab: Participation | None,
    how: str = "",
) -> Membership:
    held = current_members(comparison).filter(user=user)
    check_one_lab(held, lab)
    # A new role keeps the person's lab, so that ending the old one does not shed the lab.
    lab = lab or next((each.participation for each in held if each.participation), None)
    if same := held.filter(role=role, participation=lab).first():
        return same
    with watching_blindness(comparison, actor, "the person joined the lab"):
        held.filter(role=role).update(ended_at=timezone.now())
        membership = Membership.objects.create(
            comparison=comparison, user=user, role=role, participation=lab
        )
        summary = f"{_named(user)} became {role}" + (f" for {lab}" if lab else "") + how
        record_event(comparison, actor, "member.added", summary, membership=membership.id)
    if role == Role.ANALYST:
        _let_analyst_report(comparison, actor, user, lab)
    return membership


def _let_analyst_report(
    comparison: Comparison, actor: User, user: User, lab: Participation | None
) -> None:
    """The results stay closed until the lab has reported, which an analyst alone cannot do."""
    if lab:
        start_membership(comparison, actor, user, Role.PARTICIPANT, lab)


def close_membership(
    actor: User, membership: Membership, successor: User | None = None
) -> list[str]:
    comparison, user = membership.comparison, membership.user
    if membership.ended_at:
        return []
    others = current_members(comparison).exclude(id=membership.id)
    if membership.role == Role.PILOT and not others.filter(role=Role.PILOT).exists():
        raise Refused("A comparison needs a pilot. Add another pilot before this one leaves.")
    departure = departure_from(membership)
    with watching_blindness(comparison, actor, "the person left the lab"):
        membership.ended_at = timezone.now()
        membership.save()
        summary = f"{_named(user)} is no longer {membership.role}"
        record_event(comparison, actor, "member.ended", summary, membership=membership.id)
    return departure.carry_out(actor, successor)


def _named(user: User) -> str:
    return f"{user.name} <{user.email}>"
