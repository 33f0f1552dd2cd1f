"""Starting a scheme, its name and its staff."""

from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from comparisons.checks import Checks
from comparisons.errors import Refused
from comparisons.locking import writing
from comparisons.lookup import one_of
from comparisons.models import Comparison
from comparisons.policy import ROLES_FOR, Access, Action
from comparisons.protocol.models import Protocol
from comparisons.roster.models import Membership
from comparisons.roster.selectors import labs_of
from participants.models import User
from pilotlab.schemes.models import Round, Scheme, Staff
from pilotlab.schemes.policy import Standing, standing_in, writing_scheme
from pilotlab.schemes.services.changes import members_in_words, named, record_change
from pilotlab.schemes.services.members import make_members


def why_it_is_no_round(comparison: Comparison) -> str:
    if Protocol.in_force(comparison.id).arrangement == Protocol.Arrangement.OWN_ARTEFACTS:
        return (
            f"In {comparison} each lab sends its own artefacts. A scheme cannot repeat such a "
            "comparison."
        )
    return ""


def start_scheme(access: Access, *, name: str) -> Standing:
    """The comparison becomes the first round, its labs the members, and this pilot the staff."""
    access.require(Action.EDIT_PROTOCOL)
    comparison, user, checks = access.comparison, access.user, Checks()
    scheme = checks.fill(Scheme(), {"name": name})
    with writing(comparison):
        if Round.objects.filter(comparison=comparison).exists():
            checks.fault(f"{comparison} is a round of a scheme already.")
        if obstacle := why_it_is_no_round(comparison):
            checks.fault(obstacle)
        checks.close()
        scheme.save()
        scheme.staff.create(user=user, added_by=user)
        first = scheme.rounds.create(comparison=comparison, number=1)
        members = make_members(user, first, list(labs_of(comparison)))
        standing = standing_in(scheme.id, user)
        record_change(standing, f"Started the scheme with {first}. {members_in_words(members)}")
    return standing


def rename_scheme(standing: Standing, *, name: str) -> None:
    standing.require_staff()
    checks = Checks()
    name = checks.fill(Scheme(), {"name": name}).name
    checks.close()
    scheme = standing.scheme
    with writing_scheme(scheme):
        scheme.refresh_from_db()
        if name != scheme.name:
            record_change(standing, f"Changed the scheme's name from “{scheme}” to “{name}”.")
            scheme.name = name
            scheme.save(update_fields=["name"])


def current_staff(scheme: Scheme) -> QuerySet[Staff]:
    return scheme.staff.filter(ended_at=None).select_related("user")


def possible_staff(standing: Standing) -> QuerySet[User]:
    """The pilots and coordinators of its rounds. A typed address would not prove who it is."""
    standing.require_staff()
    scheme = standing.scheme
    held = Membership.objects.filter(
        comparison__in=scheme.rounds.values("comparison"),
        role__in=ROLES_FOR[Action.MANAGE_ROSTER],
        ended_at=None,
    )
    people = User.objects.filter(id__in=held.values("user"), is_active=True)
    return people.exclude(id__in=current_staff(scheme).values("user")).order_by("name")


def add_staff(standing: Standing, *, user_id: UUID) -> Staff:
    with writing_scheme(standing.scheme):
        user = one_of(possible_staff(standing), user_id)
        record_change(standing, f"Added {named(user)} to the staff.")
        return standing.scheme.staff.create(user=user, added_by=standing.user)


def end_staff(standing: Standing, *, staff_id: UUID) -> None:
    """Their roles in the rounds stay."""
    standing.require_staff()
    with writing_scheme(standing.scheme):
        staff = one_of(current_staff(standing.scheme), staff_id)
        if current_staff(standing.scheme).count() == 1:
            raise Refused("A scheme needs staff. Add another person before this one leaves.")
        staff.ended_at = timezone.now()
        staff.save()
        record_change(standing, f"Removed {named(staff.user)} from the staff.")
