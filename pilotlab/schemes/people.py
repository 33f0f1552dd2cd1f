"""Who acts for a member.

It is somebody who acts for its lab in the last round that it entered, and whom the scheme knows.
The role alone is not enough: the staff of that one round could give it to themselves.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db.models import QuerySet

from comparisons.policy import ROLES_FOR, Action
from comparisons.roster.models import Invitation, Membership, Role
from participants.models import User
from pilotlab.schemes.models import Admission, Entry, Member, Staff


@dataclass(frozen=True)
class Person:
    user: User
    is_admitted: bool


def people_of(members: QuerySet[Member]) -> dict[UUID, list[Person]]:
    """By member, in a fixed number of queries."""
    entries = Entry.objects.filter(member__in=members)
    rows = list(entries.values_list("participation", "member", "member__scheme"))
    latest = {member: (lab, scheme) for lab, member, scheme in rows}
    labs = entries.values("participation")

    staff = defaultdict(list)
    running = Staff.objects.filter(scheme__in=members.values("scheme"))
    for scheme, email, ended_at in running.values_list("scheme", "user__email", "ended_at"):
        staff[scheme].append((email, ended_at))

    def is_staff(scheme: UUID, email: str, at: datetime | None = None) -> bool:
        ends = (end for who, end in staff[scheme] if who == email)
        return any(end is None or (at is not None and at < end) for end in ends)

    known = defaultdict(set)
    for member, email in Admission.objects.filter(member__in=members).values_list(
        "member", "user__email"
    ):
        known[member].add(email)
    # In the order of time, so that a colleague's own invitations count too.
    accepted = Invitation.objects.filter(participation__in=labs, role=Role.PARTICIPANT)
    accepted = accepted.exclude(accepted_at=None).order_by("accepted_at")
    whose: dict[UUID | None, tuple[UUID, UUID]] = {lab: (m, s) for lab, m, s in rows}
    fields = ("participation", "email", "invited_by__email", "created_at")
    for lab, email, inviter, at in accepted.values_list(*fields):
        member, scheme = whose[lab]
        if inviter in known[member] or is_staff(scheme, inviter, at):
            known[member].add(email)

    acting: dict[UUID | None, dict[User, None]] = defaultdict(dict)
    held = Membership.objects.filter(
        participation__in=labs,
        role__in=ROLES_FOR[Action.ACT_FOR_LAB],
        ended_at=None,
        user__is_active=True,
    )
    for each in held.select_related("user").order_by("user__name"):
        acting[each.participation_id][each.user] = None
    return defaultdict(
        list,
        {
            member: [
                Person(u, u.email in known[member] or is_staff(scheme, u.email))
                for u in acting[lab]
            ]
            for member, (lab, scheme) in latest.items()
        },
    )


def people_of_member(member: Member) -> list[Person]:
    return people_of(Member.objects.filter(id=member.id))[member.id]
