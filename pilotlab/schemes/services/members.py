"""Members join and leave, and the labs of rounds are matched with them."""

from collections.abc import Sequence
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.lookup import one_of
from comparisons.phrases import listed
from comparisons.roster.models import Participation
from participants.models import User
from pilotlab.schemes.models import Admission, Entry, Member, Round
from pilotlab.schemes.people import people_of, people_of_member
from pilotlab.schemes.policy import Standing, writing_scheme
from pilotlab.schemes.services.changes import named, record_change

_LABELS = {
    "acronym": "short name",
    "name": "name",
    "country": "country",
    "contact_email": "e-mail address",
}
DETAILS = tuple(_LABELS)


def save_member(standing: Standing, *, member_id: UUID | None = None, **details: str) -> Member:
    """Add a member, or change any of `DETAILS`. Rounds keep the names that they have."""
    standing.require_staff()
    with writing_scheme(standing.scheme):
        checks = Checks()
        member = standing.member(member_id) if member_id else Member(scheme=standing.scheme)
        was, before = str(member), {name: getattr(member, name) for name in DETAILS}
        checks.fill(member, details)
        checks.close()
        _require_free(standing, member.acronym, but_not=[member.id])
        member.save()
        if not member_id:
            record_change(standing, f"Added the member {member}.")
        elif changed := [
            f"the {_LABELS[name]} from “{old}” to “{getattr(member, name)}”"
            for name, old in before.items()
            if old != getattr(member, name)
        ]:
            record_change(standing, f"Changed the member {was}: {listed(changed)}.")
    return member


def _require_free(standing: Standing, acronym: str, but_not: Sequence[UUID] = ()) -> None:
    taken = standing.members.exclude(id__in=but_not).values_list("acronym", flat=True)
    if acronym.casefold() in map(str.casefold, taken):
        raise Refused(f"A member or former member is called {acronym} already.", field="acronym")


def set_left(standing: Standing, *, member_id: UUID, has_left: bool) -> Member:
    """A former member keeps its history and the rounds that it is in, and enters no new one."""
    standing.require_staff()
    with writing_scheme(standing.scheme):
        member = standing.member(member_id)
        if has_left != bool(member.left_on):
            member.left_on = timezone.localdate() if has_left else None
            member.save()
            what = "has left" if has_left else "is a member again"
            record_change(standing, f"Recorded that {member} {what}.")
    return member


def admit(standing: Standing, *, member_id: UUID, user_id: UUID) -> None:
    """Let a person who acts for the lab in its last round read its history."""
    standing.require_staff()
    with writing_scheme(standing.scheme):
        member = standing.member(member_id)
        acting = [person.user.id for person in people_of_member(member)]
        user = one_of(User.objects.filter(id__in=acting), user_id)
        if member.admissions.get_or_create(user=user, defaults={"admitted_by": standing.user})[1]:
            record_change(standing, f"Admitted {named(user)} for {member}.")


def make_members(actor: User, round_: Round, labs: Sequence[Participation]) -> list[Member]:
    """A new member for each lab, with the people that the lab has now."""
    members = Member.objects.bulk_create(
        Member(
            scheme=round_.scheme,
            acronym=lab.laboratory.acronym,
            name=lab.laboratory.name,
            country=lab.laboratory.country,
            contact_email=lab.contact_email,
        )
        for lab in labs
    )
    Entry.objects.bulk_create(
        Entry(round=round_, member=member, participation=lab)
        for member, lab in zip(members, labs, strict=True)
    )
    people = people_of(round_.scheme.members.all())
    Admission.objects.bulk_create(
        Admission(member=member, user=person.user, admitted_by=actor)
        for member in members
        for person in people[member.id]
    )
    return members


def unmatched_labs(standing: Standing) -> QuerySet[Participation]:
    """Labs that were added to a round on its own pages, and so belong to no member."""
    standing.require_staff()
    rounds = standing.scheme.rounds
    labs = Participation.objects.filter(comparison__in=rounds.values("comparison"))
    matched = Entry.objects.filter(round__scheme=standing.scheme).values("participation")
    labs = labs.exclude(id__in=matched).select_related("laboratory", "comparison")
    return labs.order_by("comparison__created_at", "laboratory__acronym")


def match_lab(standing: Standing, *, lab_id: UUID, member_id: UUID | None = None) -> Member:
    """Say which member one of `unmatched_labs` is. Without `member_id` it is a new one."""
    with writing_scheme(standing.scheme):
        lab = one_of(unmatched_labs(standing), lab_id)
        round_ = standing.scheme.rounds.get(comparison=lab.comparison)
        if member_id is None:
            _require_free(standing, lab.laboratory.acronym)
            record_change(standing, f"Added the member {lab.laboratory.acronym} from {round_}.")
            return make_members(standing.user, round_, [lab])[0]
        member = standing.member(member_id)
        if member.entries.filter(round=round_).exists():
            raise Refused(f"{member} is in {round_} already, as another lab.", field="member_id")
        member.entries.create(round=round_, participation=lab)
        record_change(standing, f"Matched {lab.laboratory.acronym} in {round_} with {member}.")
    return member
