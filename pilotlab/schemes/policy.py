"""Who may see and do what in a scheme. A role in one of its rounds grants nothing here."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet

from comparisons.errors import Hidden
from comparisons.lookup import one_of
from comparisons.policy import Access, accesses_of
from comparisons.roster.models import Membership
from participants.models import User
from pilotlab.schemes.models import Entry, Member, Round, Scheme, Staff
from pilotlab.schemes.people import people_of


@dataclass(frozen=True)
class Standing:
    """One person in one scheme, for the length of one request."""

    user: User
    scheme: Scheme
    is_staff: bool
    own_member_ids: frozenset[UUID]

    def require_staff(self) -> None:
        if not self.is_staff:
            raise Hidden

    @property
    def members(self) -> QuerySet[Member]:
        members = self.scheme.members.all()
        return members if self.is_staff else members.filter(id__in=self.own_member_ids)

    @property
    def rounds(self) -> QuerySet[Round]:
        """A member knows only of those that it entered."""
        rounds = self.scheme.rounds.select_related("comparison")
        own = Entry.objects.filter(member__in=self.own_member_ids).values("round")
        return rounds if self.is_staff else rounds.filter(id__in=own)

    def member(self, member_id: UUID) -> Member:
        return one_of(self.members, member_id)

    @cached_property
    def accesses(self) -> dict[UUID, Access]:
        """By comparison."""
        return {each.comparison.id: each for each in accesses_of(self.user)}

    def is_blind_in(self, round_: Round) -> bool:
        """As in the round itself, staff see no other lab's score before their own lab reports."""
        access = self.accesses.get(round_.comparison_id)
        return bool(access and access.is_blind)


def standing_in(scheme_id: UUID, user: User) -> Standing:
    found = _standings(user, Q(scheme_id=scheme_id))
    if not found:
        raise Hidden
    return found[0]


def standings_of(user: User) -> list[Standing]:
    return _standings(user, Q())


def _standings(user: User, which: Q) -> list[Standing]:
    staff = Staff.objects.filter(which, user=user, ended_at=None).select_related("scheme")
    run = {each.scheme for each in staff}
    labs = Membership.objects.filter(user=user, ended_at=None).values("participation")
    entered = Entry.objects.filter(participation__in=labs).values("member")
    members = Member.objects.filter(which, id__in=entered)
    own = list(members.select_related("scheme"))
    people = people_of(members) if own else {}
    own = [m for m in own if any(p.is_admitted and p.user == user for p in people[m.id])]
    return [
        Standing(user, scheme, scheme in run, frozenset(m.id for m in own if m.scheme == scheme))
        for scheme in sorted(run | {m.scheme for m in own}, key=lambda s: (s.name, s.id))
    ]


@contextmanager
def writing_scheme(scheme: Scheme) -> Iterator[None]:
    """One writer at a time, as `locking.writing` has it for a comparison."""
    with transaction.atomic():
        Scheme.objects.select_for_update(no_key=True).values_list("id").get(id=scheme.id)
        yield
